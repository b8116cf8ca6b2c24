"""The plants and scenarios that come with retakt. A name stands for one of them unless a file has that name."""

import os
from os import PathLike
from pathlib import Path

from ..models.errors import InputError
from ..models.files import load
from ..models.schema.base import suggestion
from ..models.schema.plant import Plant
from ..models.schema.scenario import Scenario


def _files(folder: str) -> dict[str, Path]:
    return {path.stem: path for path in sorted((Path(__file__).parent / folder).glob("*.yaml"))}


def open_plant(reference: str | PathLike[str]) -> Plant:
    """A plant from a path or a bundled name."""
    return load.load_plant(_find(reference, _files("plants"), "plant"))


def open_scenario(reference: str | PathLike[str]) -> Scenario:
    """A scenario from a path or a bundled name."""
    return load.load_scenario(_find(reference, _files("named"), "scenario"), _files("plants").get)


def _find(reference: str | PathLike[str], bundled: dict[str, Path], what: str) -> Path:
    text = os.fspath(reference)
    if text in bundled and not os.path.isfile(text):
        return bundled[text]
    if os.path.exists(text) or set(text) & set("./\\"):
        return Path(text)
    raise InputError(f"'{text}' is no file and no bundled {what}{suggestion(text, bundled)}")
