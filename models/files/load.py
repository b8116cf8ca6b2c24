"""Plants, scenarios, schedules and runs from their files."""

import os
from collections.abc import Callable
from os import PathLike
from pathlib import Path

from ..errors import InputError
from ..schema.plant import Plant
from ..schema.run import Run
from ..schema.scenario import Scenario
from ..schema.schedule import Schedule
from .document import Document, read_text
from .validation import validate


def load_plant(path: str | PathLike[str]) -> Plant:
    """Read a plant from YAML or JSON. A plant without a name takes the file's."""
    path = Path(path)
    document = Document(str(path), read_text(path))
    document.data.setdefault("name", path.stem)
    document.data.lines.setdefault("name", 1)
    return validate(Plant, document)


def load_scenario(path: str | PathLike[str], find_plant: Callable[[str], Path | None] | None = None) -> Scenario:
    """Read a scenario and its plant. `find_plant` is asked for a plant name that is no file beside the scenario."""
    path = Path(path)
    document = Document(str(path), read_text(path))
    reference = document.data.get("plant")
    if isinstance(reference, str) and document.data.get("format", "retakt-scenario/1") == "retakt-scenario/1":
        beside = path.parent / reference
        found = beside if os.path.isfile(beside) else find_plant and find_plant(reference)
        if not found:
            line, _ = document.locate(("plant",))
            raise InputError(
                f"{path}:{line}: plant: '{reference}' is no file beside the scenario, and no bundled plant"
            )
        document.data["plant"] = load_plant(found)
    return validate(Scenario, document)


def load_result(path: str | PathLike[str]) -> Schedule | Run:
    """Read a schedule or a run, whichever the file holds."""
    document = Document(str(path), read_text(Path(path)))
    is_run = str(document.data.get("format", "")).startswith("retakt-run/") or "executed" in document.data
    return validate(Run, document) if is_run else validate(Schedule, document)
