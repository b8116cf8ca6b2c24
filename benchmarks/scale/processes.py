"""Work in a new process."""

import multiprocessing
import os
import subprocess
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from time import perf_counter
from typing import Any, TypeVar

from retakt.models import RetaktError

from ..records import WrongResultError
from ..response.processes import RETAKT

Result = TypeVar("Result")


def in_new_process(function: Callable[..., Result], *arguments: Any) -> Result:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def seconds_of_command(name: str, *arguments: object, **environment: str) -> float:
    """For `retakt NAME ARGUMENTS`, from the start of the process to its end."""
    command, began = [*RETAKT, name, *map(str, arguments)], perf_counter()
    ended = subprocess.run(command, capture_output=True, text=True, env=os.environ | environment, check=False)
    if ended.returncode:
        kind = WrongResultError if name == "check" and ended.returncode == 1 else RetaktError
        raise kind(f"retakt {name} ended with {ended.returncode}: {(ended.stdout + ended.stderr).strip()[-500:]}")
    return perf_counter() - began
