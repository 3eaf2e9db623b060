"""What the user gives: arguments, the space, constraints, and functions to differentiate."""
