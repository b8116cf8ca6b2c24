"""Keeps a controller that has been started without the floor's journal from doing all of the floor's work again."""

import hashlib
import socket
from contextlib import suppress
from os import PathLike
from pathlib import Path

from ...models.errors import InputError
from ...models.files.journal import DEFAULT_NAME, Journal
from ...models.wire.health import Health
from .gateway import new_run_id


class Continuity:
    """`facts` go on the health topic, where the next controller finds them."""

    def __init__(self, journal: str | PathLike[str]) -> None:
        self._path, self._known = Path(journal), None
        with suppress(InputError), Journal(journal) as opened:  # whoever opens it for writing says what is wrong
            self._known = next((run.session for run in reversed(opened.runs())), None)
        self.run = self._known or new_run_id()
        place = hashlib.sha256(f"{socket.gethostname()}:{self._path.resolve()!a}".encode()).hexdigest()[:12]
        self.facts = {
            "run": self.run,
            "journal": self._path.name.encode(errors="replace").decode(),
            "journal_place": place,
        }

    def check(self, last: Health) -> None:
        """To delete a journal, or to name another, is to ask for a new run."""
        name, theirs = self.facts["journal"], last.journal or DEFAULT_NAME
        is_other = last.mode != "plans" and (self._known is None if last.run is None else last.run != self.run)
        is_named = name != theirs and (name != DEFAULT_NAME or self._known is not None)
        if is_other and last.journal_place != self.facts["journal_place"] and not is_named:
            raise InputError(
                f"{self._path}: the floor's last run has its journal, '{theirs}', in another folder or on another"
                " machine; give that file as --journal to go on, or add --new-run to leave that run behind"
            )
