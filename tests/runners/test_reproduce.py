import shutil
from pathlib import Path

import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

from figures.output.section import Picture
from runners.commands import paper

PUBLISHED, CLAIMS = Path(__file__).parents[2] / "results/published", "tables/paper_claims.csv"
FIGURES = ("figure1_angles", "figure1_grid", "figure2_benchmark", "figure3_siam")


@pytest.mark.renders
def test_quick_reproduction_end_to_end(command, main):
    output = main("reproduce", "profile=quick", "jobs=1")
    quick = command.results / "quick"
    assert [path.name for path in command.results.iterdir()] == ["quick"]
    assert "testable claims" in output.splitlines()[-1]
    agreement = pd.read_csv(quick / "tables/paper_agreement.csv")
    assert list(agreement["published"]) == list(pd.read_csv(PUBLISHED / CLAIMS)["verdict"])
    # The studies ignore the quick profile, and the short runs cannot match the long ones.
    assert (agreement["numbers agree"][:13] == "yes").all()
    assert "no" in set(agreement["numbers agree"])
    for name in FIGURES:
        assert (quick / f"figures/{name}.png").read_bytes().startswith(b"\x89PNG")
        assert (quick / f"figures/{name}.pdf").read_bytes().startswith(b"%PDF")

    claims = pd.read_csv(quick / "tables/paper_claims.csv")
    assert set(claims["verdict"][claims["source"] == "Section 3.2"]) == {"unclear"}  # Three seeds.
    angles = pd.read_csv(quick / "tables/paper_angles.csv").set_index(["U", "sigma0"])
    assert angles.loc[(1000, 1000), "newton"] < 5 < 80 < angles.loc[(1000, 1000), "random"]


@pytest.mark.slow
@pytest.mark.renders
def test_other_sweeps_of_the_papers_own_settings_leave_its_figures_alone(command, main):
    command("reproduce", "profile=quick")
    quick = command.results / "quick"
    published = [quick / "claims.md", *quick.glob("figures/figure*"), *quick.glob("tables/paper*")]
    published = [path for path in published if path.stem != "paper_agreement"]  # Not a report's.
    before = [path.read_bytes() for path in published]
    main("run", "experiment=siam", "profile=quick", "seeds=5", "jobs=1")
    for path in published:
        path.unlink()
    main("report", "profile=quick")
    assert [path.read_bytes() for path in published] == before


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_with_no_runs_the_published_traces_give_the_published_claims(command, main):
    published = shutil.copytree(PUBLISHED, command.results / "published")
    before = contents(published)
    assert sum(map(len, before.values())) < 5e6
    output = main("report", "format=svg")
    assert "redraws the published traces" in output
    assert "another state" not in output
    summary = pd.read_csv(command.results / "tables/summary.csv")
    assert set(summary["problem"]) == {"levy, n=50", "salomon, n=50", "rcigar, n=50", "siam, n=2"}
    for name in (CLAIMS, "tables/paper_summary.csv", "figures/figure2_benchmark.csv"):
        assert_frame_equal(*(pd.read_csv(folder / name) for folder in (command.results, published)))

    main("run", "problem.dim=2", "budget=50", "jobs=1")
    output = main("report", "published=results/published", "experiment=benchmark", "out=one")
    assert "benchmark are redrawn" in output
    assert [path.name for path in command.folder.glob("one/figures/figure*.png")] == [
        "figure2_benchmark.png"
    ]
    for arguments in (["report"], ["run", "budget=50"], ["reproduce"]):
        assert "only `make publish`" in main(*arguments, "results=results/published", status=2)
    assert contents(published) == before


def test_publish_packs_the_papers_runs_and_nothing_else(command, main, monkeypatch):
    monkeypatch.setattr(Picture, "with_palette", lambda _: b"")  # Pictures are not rendered here.
    plan = paper._plan
    small = ["seeds=1", "budget=100", "jobs=1", "experiment.draws=3", "experiment.models=2"]
    monkeypatch.setattr(paper, "_plan", lambda composer, given: plan(composer, [*given, *small]))
    main("reproduce")
    main("run", "problem.dim=2", "budget=50", "jobs=1")
    kept = command.results / "published/tables/compare.md"
    kept.parent.mkdir(parents=True)
    kept.write_text("as it was")
    assert "stay as they were" in main("publish")
    packed = pd.read_parquet(command.results / "published/traces")
    assert (packed["run_id"].nunique(), kept.read_text()) == (58, "as it was")
    main("report", "results=results/published", "out=again")
    assert (command.folder / "again" / CLAIMS).read_text() == (command.results / CLAIMS).read_text()
    assert pd.read_csv(command.folder / "again/tables/runs.csv")["seconds"].notna().all()
