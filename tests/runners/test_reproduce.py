import pandas as pd
import pytest

FIGURES = ("figure1_angles", "figure1_grid", "figure2_benchmark", "figure3_siam")


@pytest.mark.renders
def test_quick_reproduction_end_to_end(command, main):
    output = main("reproduce", "profile=quick", "jobs=1")
    quick = command.results / "quick"
    assert [path.name for path in command.results.iterdir()] == ["quick"]
    assert "testable claims" in output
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
    before = [path.read_bytes() for path in published]
    main("run", "experiment=siam", "profile=quick", "seeds=5", "jobs=1")
    for path in published:
        path.unlink()
    main("report", "profile=quick")
    assert [path.read_bytes() for path in published] == before
