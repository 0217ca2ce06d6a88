"""Projection matrices, and what follows from them."""
