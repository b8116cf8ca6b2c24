"""Random plants that are small enough for brute force, and crowded enough for their jobs to get in each other's way."""

import random
from itertools import product

ALL_FEATURES = frozenset(
    {
        "capacity",
        "alternatives",
        "any_order",
        "tools",
        "buffers",
        "setups",
        "downtime",
        "shifts",
        "quantity",
        "lots",
        "release",
        "objectives",
        "transport",
        "zero_times",
    }
)
LOADS = {"transport": 3, "setups": 1, "shifts": 1, "alternatives": 1, "any_order": 1}


def random_plant(seed, *, features=ALL_FEATURES, jobs=(2, 3), metric=True):
    """A plant as plain data, with `jobs[0]` to `jobs[1]` jobs. Each feature may turn up; the fewer, the likelier.

    With `metric`, no trip is quicker by way of a third station. Every plant has a schedule.
    """
    if unknown := set(features) - ALL_FEATURES:
        raise ValueError(f"unknown features: {sorted(unknown)}")
    return Maker(seed, features, jobs, metric).plant(f"random-{seed}")


class Maker:
    def __init__(self, seed, features, jobs, metric):
        self.random = random.Random(seed)
        share = min(0.9, 0.2 + 3.5 / max(1, len(features)))
        self.features = {feature for feature in sorted(features) if self.random.random() < share}
        self.metric = metric
        self.job_count = self.random.randint(*jobs)
        self.machines = [f"M{number + 1}" for number in range(self.random.randint(2, 3))]
        names = self.machines + ["Tool"] * self.sometimes("tools", 0.7)
        self.capacities = {name: 2 if self.sometimes("capacity", 0.4) else 1 for name in names}
        self.families = []
        # Repeating windows all spare one unit of this cycle, so that together they never stop work for good.
        self.cycle = self.random.randint(4, 7)
        self.spared = self.random.randrange(self.cycle)

    def sometimes(self, feature, share):
        return feature in self.features and self.random.random() < share

    def time(self, longest):
        return 0 if self.sometimes("zero_times", 0.25) else self.random.randint(1, longest)

    def plant(self, name):
        objective = self.random.choice(["tardiness", "flow_time"]) if "objectives" in self.features else "makespan"
        parts, orders, jobs_left = {}, [], self.job_count
        while jobs_left:
            part = f"P{len(parts) + 1}"
            if parts and self.sometimes("quantity", 0.3):
                part = self.random.choice(list(parts))
            else:
                parts[part] = self.route()
                self.families.append(part)
            jobs = self.random.randint(1, jobs_left) if self.sometimes("quantity", 0.8) else 1
            orders.append(self.order(f"J{len(orders) + 1}", part, jobs, objective))
            jobs_left -= jobs
        plant = {
            "format": "retakt-plant/1",
            "name": name,
            "resources": {name: self.resource(name) for name in self.capacities},
            "parts": parts,
            "objective": objective,
            "orders": orders,
        }
        if "transport" in self.features:
            plant["transport"] = self.transport()
        return plant

    def order(self, name, part, jobs, objective):
        order = {"id": name, "part": part}
        if self.sometimes("lots", 0.7):
            size = self.random.randint(2, 3)
            order |= {"quantity": (jobs - 1) * size + self.random.randint(1, size), "lot_size": size}
        elif jobs > 1:
            order["quantity"] = jobs
        if self.sometimes("release", 0.6):
            order["release"] = self.random.randint(1, 6)
        if objective == "tardiness" and self.random.random() < 0.85:
            latest = 14 if "transport" in self.features else 8
            order |= {"due": self.random.randint(2, latest), "weight": self.random.randint(1, 3)}
        return order

    def route(self):
        # Each job, and each of these features, multiplies the states that brute force meets.
        load = 2 * (self.job_count > 2) + sum(LOADS.get(feature, 0) for feature in self.features)
        lengths = [2, 3, 3] if load < 5 else [1, 2, 2] if load < 7 else [1, 1, 2]
        return self.steps(self.random.choice(lengths), depth=0)

    def steps(self, length, depth):
        """Steps of which a job does at most `length` operations."""
        steps = []
        while length:
            size = self.random.randint(min(2, length), length)
            if depth < 2 and size > 1 and self.sometimes("any_order", 0.5):
                sizes = [1] * size if self.random.random() < 0.5 else self.random.sample([1, size - 1], 2)
                steps.append({"any_order": [self.branch(each, depth) for each in sizes]})
            elif depth < 2 and self.sometimes("alternatives", 0.15 if depth else 0.4):
                size = self.random.randint(1, min(2, length))
                sizes = self.random.sample([size, self.random.randint(1, size)], 2)
                steps.append({"one_of": [self.branch(each, depth) for each in sizes]})
            else:
                size = 1
                steps.append(self.operation(steps[-1] if steps else {}))
            length -= size
        return steps

    def branch(self, length, depth):
        steps = self.steps(length, depth + 1)
        return steps[0] if len(steps) == 1 else {"sequence": steps}

    def operation(self, previous):
        hosts = self.machines
        if "use" in previous and self.random.random() < 0.6:
            last = previous["use"] if isinstance(previous["use"], str) else previous["use"][0]
            hosts = [name for name in hosts if name != last]
        use = [self.random.choice(hosts)]
        for share in (0.5, 0.15):
            free = [name for name, capacity in self.capacities.items() if use.count(name) < capacity]
            if free and self.sometimes("tools", share):
                use.append(self.random.choice(free))
        operation = {"use": use if len(use) > 1 else use[0], "time": self.time(4)}
        if self.sometimes("lots", 0.4):
            operation |= {"time": self.random.randint(0, 1), "time_each": 1}
        if self.sometimes("setups", 0.4):
            operation["family"] = self.random.choice(["red", "blue"])
            self.families.append(operation["family"])
        return operation

    def resource(self, name):
        resource = {"capacity": self.capacities[name]} if self.capacities[name] > 1 else {}
        if name in self.machines:
            if self.sometimes("buffers", 0.8):
                resource["output_buffer"] = self.random.choice([0, 0, 1])
            if "transport" in self.features and self.sometimes("buffers", 0.7):
                resource["input_buffer"] = self.random.choice([0, 0, 1])
            if self.capacities[name] == 1 and self.sometimes("setups", 0.7):
                resource["setup"] = self.setup()
        windows = []
        for share in (0.6, 0.2):
            if self.sometimes("downtime", share):
                start = self.random.randint(0, 8)
                windows.append([start, start + self.random.randint(1, 3)])
        if self.sometimes("shifts", 0.5):
            length = self.random.randint(1, 2)
            start = (self.spared + self.random.randint(1, self.cycle - length)) % self.cycle
            windows.append({"from": start, "to": start + length, "every": self.cycle * self.random.choice([1, 1, 2])})
        return resource | ({"unavailable": windows} if windows else {})

    def setup(self):
        families = [*dict.fromkeys(self.families), "*"]
        table = {}
        for before, after in product(families, repeat=2):
            if self.random.random() < (0.3 if before == after != "*" else 0.6):
                table.setdefault(before, {})[after] = self.random.choice([0, 1, 1, 2, 4])
        return table

    def transport(self):
        transport = {"depot": "Store"}
        if self.random.random() < 0.35:
            transport["return_to_depot"] = True
            if self.random.random() < 0.5:
                transport["exit"] = "Exit"
        if self.random.random() < 0.4:
            transport["handling"] = 1
        stations = ["Store", *self.machines] + ["Exit"] * ("exit" in transport)
        transport["vehicles"] = {
            f"V{number + 1}": self.random.choice(self.machines) if self.random.random() < 0.3 else "Store"
            for number in range(self.random.randint(1, 2))
        }
        travel = {origin: {target: self.time(3) for target in stations if target != origin} for origin in stations}
        if self.metric:
            for middle, origin, target in product(stations, repeat=3):
                if len({middle, origin, target}) == 3:
                    detour = travel[origin][middle] + travel[middle][target]
                    travel[origin][target] = min(travel[origin][target], detour)
        else:
            origin, target = self.random.sample(stations, 2)
            travel[origin][target] += 3
        return transport | {"travel": travel}
