"""What keeps a fitted matrix demographic."""
