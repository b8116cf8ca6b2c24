"""Random plants under random breakdowns and orders."""

import random

from support.random_plants import random_plant


def random_scenario(seed, **options):
    plant, draw = random_plant(seed, **options), random.Random(seed)
    devices = [*plant["resources"], *plant.get("transport", {}).get("vehicles", ())]
    events = []
    for _ in range(draw.randint(1, 4)):
        event = {"at": draw.randint(0, 14), "breakdown": draw.choice(devices), "duration": draw.randint(0, 8)}
        events.append(event | ({"estimate": draw.randint(0, 10)} if draw.random() < 0.5 else {}))
    for number in range(draw.randint(0, 2)):
        order = {"id": f"N{number}", "part": draw.choice(list(plant["parts"])), "quantity": draw.randint(1, 2)}
        events.append({"at": draw.randint(0, 20), "order": order | {"due": draw.randint(5, 30)}})
    scenario = {"plant": plant, "seed": seed, "events": events}
    if draw.random() < 0.3:
        failures = {draw.choice(devices): {"mtbf": 8, "mttr": 2}}
        scenario["random"] = {"failures": failures, "arrivals": {"mean_gap": 6, "count": 2, "due_factor": 2}}
    return scenario
