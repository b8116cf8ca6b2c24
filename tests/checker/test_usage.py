"""The simulated floor sums up how its devices spent their time with the checker's working time."""

from types import SimpleNamespace

from checker.sketches import closed, plant, row, schedule, step, transport

from retakt.models.plans.action import Action
from retakt.models.schema.run import Outage
from retakt.plant_sim.usage import usage


def spent(shop, *rows, actions=(), outages=(), maintenance=()):
    """Busy, blocked, idle and down, up to 10."""
    found = usage(shop, actions, schedule(*rows, makespan=10), outages, 0, maintenance)
    return SimpleNamespace(**{name: (it.busy, it.blocked, it.idle, it.down) for name, it in found.items()})


def test_a_handover_and_an_attended_part():
    shifts = {"Early": closed([2, 20]), "Late": closed([0, 3])}
    shop = plant({"a": [step(["M", "Crew"], 8, attended=5)]}, shifts, pools={"Crew": ["Early", "Late"]})
    found = spent(shop, row("a", 1, ["M", "Early"], 0, 9, handovers=[{"at": 3, "from": "Early", "to": "Late"}]))
    assert (found.M, found.Early, found.Late) == ((8, 1, 1, 0), (2, 0, 0, 8), (3, 0, 4, 3))


def test_a_batch_counts_once_and_work_in_closed_time_is_not_down():
    orders = [{"id": "a", "part": "a", "quantity": 2}]
    shop = plant({"a": [step("M", 4, when_closed="run")]}, {"M": closed([2, 8], batch=2)}, orders)
    rows = (row(job, 1, "M", 0, 5) for job in ("a#1", "a#2"))
    assert spent(shop, *rows, maintenance=[Outage(device="M", start=1, end=2)]).M == (4, 0, 2, 4)


def test_a_broken_unit_is_its_share_of_the_resource():
    shop = plant({"a": [step("M", 4)]}, {"M": {"capacity": 2}})
    outages = [Outage(device="M", start=1, end=3, unit=True, job="a#1", step=1), Outage(device="M", start=6, unit=True)]
    assert spent(shop, row("a", 1, "M", 0, 6), outages=outages).M == (2, 0, 5, 3)


def test_a_setup_takes_its_setter_and_a_charge_blocks_its_vehicle():
    shop = plant({"a": [step("M", 4)]}, {"M": closed([1, 2]), "T": closed([3, 5])}, transport=transport(["M"], 1))
    actions = [Action("s", "setup", "M", resources=("M", "T"), end=6), Action("c", "charge", "V", start=2, end=5)]
    found = spent(shop, actions=actions)
    assert (found.M, found.T, found.V) == ((3, 2, 4, 1), (3, 1, 4, 2), (0, 3, 7, 0))
