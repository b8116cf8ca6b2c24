"""What a study says and saves. None of this needs a run."""

import pytest

from retakt.app.studies.labels import findings, with_margin
from retakt.app.studies.tidy import to_csv
from retakt.models import Comparison, InputError
from retakt.models.schema.comparison import Estimate, Point, Replication
from retakt.scenarios import compare
from retakt.scenarios.studies.store import Store
from retakt.scenarios.studies.summary import summarise
from support.runs import TWO_MILLS, scenario_of


def results(baseline, **values):
    runs = {
        name: [Replication(policy=name, seed=seed, measures={"makespan": value}) for seed, value in enumerate(own)]
        for name, own in values.items()
    }
    return summarise(runs, "makespan", baseline)


@pytest.mark.parametrize("baseline", ["offline", "sure", "twin", "lucky"])
def test_a_share_is_won_back_only_beyond_the_noise_whatever_the_baseline(baseline):
    values = {"sure": [80, 81, 79], "twin": [81, 79, 80], "lucky": [60, 110, 100]}
    point = Point(settings={}, policies=results(baseline, offline=[100] * 3, clairvoyant=[50] * 3, **values))
    assert [name for name in values if "wins back" in " ".join(findings(name, point))] == ["sure", "twin"]


@pytest.mark.parametrize(
    ("mean", "margin", "text"),
    [(104.4, 0.3, "104.40 ± 0.3"), (104.4, 2, "104.4 ± 2"), (1104.4, 20, "1,104 ± 20"), (120, 0, "120 ± 0")],
)
def test_a_mean_is_not_rounded_out_of_its_interval(mean, margin, text):
    assert with_margin(Estimate(mean=mean, low=mean - margin, high=mean + margin)) == text


def test_excel_can_read_a_name_with_an_umlaut():
    about = {"plant": "P", "objective": "makespan", "time_unit": "s", "budget": "1 s", "seeds": [0]}
    table = to_csv(Comparison(**about, baseline="früh", policies=results("früh", früh=[7.0])))
    assert table.decode() == "\ufeffpolicy,seed,device,measure,value,error\r\nfrüh,0,,makespan,7,\r\n"


def test_a_store_that_is_removed_meanwhile_can_still_be_read(tmp_path):
    store = Store(path := tmp_path / "study.jsonl")
    path.unlink()
    store.add("key", run := Replication(policy="offline", seed=0, measures={"makespan": 7}))
    assert Store(path).known == {"key": run}


def test_a_huge_sweep_is_refused_before_its_points_are_made():
    sweep = {name: range(1, 1001) for name in ("states", "think", "period")}
    with pytest.raises(InputError, match="a study may have"):
        compare(scenario_of(TWO_MILLS), sweep=sweep)
