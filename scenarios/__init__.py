"""The closed loop, policies compared in it, and the bundled plants and scenarios."""

from typing import TYPE_CHECKING, Any

from .bundled import open_plant, open_scenario

if TYPE_CHECKING:
    from .loop import run, simulate
    from .replaying import replay
    from .studies.study import compare

__all__ = ["compare", "open_plant", "open_scenario", "replay", "run", "simulate"]


def __getattr__(name: str) -> Any:
    # The loop brings Numba and the broker with it, which a program that only opens a file should not wait for.
    if name in ("run", "simulate"):
        from . import loop

        return getattr(loop, name)
    if name == "replay":
        from .replaying import replay

        return replay
    if name == "compare":
        from .studies.study import compare

        return compare
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
