"""The whole loop in one go: a plan, a breakdown, its answer, and what that answer was worth."""

import multiprocessing
import signal
from dataclasses import replace

from rich.table import Table

from ..controller.online.settings import Settings
from ..models.checker import check
from ..models.errors import RetaktError
from ..models.plans.rows import to_schedule
from ..models.plans.totals import Totals
from ..models.schema.plant import Plant
from ..models.schema.run import Run
from ..models.schema.scenario import Scenario
from ..models.wire.broker import Broker
from ..models.wire.messages import ControllerMessage, Plan, PlantMessage
from ..scenarios.bundled import open_scenario
from ..scenarios.loop import run
from .chart import draw
from .narration import Narrator
from .summaries import show_run
from .terminal import console, counted, figure, say

SCENARIO = "factory-breakdown"
# About a second's search. A budget in states gives both policies the very same first plan.
STATES = 5_000_000


def show_demo(scenario: Scenario, broker: Broker | None) -> None:
    plant, narrator = scenario.plant, Narrator(scenario.plant, say)
    _introduce(plant)
    say(f"Plant and controller talk over MQTT, through {broker.url if broker else 'a broker on a loopback port'}.")

    def watch(message: PlantMessage | ControllerMessage) -> None:
        if isinstance(message, Plan) and message.trigger == "start":
            _heading("1. The plan (each | starts an operation or a loaded trip)")
            _draw_plan(plant, message)
            _heading("2. The run")
        narrator(message)

    # Each run keeps one core busy, so the one that is not narrated goes on meanwhile. Ctrl-C ends it from here.
    with multiprocessing.get_context("spawn").Pool(1, signal.signal, (signal.SIGINT, signal.SIG_IGN)) as pool:
        other = pool.apply_async(_run_offline, (broker and replace(broker, prefix=f"{broker.prefix}-offline"),))
        reactive = run(scenario, Settings(policy="reactive", states=STATES), broker=broker, observer=watch)
        offline = other.get()
    for title, result in (("3. What the plant did (x: down)", reactive), ("4. Had it kept the first plan", offline)):
        _require_valid(plant, result)
        _heading(title)
        draw(plant, result.executed, result, until=max(reactive.makespan, offline.makespan))
    _heading("5. The result")
    _compare(plant, offline, reactive)
    say("\nNext: retakt demo --web, retakt list, retakt run factory-bad-morning --web, retakt --help", "dim")


def show_live_demo(scenario: Scenario, broker: Broker | None, speed: float) -> None:
    """There is no second run to compare with, since the user may do anything to this one."""
    _introduce(scenario.plant)
    say("On the page, click a machine, an AGV or a zone to break it, or place a rush order.")
    result = run(scenario, Settings(), speed=speed, broker=broker, observer=Narrator(scenario.plant, say))
    _require_valid(scenario.plant, result)
    show_run(scenario.plant, result)
    say("The run passed the checker.")


def _introduce(plant: Plant) -> None:
    layout = plant.transport.layout if plant.transport else None
    fleet = counted(len(plant.vehicles), "AGV") + (f" on {counted(len(layout.nodes), 'zone')}" if layout else "")
    equipment = f"{counted(len(plant.resources), 'resource')}, {counted(len(plant.cells), 'conveyor cell')}"
    say(f"The {plant.name}: {equipment}, {fleet}, {counted(len(plant.jobs()), 'job')}.", "bold")


def _require_valid(plant: Plant, result: Run) -> None:
    if violations := check(plant, result):
        raise RetaktError(f"the {result.policy} run breaks a rule: {violations[0].message}")


def _run_offline(broker: Broker | None) -> Run:
    return run(open_scenario(SCENARIO), Settings(policy="offline", states=STATES), broker=broker)


def _heading(title: str) -> None:
    say(f"\n{title}", "bold")


def _draw_plan(plant: Plant, plan: Plan) -> None:
    jobs = {job.id: job for job in plant.jobs()}
    draw(plant, to_schedule(plant, jobs, plan.actions, Totals(makespan=plan.makespan), "makespan"))


def _compare(plant: Plant, offline: Run, reactive: Run) -> None:
    table = Table(box=None, pad_edge=False)
    for title in ("", "offline", "reactive", "change"):
        table.add_column(title, justify="right" if title else "left")
    for measure in ("makespan", "tardiness", "flow_time"):
        before, after = getattr(offline, measure), getattr(reactive, measure)
        change = f"{after / before - 1:+.0%}" if before else ""
        table.add_row(f"{measure.replace('_', ' ')} ({plant.time_unit})", figure(before), figure(after), change)
    console().print(table)
    say(f"Both runs passed the checker. With no breakdown, the makespan is {figure(reactive.planned_makespan or 0)}.")
