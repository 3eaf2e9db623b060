"""The tuned numbers of `nlqn.fitting`. None is an option."""

FIT_SAMPLES = 8  # In place of SAMPLES, since a fit's descent is cheaper.
FIT_OPTIMISM = 5.0  # In place of OPTIMISM, since its model sees further.
RADIUS = 0.5  # Of a descent's first step.
REACH = 4.0  # Radii, within which the model's gain is believed.
TEMPERATURES = (2.0, 30.0)
COVARIANCE_PRIOR = 2.0  # Its share, where hops have 1.
GUESSES_PRIOR = 2.0  # The same for `Guesses`.
FIT_PATIENCE = 200  # Evaluations for each variable without a record, before a clear fit ends.
CORRECTION_AFTER = 8  # Iterations, after which a poor step is bent back into its valley,
CORRECTION_LENGTH = 0.1  # by this fraction of its length at most.
