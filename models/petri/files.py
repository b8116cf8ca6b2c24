"""Nets from files: PNML, incidence matrices and TIMSPAT text."""

import os
import re
from collections.abc import Callable
from pathlib import Path

from ..errors import InputError
from ..files.document import read_text
from ..memory import NO_CAP, capped
from .formats.matrix import matrix_pair, read_matrix_net, rows_of
from .formats.pnml import read_pnml
from .formats.timspat import TRANSITION_FILE, read_timspat
from .net import UNFOLDING_LIMIT, PetriNet

_HEAD_BYTES = 65_536
_PNML_ROOT = re.compile(r"<(\w+:)?pnml[\s>/]")


def load_net(
    path: str | os.PathLike[str],
    *,
    on_note: Callable[[str], object] = lambda text: None,
    limit: int = UNFOLDING_LIMIT,
    memory: float = NO_CAP,
) -> PetriNet:
    """`on_note` hears of whatever in the file the net does not keep. `limit` bounds a coloured net's unfolding.

    One that would take the process past `memory`, in MB, is refused.
    """
    with capped(memory, str(path)):
        return _read_net(Path(path), on_note, limit)


def _read_net(path: Path, on_note: Callable[[str], object], limit: int) -> PetriNet:
    if main := _timspat_main(path):
        coloured = read_timspat(main, on_note)
        try:
            return coloured.unfold(limit)
        except InputError as error:
            has_line = re.match(r".*?\.txt:[0-9]+: ", str(error), re.IGNORECASE)
            raise InputError(str(error) if has_line else f"{main}: {error}") from None
    if pair := matrix_pair(path):
        return read_matrix_net(*pair, on_note)
    if path.suffix.lower() in (".pnml", ".xml") or _looks_like_pnml(path):
        return read_pnml(path, on_note)
    if not os.path.isdir(path):
        read_text(path)  # if it cannot be read, that is the better message
    raise InputError(f"{path}: not a net: expected PNML, NAME_init.txt and NAME_matrix.txt, or TIMSPAT's main.txt")


def is_net_file(path: str | os.PathLike[str]) -> bool:
    """Whether it is meant as a net rather than as a plant. It reads the head of the file at most."""
    path = Path(path)
    if not os.path.isfile(path) and not os.path.isdir(path):
        return False
    if main := _timspat_main(path):
        return os.path.isfile(main.with_name("transition1.txt")) or bool(re.search(r"(^|;)\s*CS\s", _head(main), re.M))
    if pair := matrix_pair(path):
        return all(map(os.path.isfile, pair)) or _looks_like_half_a_pair(path)
    return (path.suffix.lower() == ".pnml" and os.path.isfile(path)) or _looks_like_pnml(path)


def _timspat_main(path: Path) -> Path | None:
    if os.path.isdir(path):
        main = path / "main.txt"
    elif path.name.lower() == "main.txt":
        return path
    elif TRANSITION_FILE.fullmatch(path.name) and os.path.isfile(path):
        main = path.with_name("main.txt")
    else:
        return None
    return main if os.path.isfile(main) else None


def _head(path: Path) -> str:
    """Its ASCII characters, in whichever encoding. A pipe is left unread, since it can be read only once."""
    if not os.path.isfile(path):
        return ""
    try:
        with path.open("rb") as file:
            return file.read(_HEAD_BYTES).replace(b"\0", b"").decode("ascii", "ignore")
    except OSError:
        return ""


def _looks_like_pnml(path: Path) -> bool:
    head = _head(path)
    return head.lstrip().startswith("<") and bool(_PNML_ROOT.search(head))


def _looks_like_half_a_pair(path: Path) -> bool:
    """A shop's file opens with a short header, and has no negative numbers."""
    rows = [words for _, words in rows_of(_head(path))]
    if not all(re.fullmatch(r"-?[0-9.]+", word) for words in rows for word in words):
        return False
    is_init = len(rows) == 3 and len({len(words) for words in rows}) == 1 and len(rows[0]) > 3
    return is_init or any(word.startswith("-") for words in rows for word in words)
