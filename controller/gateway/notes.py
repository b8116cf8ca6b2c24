"""What the gateway has to remember beside the floor's state. It is written with the messages that it goes with."""

import json
from typing import Any

from ...models.files.journal import Journal


class Notes:
    """Each is JSON, and has a kind and a name."""

    def __init__(self, journal: Journal, run: int) -> None:
        self._journal, self._run = journal, run
        self._notes = {entry.key or "": json.loads(entry.body) for entry in journal.keyed(run, "note")}
        self._changed: set[str] = set()

    def get(self, kind: str, name: str = "") -> Any:
        return self._notes.get(f"{kind}:{name}")

    def set(self, kind: str, name: str, value: Any) -> None:
        """None removes it."""
        if self._notes.get(key := f"{kind}:{name}") != value:
            self._notes[key] = value
            self._changed.add(key)

    def write(self) -> None:
        for key in self._changed:
            if self._notes[key] is None:
                del self._notes[key]
                self._journal.remove(self._run, "note", key)
            else:
                self._journal.replace(self._run, "note", json.dumps(self._notes[key]).encode(), key)
        self._changed.clear()
