"""Random plants that mix all of it."""

import random

from retakt.controller import Settings, solve
from retakt.models import Plant, Scenario, check
from retakt.scenarios import simulate
from retakt.scenarios.generated import WHOLE_MIX, random_plant
from support.brute_shop import Shop

SEEDS = 24


def tiny_shop(seed):
    """Each feature is left out of half of them, so that the exact searches get their turn too."""
    dice = random.Random(seed)
    has = {
        name
        for name in ["pool", "attended", "closed", "wait", "batch", "after", "fixed", "setter"]
        if dice.random() < seed % 3 / 3
    }
    resources = {
        name: {"unavailable": [[start := dice.randrange(6), start + dice.randrange(4)]]}
        for name in ("M", "N", "A", "B")
    }
    resources["M"] |= {"setup": {"*": {"*": 1}}, "set_up_for": "red"} | ({"setup_by": "A"} if "setter" in has else {})
    resources["N"] |= {"batch": 2} if "batch" in has else {}
    uses = [["M"], ["N"], ["N"], ["M", "A"], *[["M", "Crew"], ["N", "Crew"], ["Crew"]] * ("pool" in has)]

    def steps(family):
        step = {"use": dice.choice(uses), "time": dice.randint(1, 3), "family": family}
        step |= {"attended": 1} if "attended" in has and step["use"][1:] else {}
        step |= {"when_closed": dice.choice(["avoid", "run"])} if "closed" in has and dice.random() < 0.5 else {}
        return [step, *[{"wait": dice.randint(1, 3)}] * ("wait" in has and dice.random() < 0.5)]

    parts = {"P": steps("red") + steps("red"), "Q": steps("red"), "R": steps(dice.choice(["red", "blue"]))}
    orders = [{"id": part, "part": part, "due": dice.randint(-2, 7), "weight": dice.randint(1, 3)} for part in parts]
    orders[1] |= {"after": ["R"]} if "after" in has else {"release": dice.randrange(3)}
    orders[2] |= {"fixed": [{"step": 1, "start": 9}]} if "fixed" in has else {}
    plant = {"start": "2027-01-01T00:00Z", "resources": resources, "parts": parts, "orders": orders}
    objective = dice.choice(["makespan", "tardiness", "late_orders"])
    return plant | {"objective": objective} | ({"pools": {"Crew": ["A", "B"]}} if "pool" in has else {})


def test_bounds_and_proofs_agree_with_brute_force():
    hits = proofs = 0
    for seed in range(SEEDS):
        plant = Plant.model_validate(data := tiny_shop(seed))
        schedule = solve(plant, states=30_000)
        optimum = Shop(data, horizon=schedule.makespan + 6, ceiling=schedule.value).optimum()
        assert check(plant, schedule) == [], data
        assert schedule.lower_bound <= optimum <= schedule.value, data
        assert schedule.status == "feasible" or schedule.value == optimum, data
        hits, proofs = hits + (schedule.value == optimum), proofs + (schedule.status == "optimal")
    assert hits >= 0.9 * SEEDS
    assert proofs >= 0.3 * SEEDS


def test_with_no_disruption_the_floor_does_what_was_planned():
    for seed in range(SEEDS):
        scenario = Scenario.model_validate({"plant": random_plant(seed, features=WHOLE_MIX, jobs=(2, 5))})
        run, planned = simulate(scenario, Settings(states=2000, think=0)), solve(scenario.plant, states=2000)
        assert check(scenario.plant, planned) == [], seed
        assert (run.value, run.makespan, run.revisions) == (planned.value, planned.makespan, []), seed
        for table in ("operations", "transfers", "moves", "setups", "charges", "orders"):
            tables = (getattr(each, table) or () for each in (run.executed, planned))
            done, meant = (sorted(row.model_dump_json(exclude={"turn"}) for row in each) for each in tables)
            assert done == meant, (seed, table)
