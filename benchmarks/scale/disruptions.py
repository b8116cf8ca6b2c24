"""Short scenarios with evenly spaced events, all while most of the plant's work is still open."""

from random import Random

from retakt.models import Plant, Scenario

# The events of one round, by the names of the triggers that they give.
TRIGGERS = ("breakdown", "repair", "order", "cancel")


def disrupted(plant: Plant, rounds: int, gap: float, seed: int = 0) -> tuple[Scenario, float]:
    """An event every `gap`, and the time from which the events only serve to end the run, with jobs unfinished."""
    dice, events = Random(seed), []
    last_due = sorted(plant.jobs(), key=lambda job: -job.due)
    for turn in range(rounds):
        at = (len(TRIGGERS) * turn + 1) * gap
        model = dice.choice(plant.orders)
        due = at + 2 * gap + model.due - model.release
        device = dice.choice([*plant.hosts, *plant.vehicles])
        events += [
            # A repair that comes as estimated needs no revision.
            {"at": at, "breakdown": device, "duration": gap, "estimate": 3 * gap},
            {"at": at + 2 * gap, "order": {"id": f"Rush{turn}", "part": model.part, "due": due, "weight": 4}},
            {"at": at + 3 * gap, "cancel": last_due[turn].id},
        ]
    end = (len(TRIGGERS) * rounds + 1) * gap
    # To work all jobs off would take minutes.
    events += [{"at": end, "breakdown": device, "duration": "forever"} for device in plant.hosts]
    return Scenario.model_validate({"plant": plant, "events": events, "seed": seed}), end
