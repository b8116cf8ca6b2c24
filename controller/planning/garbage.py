"""A full collection stops all threads for 0.1 s or more, and a search makes many objects but next to no cycles."""

import gc
import threading
from collections.abc import Iterator
from contextlib import contextmanager

_lock = threading.Lock()
_searches = 0
_was_enabled = False


@contextmanager
def uncollected() -> Iterator[None]:
    """Puts off Python's cycle collector until the last search in this process is over."""
    global _searches, _was_enabled
    with _lock:
        if not _searches:
            _was_enabled = gc.isenabled()
            gc.disable()
        _searches += 1
    try:
        yield
    finally:
        with _lock:
            _searches -= 1
            if not _searches and _was_enabled:
                gc.enable()
