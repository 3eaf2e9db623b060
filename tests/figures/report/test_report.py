import csv
import io
import re
from html.parser import HTMLParser

import pandas as pd
import pytest

from figures.report.comparison import comparison
from figures.report.files import report_files, standard_sections
from figures.report.sweeps import swept
from figures.report.versus import against_baseline

NAME = r"=<script>a|b</script> $\x_{ & 5% ../é"


def report(runs, *first, notes=(), formats=("png", "pdf")):
    sections = [*first, *standard_sections(runs, {})]
    return dict(report_files(sections, runs, [], list(notes), formats))


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.links, self.text = set(), [], []
        self.feed(text)

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)
        self.links += [value for key, value in attrs if key in ("src", "href")]

    def handle_data(self, data):
        self.text.append(data)


@pytest.mark.filterwarnings("error")
def test_names_stay_text_everywhere_and_the_page_stands_alone(run, frame):
    runs = [run({1: 5.0, 9: 0.0}, name=NAME, dim=dim, solver={"name": NAME}) for dim in (2, 3)]
    runs.append(run({}, name=NAME, solver={"name": "_hidden"}, finished=False))
    asked = against_baseline(runs := frame(*runs), "_hidden", []), swept(runs)
    files = report(runs, *asked, notes=[NAME], formats=["svg"])

    assert all(re.fullmatch(r"((figures|tables)/)?[\w-]+\.\w+", name, re.ASCII) for name in files)
    assert sum(name.startswith("figures/sweep_") for name in files) == 2
    page = Page(files["report.html"].decode())
    assert "script" not in page.tags
    assert NAME in page.text
    assert all(link.startswith(("data:", "#")) for link in page.links)
    rows = list(csv.DictReader(io.StringIO(files["tables/summary.csv"].decode())))
    assert rows[0]["solver"] == f"'{NAME}"
    assert r"=\<script\>a\|b\</script\> \$\\x\_{ \& 5% ../é" in files["tables/summary.md"].decode()
    assert r"\$\textbackslash{}x\_\{ \& 5\% ../é" in files["tables/summary.tex"].decode()


@pytest.mark.filterwarnings("error")
def test_a_report_of_runs_without_a_finite_value(run, frame):
    runs = frame(*(run({}, minimum=None, dim=dim) for dim in (2, 3)))
    assert "0/1" in report(runs, swept(runs))["tables/summary.md"].decode()


def test_the_page_opens_with_the_figures_and_marks_the_claims_that_fail(run):
    runs = pd.DataFrame(run({1: 5.0}, seed=seed, name="siam") for seed in range(40))
    sections = standard_sections(pd.DataFrame(), {"siam": runs})
    page = dict(report_files(sections, pd.DataFrame(), [], [], []))["report.html"].decode()
    assert page.index("<img") < page.index("<table")
    assert re.search('<tr class="fails">.*does not hold', page)


def test_many_grouped_problems_are_drawn_by_group(run, frame):
    grouped = [run({9: 0.0}, name=f"p{i}", group="ab"[i % 2]) for i in range(25)]
    files = report(frame(*grouped, run({9: 0.0}, name="alone")))
    assert "figures/group_ecdf.png" in files
    assert [name[:21] for name in files if "problem-" in name] == ["figures/problem-alone"] * 3


def test_the_comparison_and_the_ablation_are_drawn(run):
    ours, without = {"name": "nlqn_adaptive", "without": []}, {"without": ["hops"]}
    experiments = {
        "extended": pd.DataFrame([run({5: 0.0}, solver=ours), run({1: 2.0})]),
        "parts": pd.DataFrame([run({5: 0.0}, solver=ours), run({1: 2.0}, solver=ours | without)]),
    }
    files = dict(comparison(experiments).files())
    assert files["figures/compare.png"].startswith(b"\x89PNG")
    assert (
        "| ERT 5 (1/1) | s | gap 2 | evaluations | 0.025 "
        in files["tables/compare_problems.md"].decode()
    )
    assert "| 0/1 | 40 " in files["tables/compare_parts.md"].decode()


def test_hard_problems_are_compared_at_fixed_budgets_without_their_ties(run):
    def runs(name, traces):
        terms = {"solver": {"name": name}, "budget": 10_000, "group": "simulations"}
        return [run(trace, seed=seed, **terms) for seed, trace in enumerate(traces)]

    ours = runs("nlqn_adaptive", [{1: 9.0, 150: 1.0}, {1: 9.0, 500: 1.0}, {1: 2.0}, {1: 3.0}])
    close = runs("close", [{1: 2.0}, {1: 2.0}, {1: 2.0}, {1: 4.0, 700: 0.5}])
    far = runs("far", [{1: 8.0}] * 4)
    files = dict(comparison({"hard": pd.DataFrame(ours + close + far)}).files())
    table = pd.read_csv(io.BytesIO(files["tables/compare_hard.csv"])).set_index("peer")
    shares = table.filter(like="at ").map(lambda cell: float(cell.split()[0]))
    assert shares.loc["close"].tolist() == [0.667, 1, 0.667]
    assert shares.loc["far"].tolist() == [0.75, 1, 1]
    assert "| Differentiable simulations | 0.667 " in files["tables/compare_hard_brief.md"].decode()


@pytest.mark.slow
def test_iohinspector_reads_the_export_and_gets_the_same_ert(main, tmp_path):
    import iohinspector

    sweep = ("problem=siam", "problem.gap=1e-6", "budget=3000", "seeds=8", "jobs=1")
    main("run", "-m", "solver=nlqn_adaptive,nlqn", *sweep)
    main("export")
    main("report")
    ours = pd.read_csv(tmp_path / "results/tables/summary.csv").set_index("solver")
    assert 0 < ours.loc["nlqn_adaptive", "solved"] < 8  # So that failed runs matter.

    manager = iohinspector.DataManager()
    manager.add_folder(str(tmp_path / "results/ioh"))
    assert manager.n_runs == 16
    theirs = iohinspector.metrics.aggregate_running_time(
        manager.load(monotonic=True, include_meta_data=True), f_min=1e-6, f_max=1, eval_max=3000
    )
    at_target = theirs[theirs["raw_y"] == theirs["raw_y"].min()].set_index("algorithm_name")
    assert dict(at_target["ERT"]) == pytest.approx(dict(ours["ert"]), rel=1e-7)


def test_many_problems_without_a_group_are_only_pooled(run, frame):
    files = report(frame(*(run({9: 0.0}, name=f"p{i}") for i in range(25))))
    assert not [name for name in files if "problem-" in name]
    assert "problem=NAME" in files["report.html"].decode()
