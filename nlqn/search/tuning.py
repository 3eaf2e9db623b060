"""The tuned numbers of `nlqn.search`. None is an option."""

FIRST_STEP = 0.2  # Of the move's own length. A longer one skips ripples, but leaves good basins.
OPTIMISM = 100.0  # A descent is given up if this many times its next gain would set no record.
FORGETTING = 0.75  # The factor by which each new record lessens the credit for all before it.
