"""The tuned numbers of `nlqn.noisy`. None is an option."""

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
