"""A kind of run: repeated draws, stochastic descent, and comparisons of noisy values."""
