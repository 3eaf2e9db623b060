"""A kind of run: the user's constraints, quadratic programs, and SQP."""
