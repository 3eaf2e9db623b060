"""The tuned numbers of `nlqn.moves`. None is an option."""

FEW = 5  # Variables. Below, starts and redraws begin ahead of hops, and the trend behind.
RIPPLE = 0.2  # The length in one variable below which the first basin suggests a trend.
TREND_PENALTY = (
    4.0  # The factor by which the trend waits longer, and gets less, where it suggests none.
)
SAMPLES = 16  # Evaluations to choose a move's start. More would find the wide basins only.
PLAIN_EVERY = 3  # Starts. This one is not screened, and thorough, or wide basins would get all.
MAGNITUDES = 300.0  # The factor by which a start's size may overstate a rate or a concentration.
HOP_LENGTH = 1.5  # At first. Too long a hop is a start, and too short a one is wasted.
HOP_SPREAD = 0.5  # The standard deviation of a length's logarithm, since basins differ in size.
HOP_FACTOR = 1.1  # By which the length falls after a hop that led higher. More would be jumpy.
USER_PRIOR = 1.5  # The fraction of the user's hop, where ours has 1. More starves the other moves.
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
