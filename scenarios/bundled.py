"""The plants and scenarios that come with retakt. A name stands for one of them unless a file has that name."""

import os
from os import PathLike
from pathlib import Path
from typing import NamedTuple

from ..models.errors import InputError
from ..models.files import load
from ..models.memory import NO_CAP
from ..models.schema.base import suggestion
from ..models.schema.plant import Plant
from ..models.schema.scenario import Scenario
from . import due_shop
from .papers import FAMILIES, INSTANCES

_DUE_SHOP = "due-shop"
_GENERATORS = {_DUE_SHOP: due_shop.due_shop, **INSTANCES}


class Entry(NamedTuple):
    name: str
    description: str


class PaperFamily(NamedTuple):
    """Instances from the literature. Each of the `names` is that of a bundled plant."""

    name: str
    description: str
    credit: str
    names: list[str]


class Catalogue(NamedTuple):
    plants: list[Entry]
    scenarios: list[Entry]
    papers: list[PaperFamily]


def catalogue() -> Catalogue:
    """All that is bundled, without loading any of it."""
    papers = [PaperFamily(each.name, each.description, each.credit, list(each.instances)) for each in FAMILIES]
    return Catalogue([*_entries("plants"), Entry(_DUE_SHOP, due_shop.DESCRIPTION)], _entries("named"), papers)


def open_plant(reference: str | PathLike[str], *, memory: float = NO_CAP) -> Plant:
    """A plant from a path or a bundled name. One that would take the process past `memory`, in MB, is refused."""
    text = os.fspath(reference)
    bundled = _is_bundled(text, "plant") and _bundled_plant(text)
    return bundled or load.load_plant(text, memory=memory)


def open_scenario(reference: str | PathLike[str], *, memory: float = NO_CAP) -> Scenario:
    """A scenario from a path or a bundled name, under the same cap."""
    text, files = os.fspath(reference), _files("named")
    return load.load_scenario(files[text] if _is_bundled(text, "scenario") else text, _bundled_plant, memory=memory)


def _files(folder: str) -> dict[str, Path]:
    return dict(sorted((path.stem, path) for path in (Path(__file__).parent / folder).glob("*.yaml")))


def _entries(folder: str) -> list[Entry]:
    """Each file starts with a comment of one line that describes it."""
    return [
        Entry(name, path.read_text(encoding="utf-8").partition("\n")[0].removeprefix("# "))
        for name, path in _files(folder).items()
    ]


def _bundled_plant(name: str) -> Plant | None:
    if name in _GENERATORS:
        return Plant.model_validate({"name": name} | _GENERATORS[name]())
    path = _files("plants").get(name)
    return load.load_plant(path) if path else None


def _is_bundled(text: str, what: str) -> bool:
    """False for what looks like a path, so that the file reader says what is wrong with it."""
    kinds = {"plant": [*_files("plants"), *_GENERATORS], "scenario": list(_files("named"))}
    names = kinds[what]
    if text in names and not os.path.isfile(text):
        return True
    if os.path.exists(text) or set(text) & set("./\\"):
        return False
    if other := next((kind for kind, those in kinds.items() if text in those), None):
        raise InputError(f"'{text}' is a bundled {other}, and a {what} is needed here{suggestion(text, names)}")
    raise InputError(f"'{text}' is no file and no bundled {what}{suggestion(text, names)}")
