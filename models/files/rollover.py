"""A journal that stays small: when it is full, its entries go into a numbered file beside it.

Each step can be cut off and done again. The entries leave the journal only once their file is whole and on disk.
"""

import os
import secrets
from os import PathLike
from pathlib import Path

from ..errors import InputError, RetaktError
from .journal import Entry, Journal

DEFAULT_MEGABYTES = 32
# These stay, so many of each, for an answer or a repeat that is yet to come.
_RECENT = {"plan": 4, "receipt": 5000, "finished": 1000, "plant": 1}
# These go into an index as well, so that an order counts once for ever.
_INDEXED = "order", "cancel"


def earlier_files(journal: Journal) -> list[Path]:
    """Those that it has rolled over into, the oldest first. They may have been moved or deleted since."""
    return [_beside(journal, f"{number:04}") for number in range(1, journal.setting("user_version") + 1)]


class RollingJournal(Journal):
    """For writing."""

    def __init__(self, path: str | PathLike[str], megabytes: float = DEFAULT_MEGABYTES) -> None:
        if not megabytes > 0:
            raise InputError(f"the size of the journal must be above 0 MB, not {megabytes:g}")
        self._index: Journal | None = None
        super().__init__(path, writing=True)
        self._most, self._least = megabytes * 1e6, 0

    @property
    def is_full(self) -> bool:
        return self._size() > max(self._most, 2 * self._least)

    def close(self) -> None:
        if self._index:
            self._index.close()
        super().close()

    def open_index(self) -> None:
        """From now on, `find` knows all orders."""
        if self.setting("user_version") and not self._index:
            if not (path := _beside(self, "orders")).exists():
                raise InputError(f"{self.path}: it needs {path.name} beside it, which lists its earlier orders")
            self._index = Journal(path, writing=True)

    def find(self, run: int, kind: str, key: str) -> Entry | None:
        found = super().find(run, kind, key)
        return found or (self._index.find(run, kind, key) if self._index and kind in _INDEXED else None)

    def roll_over(self) -> None:
        """The last step lasts only with the next `commit`, so the caller can add what the new file begins with."""
        if not self.setting("application_id"):  # so that a new journal of this name replaces no file of an old one
            self._ask(f"PRAGMA application_id = {secrets.randbelow(2**31 - 1) + 1}")
        self.commit()
        number = self.setting("user_version") + 1
        self._copy_to(_beside(self, f"{number:04}"))
        self._index = index = self._index or Journal(_beside(self, "orders"), writing=True)
        for (run,) in self._ask("SELECT DISTINCT run FROM entries").fetchall():
            for entry in (each for kind in _INDEXED for each in self.keyed(run, kind)):
                if index.find(run, entry.type, entry.key or "") is None:
                    index.add(run, entry.type, entry.body.encode(), key=entry.key)
        index.commit()
        recent = "SELECT number FROM (SELECT number FROM entries WHERE type = ? ORDER BY number DESC LIMIT ?)"
        kept = " UNION ".join([recent] * len(_RECENT))
        values = (value for pair in _RECENT.items() for value in pair)
        self._ask(f"DELETE FROM entries WHERE type NOT IN ('checkpoint', 'note') AND number NOT IN ({kept})", *values)
        self._ask("UPDATE entries SET seq = NULL")
        self._ask(f"PRAGMA user_version = {number}")
        self._least = self._size()

    def commit(self) -> None:
        has_changes = self.has_changes
        super().commit()
        if has_changes and self.setting("freelist_count") * self.setting("page_size") > 2 * max(
            self._most, self._least
        ):
            self._ask("VACUUM")  # it had grown far beyond its size

    def _size(self) -> int:
        return (self.setting("page_count") - self.setting("freelist_count")) * self.setting("page_size")

    def _copy_to(self, path: Path) -> None:
        draft = path.with_name(f"{path.name}.draft")
        try:
            draft.unlink(missing_ok=True)
            self._ask("VACUUM INTO ?", str(draft))
            with draft.open("r+b") as file:
                os.fsync(file.fileno())
            draft.replace(path)
        except OSError as error:
            raise RetaktError(f"{path}: cannot roll the journal over into it: {error.strerror}") from None


def _beside(journal: Journal, ending: str) -> Path:
    path = journal.path.resolve()
    return path.with_name(f"{path.name}.{journal.setting('application_id'):08x}.{ending}")
