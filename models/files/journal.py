"""The SQLite file in which a controller keeps what it has heard and said."""

import json
import os
import sqlite3
import time
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple, Self

from ..errors import InputError, RetaktError
from ..schema.plant import Plant
from ..wire.health import Mode

FORMAT, DEFAULT_NAME = "retakt-journal/1", "retakt.journal"

_TABLES = f"""
BEGIN;
CREATE TABLE about (format TEXT NOT NULL);
INSERT INTO about VALUES ('{FORMAT}');
CREATE TABLE runs (
    number INTEGER PRIMARY KEY, session TEXT NOT NULL UNIQUE, plant TEXT NOT NULL, mode TEXT NOT NULL,
    zero REAL NOT NULL, speed REAL, heard INTEGER NOT NULL, missing INTEGER NOT NULL
);
CREATE TABLE entries (
    number INTEGER PRIMARY KEY, run INTEGER NOT NULL REFERENCES runs, written REAL NOT NULL,
    type TEXT NOT NULL, seq INTEGER, key TEXT, body NOT NULL
);
CREATE UNIQUE INDEX by_seq ON entries (run, seq) WHERE seq IS NOT NULL;
CREATE INDEX by_key ON entries (run, type, key) WHERE key IS NOT NULL;
COMMIT;
"""
# A longer body is a blob, compressed with zlib. Those are plans and states, which shrink to a tenth.
_LONGEST_TEXT = 4096


class RunRow(NamedTuple):
    """`zero` is when the plant's clock was 0, in seconds since 1970.

    Of a plant that numbers its own messages, all up to `heard` have come, but for so many that are `missing`.
    """

    number: int
    session: str
    plant: str
    mode: Mode
    zero: float
    speed: float | None
    heard: int
    missing: int


class Entry(NamedTuple):
    number: int
    type: str
    seq: int | None
    key: str | None
    body: str


