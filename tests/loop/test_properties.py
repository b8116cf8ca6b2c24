"""The closed loop on random small plants, joined in memory."""

from itertools import islice

import pytest

from retakt.controller import Settings, solve
from retakt.controller.online.mirror import Mirror
from retakt.models import Scenario, check
from retakt.models.wire.messages import Answer, Plan, State, ToPlant
from retakt.scenarios import simulate
from retakt.scenarios.generated import ALL_FEATURES, random_plant, random_scenario
from support.planning import plan

PROOF = 10**7


def calm(seed, **options):
    return Scenario.model_validate({"plant": random_plant(seed, **options)})


@pytest.mark.parametrize("policy", ["reactive", "offline"])
def test_every_disrupted_run_finishes_and_is_valid(policy):
    for seed in range(84):
        scenario = Scenario.model_validate(random_scenario(seed, jobs=(2, 5), metric=seed % 2 == 0))
        run = simulate(
            scenario, Settings(policy=policy, states=[0, 300, 3000][seed % 3], think=[0, 1, 0.4, 3][seed % 4])
        )
        assert (run.unfinished, check(scenario.plant, run)) == ([], []), seed


@pytest.mark.parametrize(("first", "policy"), [*enumerate(["periodic", "fifo", "spt", "mwkr", "edd", "clairvoyant"])])
def test_so_is_every_run_of_the_other_policies(first, policy):
    for seed in range(20 * first, 20 * first + (60 if policy == "clairvoyant" else 20)):
        scenario = Scenario.model_validate(random_scenario(seed, jobs=(2, 6), metric=seed % 2 == 0))
        run = simulate(scenario, Settings(policy=policy, states=[0, 300][seed % 2], think=seed % 3))
        assert (run.unfinished, check(scenario.plant, run)) == ([], []), seed
        for device, usage in run.usage.items():
            assert min(dict(usage).values()) >= 0, (seed, device)
            assert sum(dict(usage).values()) == pytest.approx(max(0, run.makespan - run.warmup)), (seed, device)


def test_with_no_disruption_the_plant_does_what_was_planned():
    for seed in range(100):
        scenario = calm(seed, jobs=(2, 5))
        run, planned = simulate(scenario, Settings(states=500, think=0)), solve(scenario.plant, states=500)
        assert (run.value, run.makespan, run.revisions) == (planned.value, planned.makespan, []), seed
        for table in ("operations", "transfers", "moves", "cell_visits", "crane"):
            done, meant = (sorted(map(repr, getattr(each, table))) for each in (run.executed, planned))
            assert done == meant, (seed, table)


def moments(scenario):
    """The state of an optimal run after each of its messages."""
    messages = []
    run = simulate(scenario, Settings(states=PROOF), observer=messages.append)
    mirror = Mirror(scenario.plant, next(each for each in messages if isinstance(each, State)))
    for message in messages:
        if isinstance(message, Answer):
            mirror.adopt(next(each for each in messages if isinstance(each, Plan)), message.started)
        elif not isinstance(message, ToPlant):
            mirror.apply(message)
        yield run, mirror.snapshot


def test_replanning_from_any_moment_of_an_optimal_run_gives_the_same_value():
    for seed in range(40):
        scenario = calm(seed, features=ALL_FEATURES - {"zones"})  # routed plans are seldom proven
        for run, snapshot in islice(moments(scenario), seed % 4, None, 4):
            # The search gets no current plan to start from, so it has to find the rest by itself.
            outcome = plan(scenario.plant, PROOF, snapshot, run.objective)
            assert (outcome.best.value, outcome.optimal) == (run.value, True), (seed, snapshot.now)


def test_a_seed_and_a_budget_in_states_give_the_same_run():
    scenario = Scenario.model_validate(random_scenario(3, jobs=(5, 5)))
    first, second = (simulate(scenario, Settings(states=2000)) for _ in range(2))
    assert first.revisions
    assert first.executed == second.executed
