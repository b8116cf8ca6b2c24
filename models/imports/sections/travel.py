"""Travel tables, as a list of trips or a from-to matrix, as transport."""

from collections.abc import Iterator

from ...errors import InputError
from ...schema.base import folded, suggestion
from ..choices import Choices
from ..draft import Draft, listed
from ..spreadsheets.headings import squeezed
from ..spreadsheets.sheets import Cell
from ..spreadsheets.tables import Row, Table, cells_of
from ..values.amounts import Amounts
from ..values.names import Names, name_in

_DEPOT_WORDS = ("depot", "store", "storage", "warehouse", "stock", "lager", "wareneingang", "source", "loadunload")


def sounds_like_a_depot(name: str) -> bool:
    return any(word in squeezed(name) for word in _DEPOT_WORDS)


def likely_depot(titles: dict[str, str], label: str, draft: Draft) -> str:
    """`titles` has the stations that serve no machine, each with all that it is called."""
    likely = [name for name, title in titles.items() if len(titles) == 1 or sounds_like_a_depot(title)]
    if len(likely) != 1:
        raise InputError(f"{label}: say with --depot at which of {listed(titles)} the jobs start")
    draft.note(f"{label}: jobs start at '{likely[0]}' (--depot)")
    if unused := [name for name in titles if name != likely[0]]:
        draft.note(f"{label}: no part goes to {listed(unused)}")
    return likely[0]


def vehicle_names(choices: Choices, draft: Draft) -> list[str]:
    if choices.vehicles is None:
        draft.note("there is one vehicle (--vehicles), and loading it takes no time")
    return [f"AGV{number}" for number in range(1, (choices.vehicles or 1) + 1)]


def read_travel(tables: list[Table], amounts: Amounts, choices: Choices, draft: Draft) -> None:
    machines = [*draft.data["resources"], *draft.data.get("cells", ())]
    stations = Names(draft, machines, cells_of(tables, "from", "to"))
    travel, label = dict[str, dict[str, float]](), tables[0].sheet.label
    for table in tables:
        names = set()
        for ends, cell, row in _trips(table):
            origin, target = (stations.find(name, cell) or stations.add(name, cell) for name in ends)
            names |= {origin, target}
            time = _time(row, cell, amounts, choices)
            if origin == target:
                if time:
                    draft.note(f"{table.sheet.label}: times from a station to itself are left out")
            elif travel.setdefault(origin, {}).setdefault(target, time) != time:
                raise cell.error(f"the trip from '{origin}' to '{target}' is given twice, with different times")
        if names.isdisjoint(machines):
            fix = f"if it is no travel table, say --as '{table.sheet.title}=setups' or =skip"
            raise InputError(f"{table.sheet.label}: it has no trip to or from a machine ({listed(machines)}); {fix}")
    for origin, target, time in [(a, b, time) for a, row in travel.items() for b, time in row.items()]:
        if origin not in travel.setdefault(target, {}):
            travel[target][origin] = time
            draft.note(f"{label}: a trip that is given in one direction takes as long in the other")
    depot = _depot([name for name in travel if name not in machines], label, choices, draft)
    draft.origins["transport",] = label
    vehicles = dict.fromkeys(vehicle_names(choices, draft), depot)
    draft.data["transport"] = {"depot": depot, "vehicles": vehicles, "travel": travel}


def _trips(table: Table) -> Iterator[tuple[tuple[str, str], Cell, Row]]:
    measure = "time" if table.has("time") else "distance"
    for row in table.rows:
        origin = name_in(row.required("from", "a station"))
        if table.is_matrix:
            yield from (((origin, cell.heading), cell, row) for cell in row.cells(measure))
        else:
            yield (origin, name_in(row.required("to", "a station"))), row.required(measure, f"a {measure}"), row


def _time(row: Row, cell: Cell, amounts: Amounts, choices: Choices) -> float:
    if row.has("time"):
        return amounts.duration(cell)
    if (speed := amounts.speed(own) if (own := row.cell("speed")) else choices.speed) is None:
        raise cell.error("a distance needs the speed of the vehicles; give --speed in metres a second")
    return amounts.from_seconds(amounts.metres(cell) / speed)


def _depot(others: list[str], label: str, choices: Choices, draft: Draft) -> str:
    """`others` are the stations that are no machine."""
    if choices.depot is not None:
        if found := next((name for name in others if folded(name) == folded(choices.depot)), None):
            return found
        cause = f"--depot: '{choices.depot}' is not among the stations that are no machine"
        raise InputError(f"{label}: {cause}{suggestion(choices.depot, others)}")
    if not others:
        raise InputError(f"{label}: jobs start at a depot, but all stations are machines; add the trips of a store")
    return likely_depot({name: name for name in others}, label, draft)
