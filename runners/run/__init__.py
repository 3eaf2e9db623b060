"""One counted run: its instance, its counter, the solvers and users' code."""
