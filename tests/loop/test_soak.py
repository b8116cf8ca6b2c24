"""A slice of what `retakt soak` runs."""

from retakt.scenarios import soaking

# A wait after another order, a bay too near a lane, batteries that are drained by making way, a piece that is put back
# in no time, and a repair that the clairvoyant did not foresee.
AWKWARD = 5, 242, 244, 394, 314, 956


def test_every_run_finishes_and_passes_the_checker():
    # The other property tests take the first seeds.
    verdicts = list(soaking.soak([*range(500, 524), *AWKWARD]))
    assert [verdict for verdict in verdicts if verdict.fault] == []
    assert sum(verdict.revisions for verdict in verdicts) > len(verdicts) == 30


def test_an_invalid_run_is_a_finding(monkeypatch):
    simulate = soaking.simulate
    monkeypatch.setattr(soaking, "simulate", lambda *given: simulate(*given).model_copy(update={"makespan": 0.001}))
    assert "makespan" in soaking.judge(0).fault


def test_a_crash_is_a_finding_and_the_other_seeds_go_on(monkeypatch):
    monkeypatch.setattr(soaking, "simulate", lambda *_: 1 / 0)
    assert [verdict.fault for verdict in soaking.soak([0, 1])] == ["ZeroDivisionError: division by zero"] * 2
