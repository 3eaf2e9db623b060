"""A kind of run, for exact values: BFGS within bounds, checks of the function, a last polish."""
