"""The user's constraints: their forms, their precision, their slopes, and what is feasible."""
