"""The inside of a run, for `nlqn inspect`. A seed repeats its run, so it is replayed."""
