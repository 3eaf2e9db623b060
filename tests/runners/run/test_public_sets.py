import pandas as pd
import pytest

pytestmark = pytest.mark.slow


@pytest.mark.renders
def test_a_bbob_sweep_leads_to_pooled_pictures(main, traces, tmp_path):
    sweep = ("problem=bbob", "problem.number=range(1,3)", "problem.dim=3", "seeds=2", "jobs=1")
    main("run", "-m", *sweep, "solver=nlqn_adaptive,multistart")
    main("report")
    ends = traces(ends=True)
    assert list(ends["stop"]) == ["target"] * 8
    assert len({tuple(x.round(1)) for x in ends["best_x"]}) == 2  # The seed picks the instance.
    pooled = pd.read_csv(tmp_path / "results/tables/pooled_ecdf.csv")
    assert set(pooled["problems"]) == {2}
    assert pooled["share"].max() >= 41 / 51 - 1e-6  # The targets down to the problem's gap.
    for name in ("pooled_ecdf", "performance_profile"):
        assert (tmp_path / f"results/figures/{name}.png").exists()


def test_a_cutest_problem_is_fitted_from_its_own_start(main, traces):
    main(
        "run",
        "problem=cutest",
        "problem.which=MISRA1ALS",
        "solver=nlqn_adaptive",
        "seeds=1",
        "jobs=1",
        "budget=500",
    )
    assert traces()["best_f"].iloc[0] == pytest.approx(10780.19, abs=0.01)
    assert traces()["best_f"].iloc[-1] == pytest.approx(0.12455139, abs=2e-6)


def test_a_misspelt_cutest_problem_gets_a_hint(main):
    assert "did you mean MISRA1ALS" in main(
        "run", "problem=cutest", "problem.which=misra1als", status=2
    )


def test_cec_2006_problems_are_solved(main, traces):
    sweep = ("problem=cec2006", "problem.number=4,5,6,7,14,15", "seeds=1", "jobs=1")
    main("run", "-m", *sweep, "solver=nlqn_adaptive", "budget=300")
    assert list(traces(ends=True)["stop"]) == ["target"] * 6


def test_a_wrong_cutest_problem_is_refused_with_the_reason(main):
    printed = main("run", "problem=cutest", "problem.which=HIMMELP1", status=2)
    assert "withholds" in printed
    assert "-62.05" in printed


def test_an_unverified_cutest_problem_warns_and_has_no_minimum(main, traces):
    printed = main("run", "problem=cutest", "problem.which=MISRA1ALS", "budget=9", "jobs=1")
    assert printed.count("MISRA1ALS is unverified") == 1
    assert '"minimum": null' in traces(ends=True)["config"].iloc[0]


def test_peers_that_need_a_box_can_win_on_cutest(main, traces):
    sweep = ("problem=cutest", "problem.which=ROSENBR,BIGGS3", "seeds=1", "jobs=1")
    main("run", "-m", *sweep, "solver=dual_annealing,mlsl,scatter")
    assert list(traces(ends=True)["stop"]) == ["target"] * 6
