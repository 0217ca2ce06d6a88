"""Life tables, and models of them."""
