"""Two habits of Python that hold up a search, and that are put off while one runs.

A full collection stops all threads for 0.1 s or more, though a search makes next to no cycles. And a thread that comes
back from compiled code waits 5 ms for one that runs Python, which is longer than it has worked.
"""

import gc
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

_SWITCH_SECONDS = 0.0002

_lock = threading.Lock()
_searches = 0
_usual = False, 0.0


@contextmanager
def undisturbed() -> Iterator[None]:
    """Lasts until the last search in this process is over."""
    global _searches, _usual
    with _lock:
        if not _searches:
            _usual = gc.isenabled(), sys.getswitchinterval()
            gc.disable()
            sys.setswitchinterval(_SWITCH_SECONDS)
        _searches += 1
    try:
        yield
    finally:
        with _lock:
            _searches -= 1
            if not _searches:
                sys.setswitchinterval(_usual[1])
                if _usual[0]:
                    gc.enable()
