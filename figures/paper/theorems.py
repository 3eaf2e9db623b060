"""The Monte Carlo checks of the consistency theorem and of the residual bound, against σ."""

import pandas as pd
from matplotlib.ticker import LogLocator, NullLocator

from figures.output.section import Picture, Table
from figures.plots import style
from figures.plots.colours import curve_styles, ink
from figures.statistics.keys import keys, ranks
from figures.statistics.settings import without

MEASURES = {
    "fit_error": "Relative error of the Hessian",
    "rival_loss": "Wrong / true Hessian's loss",
    "residual_share": "Residual / bound",
}
THRESHOLDS = {"rival_loss": 1, "residual_share": 1}  # The first must lie above 1, the second below.


def theorem_results(studies: list[pd.DataFrame], name: str) -> tuple[Picture, Table]:
    configs = [without(study.attrs["config"], "kind", "sigmas") for study in studies]
    curves = keys([{"name": "Rastrigin model"} | config for config in configs], ["dim"])
    samples = pd.concat(s.assign(setting=c) for s, c in zip(studies, curves, strict=True))
    samples["rival_loss"] = 1 + samples["rival_excess"] / samples["residual"]
    samples["residual_share"] = samples["residual"] / samples["bound"]
    table = samples.groupby(["setting", "sigma"])[list(MEASURES)].agg(["median", "min", "max"])
    table.columns = [f"{measure}_{of}".removesuffix("_median") for measure, of in table.columns]
    table = table.reset_index()

    looks = curve_styles(sorted(set(curves), key=ranks(curves).__getitem__))
    note = "Lines: the median of the random models. Bands: their whole range."
    figure = style.new_figure(2.6, list(looks.values()), note)
    for axes, (measure, title) in zip(figure.subplots(1, 3), MEASURES.items(), strict=True):
        for curve, rows in table.groupby("setting"):
            axes.plot(rows["sigma"], rows[measure], **looks[curve])
            ends = rows["sigma"], rows[f"{measure}_min"], rows[f"{measure}_max"]
            axes.fill_between(*ends, color=looks[curve]["color"], alpha=0.18, linewidth=0)
        if measure in THRESHOLDS:
            axes.axhline(THRESHOLDS[measure], color=ink(), linewidth=0.8)
        axes.set(xscale="log", yscale="log", xlabel=r"Scaling $\sigma$", ylabel=title)
        axes.xaxis.set_major_locator(LogLocator(numticks=6))
        axes.xaxis.set_minor_locator(NullLocator())
    caption = (
        "The theorems, on random quadratics under cosine waves. As σ grows, the fit finds the "
        "quadratic, and a wrong Hessian has the larger loss. The bound is at a ratio of 1."
    )
    text = table[["setting", "sigma", *MEASURES]].rename(columns=MEASURES | {"sigma": "σ"})
    medians = Table(name, "The theorems: medians over the random models.", table, text)
    return Picture(figure, name, caption, table), medians
