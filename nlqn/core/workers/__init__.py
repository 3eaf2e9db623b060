"""Parallel calls of the user's functions."""
