"""The text of an inscription as words, each with its place in the file."""

import re
from typing import Self

from ...errors import InputError

MOST_CHARACTERS = 1_000_000

_WORD = re.compile(r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?|[^\W\d]\w*|&&|\|\||[<>=!]=|\S")
# CPN Tools writes a backtick, and word processors curl the apostrophe and lengthen the minus.
_SPELLINGS = {"`": "'", "\u2019": "'", "\u2018": "'", "\u2032": "'", "\u2212": "-"}


class Located(str):
    """Text that starts on a known line of a file."""

    source: str
    line: int

    def __new__(cls, text: str, source: str = "", line: int = 1) -> Self:
        self = super().__new__(cls, text)
        self.source, self.line = source, line
        return self

    def after(self, count: int) -> "Located":
        return Located(self[count:], self.source, self.line + self.count("\n", 0, count))


def locate(text: object, what: str, offset: int = 0) -> str:
    """The head of a message about that text."""
    return f"{text.source}:{text.after(offset).line}: {what}" if isinstance(text, Located) else what


def is_name(word: str) -> bool:
    return word.isidentifier()


def is_number(word: str) -> bool:
    return word.isascii() and word.removeprefix(".")[:1].isdigit()


class Scanner:
    def __init__(self, text: str, what: str) -> None:
        self._text, self._what = text, what
        self.where = locate(text, what)
        if len(text) > MOST_CHARACTERS:
            raise InputError(f"{self.where}: longer than {MOST_CHARACTERS:,} characters")
        self._words = [(_SPELLINGS.get(word[0], word[0]), word.start()) for word in _WORD.finditer(text)]
        self.position = 0

    def peek(self, ahead: int = 0) -> str:
        """Past the end, the word is empty."""
        at = self.position + ahead
        return self._words[at][0] if at < len(self._words) else ""

    def take(self) -> str:
        word = self.peek()
        self.position += 1
        return word

    def accept(self, word: str) -> bool:
        found = self.peek() == word
        self.position += found
        return found

    def expect(self, word: str) -> None:
        if not self.accept(word):
            raise self.expected(f'"{word}"')

    def name(self) -> str:
        if not is_name(self.peek()):
            raise self.expected("a name")
        return self.take()

    def finish(self) -> None:
        if self.peek():
            raise self.expected('";"' if isinstance(self._text, Located) else "the end")

    def expected(self, wanted: str) -> InputError:
        found = f'"{self.peek()[:40]}"' if self.peek() else "the end"
        return self.error(f"expected {wanted}, not {found}" + ('; "==" compares' if self.peek() == "=" else ""))

    def error(self, cause: str) -> InputError:
        offset = self._words[min(self.position, len(self._words) - 1)][1] if self._words else 0
        return InputError(f"{locate(self._text, self._what, offset)}: {cause}")
