"""After a restart, the floor goes on with its last plan while the compiled code loads."""

import threading
from collections.abc import Callable

from .core import Controller


def load_meanwhile(controller: Controller, load: Callable[[], object]) -> None:
    def work() -> None:
        try:
            load()
        finally:  # if it has failed, a search will say why
            controller.is_loading = False

    controller.is_loading = True
    threading.Thread(target=work, name="retakt-loading", daemon=True).start()
