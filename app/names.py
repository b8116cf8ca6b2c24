"""Names that are cut short, and still told apart."""

from collections import Counter
from collections.abc import Iterable
from itertools import pairwise
from os.path import commonprefix

from rich.cells import cell_len, set_cell_size

from .terminal import printable


def shortened(names: Iterable[str], room: int) -> dict[str, str]:
    """Each in so many letters. Of those that begin alike, the part that differs is kept."""
    shown = {name: printable(name).replace("\n", " ") for name in names}
    shared = dict.fromkeys(shown.values(), 0)
    for pair in pairwise(sorted(shared)):
        for text in pair:
            shared[text] = max(shared[text], len(commonprefix(pair)))  # noqa: RUF071 (these are no paths)
    short = {name: _around(text, shared[text], room) for name, text in shown.items()}
    counts = Counter(short.values())
    for number, name in enumerate([name for name, text in short.items() if counts[text] > 1 and text != name], 1):
        short[name] = _cut(short[name], room - len(f"~{number}")) + f"~{number}"
    return short


def _around(text: str, differs_at: int, room: int) -> str:
    if cell_len(text) <= room or cell_len(text[: differs_at + 1]) < room:
        return _cut(text, room)
    head = _cut(text, room // 3 + 1)
    room -= cell_len(head)
    # Show the end if the difference is in it, or else the difference with a little of what leads up to it.
    ending = next(at for at in range(max(0, len(text) - room), len(text) + 1) if cell_len(text[at:]) <= room)
    return head + _cut(text[min(ending, max(0, differs_at - room // 4)) :], room)


def _cut(text: str, room: int) -> str:
    return text if cell_len(text) <= room else set_cell_size(text, max(0, room - 1)).rstrip() + "…"
