"""The commands. Each imports what it needs when it runs, since Numba and the broker take a second to load."""

import logging
import os
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.metadata import version
from pathlib import Path
from typing import Annotated, Any

import typer

from ..models.errors import RetaktError
from ..models.schema.plant import Plant
from ..models.schema.run import Run
from ..models.wire.tasks import run_loop
from ..models.wire.topics import DEFAULT_PREFIX
from ..scenarios.bundled import open_plant, open_scenario
from . import options as opt
from .brokers import private_broker, read_broker
from .choices import read_settings
from .floor.commands import controller, replay, schema
from .logs import show_log
from .narration import Narrator
from .studies.command import compare
from .summaries import show_run, show_schedule
from .terminal import announce_compilation, check_writable, counted, deliver, figure, note, say
from .warming import warm_up

cli = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)


def run_command() -> None:
    show_log(logging.WARNING)
    try:
        cli(prog_name="retakt")
    except RetaktError as error:
        facts = {"event": "failed", "status": error.exit_status, "style": "red"}
        logging.getLogger("retakt").error("retakt: %s", error, extra=facts)
        sys.exit(error.exit_status)


def _print_version(wanted: bool) -> None:
    if wanted:
        say(f"retakt {version('retakt')}")
        raise typer.Exit


@cli.callback()
def _overview(
    _: Annotated[bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Say which.")] = False,
) -> None:
    """A rescheduling controller for shop floors. Start with `retakt demo`."""


@cli.command()
def demo(broker: opt.OwnBrokerUrl = None) -> None:
    """Show the whole loop on the bundled factory, with no set-up."""
    from .demo import SCENARIO, show_demo

    meeting = private_broker(broker)
    scenario = open_scenario(SCENARIO)
    warm_up(scenario.plant)
    show_demo(scenario, meeting)


@cli.command()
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


@cli.command()
def check(
    plant: opt.PlantName,
    schedule: Annotated[Path, typer.Argument(metavar="SCHEDULE", help="A schedule or a run, as JSON or YAML.")],
) -> None:
    """Say whether a schedule or a run is valid, or which rules it breaks."""
    from ..models import checker, load_result

    model, result = open_plant(plant), load_result(schedule)
    violations = checker.check(model, result)
    for violation in violations:
        say(f"{violation.rule}: {violation.message}")
    if violations:
        say(f"Invalid: {counted(len(violations), 'violation')}.", "bold red")
        raise typer.Exit(1)
    say(f"Valid: makespan {figure(result.makespan)} {model.time_unit}.", "green")


@cli.command()
def run(
    scenario: opt.ScenarioName,
    policy: opt.Policy = "reactive",
    time: opt.Seconds = 1.0,
    states: opt.States = None,
    think: opt.Think = None,
    price: opt.Price = None,
    period: opt.Period = None,
    threads: opt.Threads = None,
    memory: opt.Memory = opt.DEFAULT_MEMORY,
    objective: opt.Objective = None,
    seed: opt.Seed = None,
    speed: opt.Speed = None,
    broker: opt.OwnBrokerUrl = None,
    prefix: Annotated[
        str | None, typer.Option(metavar="TEXT", help="What all topics begin with.", show_default="a new one")
    ] = None,
    connect_timeout: opt.ConnectTimeout = 10.0,
    ca: opt.Ca = None,
    cert: opt.Cert = None,
    key: opt.Key = None,
    login: opt.Login = None,
    as_json: opt.AsJson = False,
    output: opt.Output = None,
) -> None:
    """One closed-loop run over MQTT: in lockstep, or paced with --speed."""
    model = open_scenario(scenario)
    meeting = private_broker(broker, prefix, connect_timeout, ca=ca, cert=cert, key=key, login=login)
    check_writable(output)
    budget = {"time": time, "states": states, "think": think, "threads": threads, "memory": memory}
    settings = read_settings(policy, price=price, period=period, objective=objective, **budget)
    from ..scenarios import loop

    warm_up(model.plant)
    result = loop.run(model, settings, seed=seed, speed=speed, broker=meeting, observer=Narrator(model.plant, note))
    _report(model.plant, result, as_json, output)


cli.command()(compare)
cli.command()(controller)
cli.command()(replay)
cli.command()(schema)


@cli.command()
def plant(
    scenario: opt.ScenarioName,
    broker: opt.BrokerUrl,
    speed: opt.Speed = None,
    seed: opt.Seed = None,
    prefix: opt.Prefix = DEFAULT_PREFIX,
    connect_timeout: opt.ConnectTimeout = 10.0,
    ca: opt.Ca = None,
    cert: opt.Cert = None,
    key: opt.Key = None,
    login: opt.Login = None,
    wait: Annotated[float, typer.Option(min=0, metavar="S", help="Seconds to wait for a silent controller.")] = 60.0,
    as_json: opt.AsJson = False,
    output: opt.Output = None,
) -> None:
    """The emulated shop floor alone. Its clock starts with the first plan."""
    model, meeting = open_scenario(scenario), read_broker(broker, prefix, connect_timeout, ca, cert, key, login)
    check_writable(output)
    from ..plant_sim.service import emulate

    show_log(logging.INFO)
    result = run_loop(emulate(model, meeting, speed=speed, seed=seed, wait=wait, observer=Narrator(model.plant, note)))
    _report(model.plant, result, as_json, output)


@cli.command("list")
def list_bundled(
    every_name: Annotated[bool, typer.Option("--all", help="Name every instance from the literature.")] = False,
) -> None:
    """List the bundled plants and scenarios."""
    from .listing import show_catalogue

    show_catalogue(every_name)


@cli.command()
def soak(
    runs: Annotated[int, typer.Option(min=1, metavar="N", help="How many.")] = 1000,
    seed: Annotated[int, typer.Option(min=0, metavar="N", help="That of the first run; the others count up.")] = 0,
    workers: Annotated[
        int | None, typer.Option(min=1, metavar="N", help="Processes.", show_default="all cores")
    ] = None,
    keep: Annotated[Path | None, typer.Option(metavar="FOLDER", help="Write each failing scenario there.")] = None,
) -> None:
    """Run random plants under random disruptions, and check every run."""
    from .soaking import show_soak

    for name in ("factory", "ex11"):  # between them they need every kernel, so the workers find all compiled
        warm_up(open_plant(name))
    show_soak(range(seed, seed + runs), min(runs, workers or os.cpu_count() or 1), keep)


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


def _report(plant: Plant, result: Run, as_json: bool, output: Path | None) -> None:
    if not as_json:
        show_run(plant, result)
    deliver(result, as_json, output)
    if result.unfinished:
        raise RetaktError(f"the run ended with {counted(len(result.unfinished), 'job')} that had no way forward")
