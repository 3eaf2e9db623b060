"""The log of a run's answers, from which a later call goes on."""
