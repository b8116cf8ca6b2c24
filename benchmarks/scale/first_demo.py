"""`retakt demo` with an empty cache of compiled code, as on a new machine. The quick form leaves it out."""

import tempfile
from collections.abc import Iterator

from ..report import Target
from .figures import times_as_long
from .inputs import Inputs
from .processes import seconds_of_command

MOST_SECONDS = 50


def measure(inputs: Inputs) -> Iterator[Target]:
    target = Target("The first `retakt demo`", f"{MOST_SECONDS} s")
    if inputs.quick:
        yield target
        return
    # The demo fails unless its runs pass the checker.
    with tempfile.TemporaryDirectory() as cache:
        first, second = (seconds_of_command("demo", RETAKT_CACHE_DIR=cache) for _ in range(2))
    peer = times_as_long(first, "the second", second)
    yield target._replace(reached=f"{first:.0f} s", met=first <= MOST_SECONDS, peer=peer)
