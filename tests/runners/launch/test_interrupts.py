import pytest

SIGNAL = "signal.raise_signal(signal.SIGTERM)"
SWALLOWING = {
    "a bare except": f"try: {SIGNAL}\n    except: pass",
    "the garbage collector": f"gc.callbacks.append(lambda *_: gc.callbacks.clear() or {SIGNAL})"
    "; gc.collect()",
    "an endless run": f"try: {SIGNAL}\n    except: time.sleep(1000)",
}


@pytest.mark.parametrize("way", SWALLOWING)
def test_a_swallowed_interrupt_ends_the_sweep_and_its_run_is_not_kept(command, user_file, way):
    user_file.write_text(f"import gc, signal, time\ndef s(fun, x0):\n    {SWALLOWING[way]}")
    solver = ("solver=custom", "solver.file=my.py", "solver.fun=s")
    assert "interrupted" in command("run", "problem.dim=2", *solver, "jobs=1", status=130)
    assert len(list(command.results.glob("unfinished/*"))) == 1
    assert not list(command.results.glob("traces/*"))
