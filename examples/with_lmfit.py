"""Our search finds the fit of an lmfit Model. lmfit ties parameters, and gives the intervals."""

import numpy as np
from lmfit.models import ConstantModel, GaussianModel

import nlqn

model = GaussianModel(prefix="a_") + GaussianModel(prefix="b_") + ConstantModel()
x = np.linspace(500, 600, 300)
truth = {"a_amplitude": 20, "a_center": 531, "b_amplitude": 10, "b_center": 577, "c": 1}
y = model.eval(model.make_params(**truth, a_sigma=2, b_sigma=2), x=x)
y += np.random.default_rng(0).normal(0, 0.2, len(x))

params = model.make_params()  # The defaults are no guess at all.
params["b_sigma"].set(expr="a_sigma")
free = [each for each in params.values() if each.vary]


def predict(x: np.ndarray, *values: float) -> np.ndarray:
    for parameter, value in zip(free, values, strict=True):
        parameter.value = value
    return model.eval(params, x=x)


start, lower, upper = zip(*((each.value, each.min, each.max) for each in free), strict=True)
found, _ = nlqn.curve_fit(predict, x, y, start, bounds=(lower, upper), rng=0)
predict(x, *found)  # This leaves our answer in `params`, where lmfit starts.
fit = model.fit(y, params, x=x)

centres = sorted(fit.params[name].value for name in ("a_center", "b_center"))
(_, low), _, (_, high) = fit.conf_interval(p_names=["a_sigma", "c"], sigmas=[0.95])["a_sigma"]
fit.eval_uncertainty(sigma=0.95)
print(f"nlqn: lines at {centres[0]:.1f} and {centres[1]:.1f}, of width {low:.1f} to {high:.1f}")
print(f"New points should lie within {fit.dely_predicted.mean():.2f} of the fit.")
