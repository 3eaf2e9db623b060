"""The two calls that fit models to data, and their results."""
