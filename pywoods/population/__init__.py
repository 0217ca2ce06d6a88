"""Counts by area, year, sex and age."""
