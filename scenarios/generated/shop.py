"""Random calendars, pools, batches, setters and waits, added to a plant that has its resources and parts."""

from collections.abc import Iterator

from .dice import Data, Dice
from .routes import TOOL

CREW, EARLY, LATE = "Crew", "Early", "Late"

# The first two are on the eve of a clock change.
_DAYS = [("2027-03-27", "2027-03-26"), ("2027-10-30", "2027-10-29"), ("2027-06-07", "2027-06-06")]
_WORKDAYS = ["mon", "tue", "wed", "thu", "fri"]
# In hours. Each is open from 8 to 13, which is longer than any operation, so all devices can work together.
_SHIFTS = [[(8, 13)], [(6, 14)], [(1, 6), (8, 13), (15, 20)], [(7, 13), (14, 18), (21, 4)], [(6, 22)], [(4, 2)]]


def add_shop_features(dice: Dice, plant: Data, machines: list[str], cells: dict[str, list[str]]) -> list[str]:
    """Gives the resources that have become hosts. `machines` are those outside the `cells`."""
    operations = [step for steps in plant["parts"].values() for step in _operations(steps)]
    hosts = _add_pools(dice, plant, operations, machines, cells) if "pools" in dice.features else []
    if dice.features & {"calendars", "overdue"}:
        _add_clock(dice, plant)
    if "batches" in dice.features and machines:
        _add_batches(dice, plant, dice.choice(machines))
    if "setters" in dice.features:
        _add_setters(dice, plant, [*machines, *(name for each in cells.values() for name in each)])
    for operation in operations:
        _add_terms(dice, plant, operation)
    if "batches" in dice.features:
        _liken_batches(dice, plant, operations)
    if "waits" in dice.features:
        for steps in plant["parts"].values():
            _add_waits(dice, steps, 0.35)
    for order in plant["orders"]:
        if order.get("quantity", 1) <= order.get("lot_size", 1) and dice.sometimes("fractions", 0.6):
            order.pop("lot_size", None)
            order["quantity"] = dice.choice([0.5, 1.25, 2.333])
    return hosts


def _operations(steps: list[Data]) -> Iterator[Data]:
    for step in steps:
        if "use" in step:
            yield step
        else:
            for members in step.get("pieces") or step.values():
                yield from _operations(members)


def _use(operation: Data) -> list[str]:
    return [operation["use"]] if isinstance(operation["use"], str) else operation["use"]


def _add_pools(
    dice: Dice, plant: Data, operations: list[Data], machines: list[str], cells: dict[str, list[str]]
) -> list[str]:
    """A crew that has no buffer limits, and so is never blocked, and pools of machines."""
    plant["resources"] |= {EARLY: {}, LATE: {"capacity": 2} if dice.sometimes("capacity", 0.4) else {}}
    crews = {CREW: [EARLY, LATE]} | ({"Helpers": [TOOL, EARLY]} if TOOL in plant["resources"] else {})
    groups = {"Machines": machines} | {f"{cell}Machines": own for cell, own in cells.items()}
    alike = {name: dice.sample(own, 2) for name, own in groups.items() if len(own) > 1 and dice.chance(0.6)}
    plant["pools"], hosts = crews | alike, []
    for operation in operations:
        host, *tools = _use(operation)
        if host in machines and dice.chance(0.15):
            host, hosts = CREW, [EARLY, LATE]
        else:
            fitting = [name for name, own in alike.items() if host in own and set(own).isdisjoint(tools)]
            host = fitting[0] if fitting and dice.chance(0.5) else host
            tools += [dice.choice(list(crews))] * dice.chance(0.5)
        operation["use"] = [host, *tools] if tools else host
    return hosts


def _add_clock(dice: Dice, plant: Data) -> None:
    today, yesterday = dice.choice(_DAYS)
    start = f"{today}T{dice.choice([5, 7, 8, 10, 12, 20]):02}:00"
    clock = {"start": start, "timezone": "Europe/Berlin"} if dice.chance(0.6) else {"start": f"{start}+01:00"}
    plant |= {"time_unit": "h"} | clock
    for order in plant["orders"]:
        if dice.sometimes("overdue", 0.5):
            order |= {"release": f"{yesterday}T12:00"} | ({"due": yesterday} if dice.chance(0.7) else {})
    if "calendars" in dice.features:
        _add_calendars(dice, plant, today)


