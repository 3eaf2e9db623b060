"""The examples and the tutorial run, and the README agrees with the committed tables."""

import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import nlqn

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(), re.DOTALL)


EXAMPLES = {
    "curve_fit": "nlqn.curve_fit: 2.301 ± 0.001 Hz and 3.098",
    "own_units": "counts 5.2e+04, lifetime 3e-09 s",
    "constrained_fit": "nlqn: 0.000000 at [ 0.6  0.8 23.  61. ]",
    "noisy_circuit": "truly 0.000 above the ground state",
    "with_lmfit": "nlqn: lines at 531.0 and 576.8, of width 1.9 to 2.0",
    "with_iminuit": "nlqn: a line at 172.6 ± 0.2",
    "with_ase": "nlqn: 4.264 eV",
    "with_pypesto": "nlqn: misfit 0.54 at a period of 23.7 h",
    "with_sklearn": "nlqn: period 3.7, log likelihood -7.4",
    "see_the_run": "minima is -195.831",
}


@pytest.mark.parametrize("path", sorted(ROOT.glob("examples/*.py")), ids=lambda path: path.stem)
def test_example_finds_the_minimum(path, tmp_path):
    output = subprocess.check_output([sys.executable, path], text=True, cwd=tmp_path)
    assert EXAMPLES.get(path.stem, "nlqn: 0.000000") in output


def test_readme_examples_find_the_minimum():
    names = {}
    exec("".join(blocks(ROOT / "README.md", "python")), names)
    assert names["result"].fun < 1e-8
    assert names["popt"] == pytest.approx([2, 30], abs=0.05)


def test_first_steps_give_what_they_say():
    names = {}
    exec("".join(blocks(ROOT / "docs/first-steps.md", "python")), names)
    assert names["result"].x == pytest.approx([3, -2])
    assert names["within"].x == pytest.approx([2, -2], abs=0.02)


def test_a_loop_of_fits_follows_the_lifetime():
    names = {}
    exec(next(b for b in blocks(ROOT / "docs/fitting.md", "python") if "pixel" in b), names)
    assert names["lifetimes"] == pytest.approx(names["truths"], rel=0.1)


def test_the_architectures_new_move_finds_what_a_plain_run_misses():
    names = {}
    exec("".join(blocks(ROOT / "docs/architecture.md", "python")), names)
    assert names["result"].fun == pytest.approx(-1)
    assert nlqn.minimize(names["wells"], [0.0] * 5, budget=1000, rng=0).fun > -0.5


def follow(page, main, smaller):
    """Save the page's files, and run its commands and its snippets."""
    text = (ROOT / "docs" / page).read_text()
    for language, block in re.findall(r"```(\w+)\n(.*?)```", text, re.DOTALL):
        if language == "sh":
            for line in block.replace("\\\n", "").splitlines():
                program, *arguments = shlex.split(line)
                assert program == "nlqn"
                main(*arguments, *["jobs=1", *smaller(line)] * (arguments[0] == "run"))
        elif block.startswith(("# ", "% ")):
            path = Path(block.splitlines()[0][2:])
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(block)
        else:
            exec(block, {})


def test_the_page_on_sweeps_answers_its_questions(command, main):
    follow("sweeps.md", main, lambda line: ["seeds=2"])
    assert blocks(ROOT / "docs/sweeps.md", "sh")[0] in (ROOT / "README.md").read_text()
    best = pd.read_csv(command.results / "tables/sweep_best.csv")
    assert list(best["solver"]) == ["nlqn n=5", "nlqn n=10", "nlqn n=20"]
    assert (command.results / "figures/sweep_levy_k_n.png").exists()
    assert set(pd.read_csv(command.results / "tables/versus.csv")["solver"]) == {"k=2n", "k=4n"}
    assert len(pd.read_csv(command.results / "coarse/tables/runs.csv")) == 12
    for name in re.findall(r"{(results/.*)}", Path("study/page.tex").read_text()):
        assert {".pdf", ".tex"} & {path.suffix for path in Path().glob(f"{name}.*")}


@pytest.mark.slow
def test_the_page_on_variants_leads_to_its_figures(command, main):
    def smaller(line):
        return ["experiment.draws=5"] if "angles" in line else ["seeds=1", "budget=400"]

    shutil.copytree(ROOT / "examples/variants", "examples/variants")
    shutil.copytree(ROOT / "results/published", "results/published")
    follow("variants.md", main, smaller)
    drawn = " ".join(path.name for path in command.results.rglob("figures/*.png"))
    assert all(name in drawn for name in ("angles-", "2_with_yours", "3_with_yours", "inspect_"))
    versus = pd.read_csv(command.results / "future/tables/versus.csv")
    assert set(versus["solver"]) == {"with_values", "Memory"}


@pytest.mark.renders
def test_tutorial_leads_to_a_report(command, main):
    follow(
        "tutorial.md",
        main,
        lambda line: ["seeds=1", "budget=60"] if "breadth" in line else ["budget=1000"],
    )

    overall = pd.read_csv(command.results / "tables/versus.csv").iloc[0]
    assert (overall["solver"], overall["group"], overall["runs"]) == ("after", "all", 216)
    assert (command.results / "figures/versus_forest.png").exists()
    summary = pd.read_csv(command.results / "tables/summary.csv")
    assert {"nlqn_adaptive", "basinhopping", "custom options.step=3"} <= set(summary["solver"])
    assert set(summary[summary["problem"].str.startswith("ripples")]["dim"]) == {2, 5, 10}
    assert "ERT against dimension" in (command.results / "report.html").read_text()
    assert (command.results / "figures/sweep_ripples_n.png").exists()
    assert list(command.results.glob("ioh/*/*.json"))


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", [*PAGES, ROOT / "CHANGELOG.md"], ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for name, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / name if name else page
        assert target.exists(), name
        assert not anchor or anchor in anchors(target), f"{name}#{anchor}"


@pytest.mark.parametrize(
    ("page", "table", "columns"),
    [
        ("README.md", "compare_brief", range(6)),
        ("README.md", "compare_hard_brief", range(4)),
        ("docs/comparison.md", "compare_hard_brief", range(4)),
        ("docs/comparison.md", "compare", [0, 1, -5, -4, -3]),
    ],
)
def test_a_page_shows_the_committed_rows(page, table, columns):
    published = pd.read_csv(ROOT / f"results/published/tables/{table}.csv", dtype=str)
    rows = "".join(f"| {' | '.join(row)} |\n" for row in published.iloc[:, columns].to_numpy())
    assert f"--- |\n{rows}\n" in (ROOT / page).read_text()


def test_readme_shows_the_committed_verdicts():
    readme = (ROOT / "README.md").read_text()
    assert (ROOT / "results/published/claims.md").read_text().splitlines()[2] in readme
