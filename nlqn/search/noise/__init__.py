"""The search of a noisy function."""
