"""The `retakt` command."""

import gc

__all__ = ["main"]


def main() -> None:
    # Numba makes some 200,000 lasting objects as it loads. Looking for garbage among them costs a fifth of the start.
    gc.set_threshold(100_000, 20, 100)
    from .cli import run_command

    run_command()
