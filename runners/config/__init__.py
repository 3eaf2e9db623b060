"""Hydra in, checked runs out."""