class Journal:
    """Nothing that is added lasts until `commit`. Only one process can have it open for `writing`."""

    def __init__(self, path: str | PathLike[str], writing: bool = False) -> None:
        self.path, self._connections, self._lags = Path(path), list[sqlite3.Connection](), False
        if self.path.is_dir() or not (self.path.parent.is_dir() if writing else self.path.exists()):
            raise InputError(f"{path}: {'a folder, not a file' if self.path.is_dir() else 'no such file or folder'}")
        try:
            self._open(writing)
        except (sqlite3.Error, InputError) as error:
            self.close()
            is_other = getattr(error, "sqlite_errorname", "") == "SQLITE_NOTADB"
            raise InputError(f"{path}: {'it is no journal, so it is left as it is' if is_other else error}") from None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        while self._connections:
            self._connections.pop().close()

    def runs(self) -> list[RunRow]:
        return [RunRow(*row) for row in self._ask("SELECT * FROM runs ORDER BY number")]

    def begin(self, session: str, plant: Plant, mode: Mode, zero: float, speed: float | None, heard: int) -> RunRow:
        facts = session, plant.to_json(), mode, zero, speed, heard, 0
        return RunRow(self._ask("INSERT INTO runs VALUES (NULL, ?, ?, ?, ?, ?, ?, ?)", *facts).lastrowid or 0, *facts)

    def note_progress(self, run: int, heard: int, missing: int) -> None:
        self._ask("UPDATE runs SET heard = ?, missing = ? WHERE number = ?", heard, missing, run)

    def set_zero(self, run: int, zero: float) -> None:
        self._ask("UPDATE runs SET zero = ? WHERE number = ?", zero, run)

    def add(self, run: int, kind: str, body: bytes, seq: int | None = None, key: str | None = None) -> None:
        """A second entry with the same `seq` is dropped."""
        stored = zlib.compress(body, 1) if len(body) > _LONGEST_TEXT else body.decode()
        values = run, time.time(), kind, seq, key, stored
        self._ask("INSERT OR IGNORE INTO entries VALUES (NULL, ?, ?, ?, ?, ?, ?)", *values)

    def replace(self, run: int, kind: str, body: bytes, key: str) -> None:
        self.remove(run, kind, key)
        self.add(run, kind, body, key=key)

    def remove(self, run: int, kind: str, key: str) -> None:
        self._ask("DELETE FROM entries WHERE run = ? AND type = ? AND key = ?", run, kind, key)

    def keyed(self, run: int, kind: str) -> Iterator[Entry]:
        return self._entries("run = ? AND type = ? AND key IS NOT NULL", run, kind)

    def without_key(self, run: int, kind: str) -> list[Entry]:
        return list(self._entries("run = ? AND type = ? AND key IS NULL", run, kind))

    def set_key(self, number: int, key: str) -> None:
        self._ask("UPDATE entries SET key = ? WHERE number = ?", key, number)

    def find(self, run: int, kind: str, key: str) -> Entry | None:
        return next(self._entries("run = ? AND type = ? AND key = ? ORDER BY number DESC", run, kind, key), None)

    def latest(self, run: int, kind: str, count: int) -> list[Entry]:
        """Of those with a key, the oldest first."""
        chosen = (
            "SELECT number FROM entries WHERE run = ? AND type = ? AND key IS NOT NULL ORDER BY number DESC LIMIT ?"
        )
        return list(self._entries(f"number IN ({chosen}) ORDER BY number", run, kind, count))

    def plant_at(self, run: int, seq: int) -> Plant | None:
        """The last edit of the run's plant up to that message, if there is any."""
        entry = next(
            self._entries(
                "run = ? AND type = 'plant' AND 0 + key <= ? AND key IS NOT NULL ORDER BY number DESC", run, seq
            ),
            None,
        )
        return entry and Plant.model_validate(json.loads(entry.body))

    def numbered(self, run: int, after: int = -1) -> Iterator[Entry]:
        """The plant's messages, in their order."""
        return self._entries("run = ? AND seq > ? ORDER BY seq", run, after)

    @property
    def has_changes(self) -> bool:
        return self._database.in_transaction

    def setting(self, name: str) -> int:
        return self._ask(f"PRAGMA {name}").fetchone()[0]

    def commit(self) -> None:
        """All then goes from the write-ahead log into the file itself, unless a reader holds that up for now."""
        self._lags |= self.has_changes
        with self._failing():
            self._database.commit()
        if self._lags:
            _, logged, copied = self._ask("PRAGMA wal_checkpoint(PASSIVE)").fetchone()
            self._lags = logged != copied

    def _open(self, writing: bool) -> None:
        address = f"{self.path.absolute().as_uri()}?mode={'rwc' if writing else 'ro'}"
        # A reader needs side files too. Where it cannot make them and there is no log, nobody is writing.
        real = self.path.resolve()
        log = Path(f"{real}-wal")
        if not (writing or os.access(real.parent, os.W_OK) or log.exists()):
            address += "&immutable=1"
        lacks_log = real.exists() and real.stat().st_size > 0 and not (log.exists() and log.stat().st_size)
        self._database = database = sqlite3.connect(address, uri=True)
        self._connections.append(database)
        tables = {name for (name,) in database.execute("SELECT name FROM sqlite_master")}
        if not tables and lacks_log and database.execute("PRAGMA journal_mode").fetchone() == ("wal",):
            raise InputError(f"all its entries are in {log.name}, which is missing; put that beside it")
        if tables or not writing:
            found = database.execute("SELECT * FROM about").fetchone() if "about" in tables else None
            if not found or not str(found[0]).startswith("retakt-journal/"):
                raise InputError("it is no journal, so it is left as it is")
            if found[0] != FORMAT:
                raise InputError(f"it is a {found[0]}, and this retakt knows only {FORMAT}")
        if writing:
            self._lock()
            database.executescript("" if tables else _TABLES)
            database.execute("PRAGMA journal_mode = WAL")  # so that a replay can read it meanwhile
            database.execute("PRAGMA synchronous = FULL")
        else:
            database.execute("BEGIN")  # what it reads stays as it is, even if the journal rolls over

    def _lock(self) -> None:
        """SQLite's own lock works on every system, and goes with the process."""
        lock = sqlite3.connect(f"{self.path.resolve()}.lock", timeout=0.5)
        self._connections.insert(0, lock)
        try:
            lock.execute("PRAGMA journal_mode = OFF")
            lock.execute("BEGIN EXCLUSIVE")
        except sqlite3.OperationalError as error:
            if error.sqlite_errorname != "SQLITE_BUSY":
                raise
            raise InputError("another controller is using this journal") from None

    def _entries(self, condition: str, *values: Any) -> Iterator[Entry]:
        with self._failing():
            query = f"SELECT number, type, seq, key, body FROM entries WHERE {condition}"
            for *head, body in self._ask(query, *values):
                yield Entry(*head, body=body if isinstance(body, str) else zlib.decompress(body).decode())

    def _ask(self, statement: str, *values: Any) -> sqlite3.Cursor:
        with self._failing():
            return self._database.execute(statement, values)

    @contextmanager
    def _failing(self) -> Iterator[None]:
        try:
            yield
        except (sqlite3.Error, zlib.error) as error:
            raise RetaktError(f"{self.path}: cannot use the journal: {error}") from None
