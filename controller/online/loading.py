"""After a restart, the floor must not wait for the compiled code. That loads once the controller is back in charge."""

import threading
import time
from collections.abc import Callable

from .core import Controller

# In seconds. Loading takes the interpreter from the first revision, so it waits for that, but no longer than this.
_HEAD_START, _GLANCE = 0.8, 0.02


def load_later(controller: Controller, load: Callable[[], object]) -> None:
    def work() -> None:
        latest = time.monotonic() + _HEAD_START
        while not controller.is_in_charge and time.monotonic() < latest:
            time.sleep(_GLANCE)
        try:
            load()
        finally:  # if it has failed, a search will say why
            controller.is_loading = False

    controller.is_loading = True
    threading.Thread(target=work, name="retakt-loading", daemon=True).start()
