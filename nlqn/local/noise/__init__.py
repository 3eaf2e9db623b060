"""The descent of a noisy function."""
