"""The tuned numbers of `nlqn.smooth`. None is an option."""

EXTENSION = 4.0  # The factor by which a line search lengthens a step that was too short.
CONJUGACY = (
    0.1  # Two steps saw one quadratic if their curvatures disagree by this fraction at most.
)
STIFFENING = 2.0  # The factor by which values may correct the curvature that gradients show.
MEMORY = 40  # Pairs in L-BFGS. Each takes 16 n bytes.
MOST_DISTANCE = (
    5.0  # Even a thorough descent is given up then, if it has gone this far from the record.
)
TURN = 100  # Iterations for each variable, before a crawling descent must let others have a turn.
SLOW = 20  # Iterations for each variable, after which a descent casts doubt on the gradient.
VERIFY_AFTER = 20  # Effort for each variable without a new record, before the record is reviewed.
PATIENCE = 300  # Effort for each variable without a record, before a search counts as dry.
