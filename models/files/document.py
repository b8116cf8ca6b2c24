"""A file's text, and YAML or JSON as plain data whose faults can be told with their lines."""

import math
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..memory import require, reserve
from ..schema.base import KeyPath
from .composer import MOST_NESTING, Composer
from .json_data import json_as_yaml, read_json
from .lines import locate
from .sizes import guess_contents

MOST_BYTES = 64 * 2**20

# One character beyond ASCII can make each take four bytes, and the decoder then copies what it has.
_DECODING = 7


# So that a command can refuse to write over its input.
files_read: set[Path] = set()


def read_text(path: Path, most_bytes: int = MOST_BYTES) -> str:
    raw = read_bytes(path, most_bytes)
    if not raw.isascii():
        require(_DECODING * len(raw), f"{len(raw) / 1e6:,.0f} MB of text")
    return decode(path, raw)


def read_bytes(path: Path, most_bytes: int = MOST_BYTES) -> bytes:
    try:
        with path.open("rb") as file:
            raw = file.read(most_bytes + 1)
    except OSError as error:
        cause = "a folder, not a file" if os.path.isdir(path) else (error.strerror or str(error)).lower()
        raise InputError(f"{path}: {cause}") from None
    except ValueError:
        raise InputError(f"{str(path)!r}: not a possible file name") from None
    files_read.add(path.absolute())
    if len(raw) > most_bytes:
        raise InputError(f"{path}: larger than {most_bytes // 2**20} MiB")
    return raw


def decode(path: Path, raw: bytes) -> str:
    from charset_normalizer import from_bytes  # commands that read no file need not load it

    # The first encoding that fits every byte wins. The library's statistics are made for prose and misjudge short
    # tables of names, so they get one character and no threshold. Nor does it heed an encoding that the text names.
    match = from_bytes(
        raw,
        cp_isolation=["utf_16", "utf_8", "cp1252"],
        steps=1,
        chunk_size=1,
        threshold=math.inf,
        preemptive_behaviour=False,
    ).best()
    if match is None or "\0" in str(match):
        raise InputError(f"{path}: not a text file in UTF-8, UTF-16 or Windows-1252")
    return str(match)


class Document:
    """It reserves the memory for its data and for the models that are made of it."""

    def __init__(self, source: str, text: str) -> None:
        self.source, self._text = source, text
        self.contents = guess_contents(text)
        require(self.contents.size(text), f"about {self.contents.values:,} values in {len(text) / 1e6:,.0f} MB of text")
        data = read_json(text, MOST_NESTING)
        if data is None:
            composer = Composer(source, json_as_yaml(text))
            data, self.contents = composer.compose(), composer.contents
        if not isinstance(data, dict):
            cause = "the file is empty" if data in (None, "") else "expected keys and values at the top level"
            raise InputError(f"{source}:1: {cause}")
        reserve(self.contents.size(text), f"{self.contents.values:,} values, those that aliases stand for included")
        self.data: dict[str, Any] = data

    def message(self, path: KeyPath, cause: str) -> str:
        return self.messages([(path, cause)])[0]

    def messages(self, faults: Sequence[tuple[KeyPath, str]]) -> list[str]:
        places = locate(json_as_yaml(self._text), [path for path, _ in faults])
        return [
            f"{self.source}:{line}: {field + ': ' if field else ''}{cause}"
            for (line, field), (_, cause) in zip(places, faults, strict=True)
        ]
