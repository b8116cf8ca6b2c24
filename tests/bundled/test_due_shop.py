"""The due-shop is what its description says, wherever it is generated."""

import hashlib
import json

from retakt.scenarios import open_plant, open_scenario
from retakt.scenarios.due_shop import due_shop


def test_its_size():
    plant = open_plant("due-shop")
    operations = sum(len(plant.parts[job.part]) for job in plant.jobs())
    assert (len(plant.resources), len(plant.jobs()), operations, plant.objective) == (20, 300, 2065, "tardiness")
    assert all(job.due > job.release for job in plant.jobs())


def test_a_seed_gives_the_same_plant_in_any_python():
    assert hashlib.sha256(json.dumps(due_shop()).encode()).hexdigest().startswith("568abdc8bbb39106")
    assert due_shop(2) != due_shop()


def test_the_week_needs_few_revisions():
    week = open_scenario("due-shop-week")
    # Varying times would each bring on a revision, and a breakdown brings one more with its repair.
    assert not week.random.processing
    assert not week.random.failures
    assert week.random.arrivals.count + 2 * len(week.events) <= 80
