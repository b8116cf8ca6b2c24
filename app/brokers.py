"""A broker and the way into it, from flags and the environment."""

import os
import re
from pathlib import Path

from ..models.errors import InputError
from ..models.files.document import read_text
from ..models.wire.broker import MOST_PACKET, Broker
from ..models.wire.topics import DEFAULT_PREFIX


def read_broker(
    url: str,
    prefix: str,
    timeout: float = 10.0,
    ca: Path | None = None,
    cert: Path | None = None,
    key: Path | None = None,
    login: Path | None = None,
    max_packet: int = MOST_PACKET,
) -> Broker:
    """A password is never a flag, since other users can read those."""
    username, password = os.environ.get("RETAKT_USERNAME") or None, os.environ.get("RETAKT_PASSWORD") or None
    if login is not None:
        lines = [line for line in re.split("[\r\n]", read_text(login)) if line.strip()]
        if len(lines) != 2:
            raise InputError(f"{login}: expected two lines, with the user name and the password")
        username, password = lines[0].strip(), lines[1]  # a password may begin or end with a space
    return Broker(url, prefix, timeout, username, password, ca, cert, key, max_packet)


def private_broker(
    url: str | None,
    prefix: str | None = None,
    timeout: float = 10.0,
    max_packet: int = MOST_PACKET,
    **files: Path | None,
) -> Broker | None:
    """Unless told otherwise, a run keeps to topics of its own, away from any real plant on the broker."""
    if url is not None:
        return read_broker(
            url, prefix or f"{DEFAULT_PREFIX}/run-{os.urandom(4).hex()}", timeout, max_packet=max_packet, **files
        )
    if prefix is not None:
        raise InputError("--prefix needs --broker: nothing else listens on the broker that a run starts for itself")
    if given := [flag for flag, path in files.items() if path]:
        raise InputError(f"--{given[0]} needs --broker: the broker that a run starts for itself is open, on loopback")
    return None
