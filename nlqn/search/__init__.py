"""The one search loop, what it keeps, and the protocols that each kind of run fills."""
