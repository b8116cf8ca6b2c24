"""A broker and the `retakt` command as processes of their own."""

import os
import shutil
import socket
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from retakt.models import InputError

RETAKT = (sys.executable, "-m", "retakt.app")


@contextmanager
def started(*command: object) -> Iterator[subprocess.Popen[bytes]]:
    with subprocess.Popen([*map(str, command)], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        try:
            yield process
        finally:
            process.kill()


@contextmanager
def mosquitto() -> Iterator[str]:
    """Yields its URL."""
    program = shutil.which("mosquitto", path=os.pathsep.join([os.environ.get("PATH", ""), "/usr/sbin"]))
    if program is None:
        raise InputError("mosquitto must be installed")
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    with tempfile.TemporaryDirectory() as folder:
        settings = Path(folder, "mosquitto.conf")
        settings.write_text(f"listener {port} 127.0.0.1\nallow_anonymous true\n")
        with started(program, "-c", settings):
            yield f"mqtt://127.0.0.1:{port}"


def peak_megabytes(process: subprocess.Popen[bytes]) -> float:
    """The most that it has had resident so far, as Linux tells. 0 once it has ended."""
    return megabytes(process.pid, "VmHWM")


def megabytes(pid: int, field: str) -> float:
    """A size from the status that Linux keeps of a process."""
    lines = Path(f"/proc/{pid}/status").read_text().splitlines()
    return next((int(line.split()[1]) * 1024 / 1e6 for line in lines if line.startswith(field)), 0)
