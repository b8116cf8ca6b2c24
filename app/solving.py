"""The solve command."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Annotated, Any

import typer

from ..scenarios.bundled import open_plant
from . import options as opt
from .summaries import show_schedule
from .terminal import announce_compilation, check_writable, deliver, figure, note


def solve(
    plant: opt.PlantName,
    time: opt.Seconds = 1.0,
    states: opt.States = None,
    threads: opt.Threads = None,
    memory: opt.Memory = opt.DEFAULT_MEMORY,
    algorithm: Annotated[str, typer.Option(metavar="A", help="auto or beam.")] = "auto",
    objective: opt.Objective = None,
    seed: Annotated[int, typer.Option(min=0, metavar="N", help="Varies the search.")] = 0,
    as_json: opt.AsJson = False,
    output: opt.Output = None,
) -> None:
    """Plan offline. Ctrl-C ends the search with the best plan so far."""
    model = open_plant(plant)
    check_writable(output)
    from ..controller import solving

    choices: dict[str, Any] = {"objective": objective, "algorithm": algorithm, "threads": threads, "seed": seed}
    with _interruption() as interrupted:
        schedule = solving.solve(
            model,
            time=time,
            states=states,
            memory=memory,
            stop=interrupted.is_set,
            progress=lambda seconds, value: note(f"{seconds:9.3f} s  {figure(value)}", "dim"),
            compiling=announce_compilation,
            **choices,
        )
    if not as_json:
        show_schedule(model, schedule)
    deliver(schedule, as_json, output)


@contextmanager
def _interruption() -> Iterator[threading.Event]:
    """The first Ctrl-C sets the event. A second one ends the program."""
    interrupted = threading.Event()

    def on_interrupt(*_: object) -> None:
        interrupted.set()
        signal.signal(signal.SIGINT, usual)

    usual = signal.signal(signal.SIGINT, on_interrupt)
    try:
        yield interrupted
    finally:
        signal.signal(signal.SIGINT, usual)
