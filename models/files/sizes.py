"""The memory that reading a file takes, judged from its text before anything is parsed."""

import re
import sys
from collections.abc import Iterator
from typing import NamedTuple

# In bytes, for the parsed data and the models that are made of it.
_PER_VALUE, _PER_LIST, _PER_MAPPING = 220, 170, 400
_PER_SHOP_NUMBER, _PER_SHOP_JOB = 700, 4000
# The text itself, the parser's copy, and a long scalar as the parser, the data and the model have it.
_COPIES = 5
_PORTION = 2**20
_COMMENT_LINE = re.compile(r"\n[ \t]*#[^\n\r]*")


class Contents(NamedTuple):
    """`values` has the lists and mappings in it, and no keys."""

    values: int
    lists: int
    mappings: int

    def size(self, text: str) -> int:
        parsed = _PER_VALUE * self.values + _PER_LIST * self.lists + _PER_MAPPING * self.mappings
        return _COPIES * sys.getsizeof(text) + parsed


def guess_contents(text: str) -> Contents:
    """From the punctuation. For JSON it is never too little. YAML may have more, so its parser counts again."""
    marks = dict.fromkeys((",", "[", "{", ": ", "- ", "- {", "- [", ":\n", ":\r"), 0)
    for portion in _portions(text):
        for mark in marks:
            marks[mark] += portion.count(mark)
    in_brackets = marks[","] + marks["["] + marks["{"]
    # An item of a block list that is not in brackets is taken for a mapping, as far as there are keys for that.
    items = min(marks["- "] - marks["- {"] - marks["- ["], marks[": "])
    openings = marks[":\n"] + marks[":\r"]
    return Contents(max(in_brackets, marks[": "] + marks["- "] + openings), marks["["] + openings, marks["{"] + items)


def shop_size(text: str, jobs: int) -> tuple[int, int]:
    """The count of numbers in a JSPLIB, Taillard or FJSPLIB file, and the bytes for reading it."""
    numbers = sum(len(portion.split()) for portion in _portions(text))
    return numbers, _COPIES * sys.getsizeof(text) + _PER_SHOP_NUMBER * numbers + _PER_SHOP_JOB * min(jobs, numbers)


def _portions(text: str) -> Iterator[str]:
    """Without lines of comment, and small enough to take no memory to speak of."""
    return (_COMMENT_LINE.sub("", text[start : start + _PORTION]) for start in range(0, len(text), _PORTION))
