"""Answers a method's requests: counts, calls the user's functions, logs and stops."""
