"""Inputs plus settings, and the results of running them. Every host runs the same study."""
