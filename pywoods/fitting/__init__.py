"""Fitting projection matrices to past counts."""
