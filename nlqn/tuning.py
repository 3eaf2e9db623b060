"""The numbers of the adaptive search that were chosen by measuring. None is an option.

Lengths are in units of the scales, and effort in evaluations. benchmarks/tuned.py tries others.
Tolerances, safeguards and limits of size are not tuned, and stand beside their code.
"""

# The descent
FIRST_STEP = 0.2  # Of the move's own length. A longer one skips ripples, but leaves good basins.
EXTENSION = 4.0  # The factor by which a line search lengthens a step that was too short.
CONJUGACY = (
    0.1  # Two steps saw one quadratic if their curvatures disagree by this fraction at most.
)
STIFFENING = 2.0  # The factor by which values may correct the curvature that gradients show.
MEMORY = 40  # Pairs in L-BFGS. Each takes 16 n bytes.
OPTIMISM = 100.0  # A descent is given up if this many times its next gain would set no record.
MOST_DISTANCE = (
    5.0  # Even a thorough descent is given up then, if it has gone this far from the record.
)
TURN = 100  # Iterations for each variable, before a crawling descent must let others have a turn.
SLOW = 20  # Iterations for each variable, after which a descent casts doubt on the gradient.
VERIFY_AFTER = 20  # Effort for each variable without a new record, before the record is reviewed.

# The shares
FORGETTING = 0.75  # The factor by which each new record lessens the credit for all before it.
FEW = 5  # Variables. Below, starts and redraws begin ahead of hops, and the trend behind.
RIPPLE = 0.2  # The length in one variable below which the first basin suggests a trend.
TREND_PENALTY = (
    4.0  # The factor by which the trend waits longer, and gets less, where it suggests none.
)
PATIENCE = 300  # Effort for each variable without a record, before a search counts as dry.

# Starts, hops and redraws
SAMPLES = 16  # Evaluations to choose a move's start. More would find the wide basins only.
PLAIN_EVERY = 3  # Starts. This one is not screened, and thorough, or wide basins would get all.
MAGNITUDES = 300.0  # The factor by which a start's size may overstate a rate or a concentration.
HOP_LENGTH = 1.5  # At first. Too long a hop is a start, and too short a one is wasted.
HOP_SPREAD = 0.5  # The standard deviation of a length's logarithm, since basins differ in size.
HOP_FACTOR = 1.1  # By which the length falls after a hop that led higher. More would be jumpy.
USER_PRIOR = 1.5  # The fraction of the user's hop, where ours has 1. More starves the other moves.

# The trend
GROWTH = 10.0  # The factor of σ on the way up. The ripple's error in the slope falls with it.
SHRINK = 0.5  # The factor on the way down, as in the paper.
FAILURES = 2  # Models in a row that lead nowhere lower, before a pass ends.
SPARE_PAIRS = 4  # Beyond one for each variable. Their residuals measure the ripple.
NOISE_MARGIN = 2.0  # Eigenvalues differ only if their variance is this many times the noise's.
KRYLOV_VECTORS = 60  # Lanczos steps in place of a full Hessian. Each takes two gradients.
SCAN_FROM = 10  # Variables. Up to here, a scan would cost more than the model before it.
SCAN_POINTS = 6  # On each level of a scan.
SCAN_LEVELS = 9  # Each halves the line.
CLEAN_VALUES = 0.03  # Pooling needs values whose ripple is below this fraction of the bowl's rise,
ROUGH_GRADIENTS = 0.1  # and gradients of which the bowl leaves this share, or f is just smooth.

# Fits
FIT_SAMPLES = 8  # In place of SAMPLES, since a fit's descent is cheaper.
FIT_OPTIMISM = 5.0  # In place of OPTIMISM, since its model sees further.
RADIUS = 0.5  # Of a descent's first step.
REACH = 4.0  # Radii, within which the model's gain is believed.
TEMPERATURES = (
    2.0,
    30.0,
)  # The range of how far `CovarianceHops` may move the residuals, in their own lengths.
COVARIANCE_PRIOR = 2.0  # Its share, where hops have 1.
GUESSES_PRIOR = 2.0  # The same for `Guesses`.
FIT_PATIENCE = 200  # Evaluations for each variable without a record, before a clear fit ends.
CORRECTION_AFTER = 8  # Iterations, after which a poor step is bent back into its valley,
CORRECTION_LENGTH = 0.1  # by this fraction of its length at most.

# Noise
EXPLORING = 0.5  # The fraction of the budget after which only the record is worked on.
PLATEAU_FRACTION = 0.1  # Of the evaluations until then, for a record without a visible slope.
LAST_DRAWS = 0.02  # The fraction of the budget that measures the result.
COMPARISON = (
    0.005  # The fraction of the budget for each side, after which two minima count as tied.
)
LOSES, TAKES_OVER, WINS = 1.0, 1.5, 3.0  # Standard errors between an end and the record.
HIDDEN_GAIN = 10.0  # Standard deviations of a value, which may be left when BFGS ends.
STAGE_OPTIMISM = 2.0  # In place of OPTIMISM, for a stage's fall and its error.
PLATEAU = 1.0  # Standard deviations of a value. A stage that gains less changes no comparison.
STAGE, MOST_STAGES = 20, 8  # Gradients in a first stage, and stages before an end is compared.
CHECK_FRACTION = 0.15  # Draws at a stage's end, for each gradient on its way.
STRETCH = 3.0  # A stage is the last, and takes all, if fewer than this many are left.
MOST_TURNED = 100  # Variables. Beyond, the steps stay in the basis of the axes, which costs less.
MOMENTUM, SECOND_MOMENTUM = 0.9, 0.97  # As in Adam, but the second forgets a steep start sooner.
BENT, STRAIGHT = 0.4, 0.95  # Cosines of two stages' ways: the rate halves below, and doubles above.
LENGTHENING = 1.2  # Of the stages along a valley.
DRIFT, WARMING = 1.5, 1.5  # A drift of so many standard deviations raises the rate by that factor.
WIDEST_DIFFERENCE, RISE = 0.3, 20.0  # A step's limit, and its aim: a rise in standard deviations.