def _add_calendars(dice: Dice, plant: Data, today: str) -> None:
    calendars = plant["calendars"] = {name: _calendar(dice, dice.choice(_SHIFTS), today) for name in ("one", "two")}
    if dice.chance(0.3):
        plant["calendar"] = "one"
    resources = plant["resources"]
    for device in (*resources.values(), *plant.get("cells", {}).values()):
        if dice.chance(0.5):
            device["calendar"] = dice.choice(["one", "two"])
        # A window that keeps in step with the days could take all the time that the calendars have in common.
        windows = [each for each in device.pop("unavailable", ()) if isinstance(each, list) or _drifts(each["every"])]
        device |= {"unavailable": windows} if windows else {}
    if EARLY in resources:
        shifts = {EARLY: (dice.choice([6, 8]), 12), LATE: (dice.choice([10, 12, 12]), dice.choice([15, 20]))}
        for name, shift in shifts.items():
            calendars[name.lower()] = _calendar(dice, [shift], today)
            resources[name]["calendar"] = name.lower()


def _drifts(every: int) -> bool:
    return every % 5 == 0 or every % 7 == 0


def _calendar(dice: Dice, shifts: list[tuple[int, int]], today: str) -> Data:
    days = {"days": list(_WORKDAYS)} if dice.chance(0.15) else {}
    calendar: Data = {"open": [days | {"from": f"{start:02}:00", "to": f"{end:02}:00"} for start, end in shifts]}
    if dice.chance(0.1):
        calendar["closed"] = [today]
    if dice.chance(0.2):
        calendar["extra"] = [[f"{today}T13:00", f"{today}T{dice.randint(14, 17)}:00"]]
    return calendar


def _add_batches(dice: Dice, plant: Data, host: str) -> None:
    oven = plant["resources"][host]
    oven["batch"] = dice.randint(2, 3)
    oven.pop("output_buffer", None)
    if "input_buffer" in oven:
        oven["input_buffer"] = oven["batch"]


def _liken_batches(dice: Dice, plant: Data, operations: list[Data]) -> None:
    """Most operations on the host differ only in their times, or else few could share a batch."""
    own = [each for each in operations if "batch" in plant["resources"].get(_use(each)[0], ())]
    for operation in own:
        if dice.chance(0.8):
            terms = {key: own[0][key] for key in ("attended", "when_closed") if key in own[0]}
            for key in ("attended", "when_closed"):
                operation.pop(key, None)
            operation |= terms | {"use": _use(own[0]).copy(), "family": "baked"}


def _add_setters(dice: Dice, plant: Data, machines: list[str]) -> None:
    resources = plant["resources"]
    if CREW not in plant.get("pools", ()):
        resources.setdefault(TOOL, {"calendar": "two"} if "calendars" in plant else {})
    setters = [name for name in (CREW, TOOL) if name in resources or name in plant.get("pools", ())]
    for machine in (resources[name] for name in machines):
        if "capacity" not in machine and dice.chance(0.7):
            machine["setup"] = machine.get("setup") or {"*": {"*": dice.randint(1, 2)}}
            if dice.chance(0.75):
                machine["setup_by"] = dice.choice(setters)
            if dice.chance(0.5):
                machine["set_up_for"] = dice.choice([*plant["parts"], "red"])


def _add_terms(dice: Dice, plant: Data, operation: Data) -> None:
    if "fractions" in dice.features and dice.chance(0.3):
        operation |= {"time": dice.randint(0, 1), "time_each": dice.choice([0.333, 1])}
    if dice.sometimes("attended", 0.6):
        if len(_use(operation)) == 1:
            plant["resources"].setdefault(TOOL, {})
            operation["use"] = [*_use(operation), TOOL]
        operation["attended"] = dice.time(3)
    members = (member for name in _use(operation) for member in plant.get("pools", {}).get(name, [name]))
    windows = (window for name in members for window in plant["resources"][name].get("unavailable", ()))
    # Repeating windows, and the late shift as a host, may leave no stretch that is long enough.
    has_room = all(isinstance(window, list) for window in windows) and _use(operation)[0] != CREW
    if dice.sometimes("when_closed", 0.5):
        if has_room:
            operation["when_closed"] = dice.choice(["avoid", "run"])
        elif "attended" not in operation:
            operation["when_closed"] = "run"


def _add_waits(dice: Dice, steps: list[Data], share: float) -> None:
    for step in steps:
        for branches in (step[key] for key in ("one_of", "any_order") if key in step):
            for index, branch in enumerate(branches):
                _add_waits(dice, inner := branch.get("sequence", [branch]), share / 2)
                branches[index] = {"sequence": inner} if len(inner) > 1 else branch
    for index in reversed(range(len(steps) + 1)):
        if dice.chance(share if index else share / 2):
            steps.insert(index, {"wait": dice.time(5)})
