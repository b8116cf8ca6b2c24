"""Results on disk, a file for each, so that an interrupted run goes on where it stopped."""

import os
import platform
import subprocess
from functools import cache
from importlib.metadata import version
from importlib.util import find_spec
from pathlib import Path
from typing import Self

from pydantic import BaseModel, Field


class WrongResultError(Exception):
    """A schedule breaks a rule, or a result contradicts another. No figure can be trusted until that is explained."""


@cache
def describe_setup() -> str:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    packages = ", ".join(f"{name} {version(name)}" for name in ("numba", "ortools", "pyjobshop") if find_spec(name))
    return f"{cores} cores of {_processor()}; Python {platform.python_version()}, {packages}; retakt {_revision()}"


def _processor() -> str:
    listing = Path("/proc/cpuinfo")
    lines = listing.read_text(encoding="utf-8").splitlines() if listing.exists() else []
    names = (line.partition(":")[2].strip() for line in lines if line.startswith("model name"))
    return next(names, platform.processor() or platform.machine())


def _revision() -> str:
    command = ["git", "describe", "--always", "--dirty"]
    try:
        return subprocess.run(
            command, cwd=Path(__file__).parent, capture_output=True, text=True, check=True
        ).stdout.strip()
    except (OSError, subprocess.CalledProcessError):
        return version("retakt")


class Record(BaseModel):
    """It says where it was measured, because a run may be resumed on other code or another machine."""

    setup: str = Field(default_factory=describe_setup)

    @classmethod
    def load(cls, path: Path) -> Self | None:
        return cls.model_validate_json(path.read_bytes()) if path.exists() else None

    def save(self, path: Path) -> None:
        path.parent.mkdir(parents=True, exist_ok=True)
        draft = path.with_suffix(".draft")
        draft.write_text(self.model_dump_json(), encoding="utf-8")
        draft.replace(path)  # so that an interruption leaves no half of a file
