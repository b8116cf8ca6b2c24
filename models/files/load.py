"""Plants, scenarios, mappings, schedules and runs from their files."""

import os
from collections.abc import Callable
from os import PathLike
from pathlib import Path

from ..errors import InputError
from ..garbage import collection_paused
from ..memory import NO_CAP, capped
from ..schema.mapping import Mapping
from ..schema.plant import Plant
from ..schema.run import Run
from ..schema.scalars import is_null
from ..schema.scenario import Scenario
from ..schema.schedule import Promise, Schedule
from .document import Document, read_text
from .rows import read_rows
from .shops import is_shop, read_shop
from .validation import check_format, validate

# A plan is far longer than its plant, above all on guide paths.
MOST_RESULT_BYTES = 512 * 2**20


def load_plant(path: str | PathLike[str], *, memory: float = NO_CAP) -> Plant:
    """Read a plant from YAML or JSON, or a JSPLIB or FJSPLIB shop. A plant without a name takes the file's.

    One that would take the process past `memory`, in MB, is refused.
    """
    with capped(memory, str(path)), collection_paused():
        return _read_plant(Path(path))


def _read_plant(path: Path) -> Plant:
    text = read_text(path)
    name = path.stem.encode(errors="replace").decode()  # a file's name need not be valid Unicode
    if is_shop(text):
        return read_shop(path, text, name)
    document = Document(str(path), text)
    if is_null(document.data.get("name")):
        document.data["name"] = name
    return validate(Plant, document)


def load_scenario(
    path: str | PathLike[str],
    find_plant: Callable[[str], Plant | None] | None = None,
    *,
    memory: float = NO_CAP,
) -> Scenario:
    """Read a scenario and its plant. `find_plant` is asked for a plant name that is no file beside the scenario."""
    with capped(memory, str(path)), collection_paused():
        return _read_scenario(Path(path), find_plant)


def _read_scenario(path: Path, find_plant: Callable[[str], Plant | None] | None) -> Scenario:
    document = Document(str(path), read_text(path))
    reference = document.data.get("plant")
    if "plant" in document.data and not isinstance(reference, dict):
        check_format(Scenario, document)
        if not isinstance(reference, str) or not reference or is_null(reference):
            raise InputError(document.message(("plant",), "expected a path, a bundled name or the plant itself"))
        # A scenario that was written on Windows should run anywhere.
        beside = (path.parent / spelling for spelling in (reference, reference.replace("\\", "/")))
        file = next(filter(os.path.isfile, beside), None)
        plant = _read_plant(file) if file else find_plant and find_plant(str(reference))
        if not plant:
            cause = f"'{reference}' is no file beside the scenario, and no bundled plant"
            raise InputError(document.message(("plant",), cause))
        document.data["plant"] = plant
    return validate(Scenario, document)


def load_mapping(path: str | PathLike[str], plant: Plant, *, memory: float = NO_CAP) -> Mapping:
    """Read a mapping, and check that the plant has all that it names."""
    with capped(memory, str(path)):
        document = Document(str(path), read_text(Path(path)))
        mapping = validate(Mapping, document)
    if misfit := mapping.misfit(plant):
        raise InputError(document.message(*misfit))
    return mapping


@collection_paused()
def load_result(path: str | PathLike[str]) -> Schedule | Run:
    """Read a schedule or a run, whichever the file holds. Of a promise, it is the schedule."""
    document = Document(str(path), read_text(Path(path), MOST_RESULT_BYTES))
    if "complete" in document.data and "schedule" in document.data:
        return validate(Promise, document).schedule
    is_run = str(document.data.get("format", "")).startswith("retakt-run/") or "executed" in document.data
    if isinstance(schedule := document.data.get("executed") if is_run else document.data, dict):
        read_rows(schedule)
    return validate(Run, document) if is_run else validate(Schedule, document)
