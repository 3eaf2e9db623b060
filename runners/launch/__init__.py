"""Spreads runs over cores or cluster jobs."""
