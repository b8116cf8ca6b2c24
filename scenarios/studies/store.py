"""Replications on disk, a line for each as it finishes, so that an interrupted study goes on where it stopped."""

import json
from pathlib import Path

from ...models.errors import InputError
from ...models.schema.comparison import Replication

_HEADER = b'{"format": "retakt-study/1"}\n'


class Store:
    """Without a `path`, it keeps nothing. Failures are not kept, so they are tried again."""

    def __init__(self, path: Path | None) -> None:
        self._path = path
        self.known: dict[str, Replication] = {}
        if path is not None:
            self._read(path)

    def add(self, key: str, replication: Replication) -> None:
        self.known[key] = replication
        if replication.error is None:
            self._append(f'{{"key": "{key}", "replication": {replication.to_json()}}}\n'.encode())

    def _read(self, path: Path) -> None:
        try:
            content = path.read_bytes() if path.exists() else b""
        except OSError as error:
            raise InputError(f"{path}: cannot read it: {error.strerror}") from None
        if not content:
            self._append(b"")
            return
        header, *lines = content.removeprefix(b"\xef\xbb\xbf").splitlines()
        if header.strip() != _HEADER.strip():
            raise InputError(f"{path}:1: it is no retakt-study/1 file, so it is left as it is")
        for line in lines:
            try:
                entry = json.loads(line)
                self.known[entry["key"]] = Replication.model_validate(entry["replication"])
            except (ValueError, LookupError, TypeError):
                continue  # an interruption cut it short, so that replication is run again
        if not content.endswith(b"\n"):
            self._append(b"\n")

    def _append(self, line: bytes) -> None:
        if self._path is not None:
            try:
                with self._path.open("ab") as file:
                    # The same study in another process removes its file in the cache when it is complete.
                    file.write(line if file.tell() else _HEADER + line)
            except OSError as error:
                raise InputError(f"{self._path}: cannot write there: {error.strerror}") from None
