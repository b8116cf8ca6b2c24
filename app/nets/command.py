"""The net command."""

import json
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from ...models.errors import InputError
from ...models.memory import spare
from ...models.petri.net import UNFOLDING_LIMIT, PetriNet
from ...models.schema.base import one_of
from ...models.schema.plant import Plant
from .. import options as opt
from ..terminal import announce_compilation, counted, note, say
from ..writing import check_outputs, write
from .reading import Durations, Goals, Limit, ModelName, open_model

if TYPE_CHECKING:
    from ...controller.core.budget import Budget
    from ...controller.literature.census import Count
    from ...controller.literature.search import SearchInput


def net(
    plant: ModelName,
    pnml: Annotated[Path | None, Option(metavar="FILE", help="Write the net as PNML.")] = None,
    final_marking: Annotated[
        bool, Option("--final-marking", help="Add an exact goal to the PNML, for pm4py and ProM.")
    ] = False,
    dot: Annotated[Path | None, Option("--dot", "--graphviz", metavar="FILE", help="Write it for Graphviz.")] = None,
    count: Annotated[
        bool, Option("--count", help="Count the markings. That is the default if no file is to be written.")
    ] = False,
    timed: Annotated[bool, Option("--timed", help="Also count the states of the earliest-time space.")] = False,
    zones: opt.Zones = None,
    goals: Goals = None,
    durations: Durations = None,
    limit: Limit = UNFOLDING_LIMIT,
    time: Annotated[float, Option(metavar="S", help="Seconds for each count.")] = 10.0,
    memory: opt.Memory = opt.DEFAULT_MEMORY,
    as_json: opt.AsJson = False,
) -> None:
    """Export the Petri net of a plant, and count its reachable, dead and basis markings."""
    one_of(zones or "routed", ("routed", "net"), "zones")
    model = open_model(plant, memory, goals, durations, limit)
    if zones and isinstance(model, PetriNet):
        raise InputError("--zones is for a plant")
    check_outputs(pnml, dot)
    from ...controller.core.budget import Budget
    from ...models.petri.export import to_graphviz, to_pnml

    budget = Budget(time, memory=memory)
    if isinstance(model, Plant):
        budget.check_fits(model)
    with budget.capping(f"the net of '{model.name}'"):
        petri, subject = _nets_of(model, has_zones=zones == "net")
        for path, render in ((pnml, partial(to_pnml, final_marking=final_marking)), (dot, to_graphviz)):
            if path is not None:
                write(path, render(petri).encode())
        budget = replace(budget, taken=memory * 1e6 - spare())
    tokens = sum(len(place.stamps) for place in petri.places.values())
    sizes = {"place": len(petri.places), "transition": len(petri.transitions), "token": tokens}
    if not as_json:
        say(f"{petri.name}: {', '.join(counted(size, noun) for noun, size in sizes.items())}", "bold")
    counts = _count(subject, budget, timed) if count or timed or not (pnml or dot) else {}
    if as_json:
        print(
            json.dumps({"format": "retakt-net/1"} | {f"{noun}s": size for noun, size in sizes.items()} | _facts(counts))
        )
    elif counts:
        _show(counts, has_goal=petri.goal is not None)


def _nets_of(model: Plant | PetriNet, has_zones: bool) -> "tuple[PetriNet, SearchInput]":
    from ...controller.literature.census import without_a_goal
    from ...controller.literature.search import SearchInput
    from ...models.petri.lowering import lower
    from ...models.petri.plants import net_of_plant

    if isinstance(model, Plant):
        petri, flat = net_of_plant(model, has_zones, lambda text: note(text, "yellow"))
        return petri, SearchInput(flat)
    subject = SearchInput.of(lower(model))
    return model, subject._replace(net=without_a_goal(subject.net)) if model.goal is None else subject


def _count(subject: "SearchInput", budget: "Budget", timed: bool) -> "dict[str, Count]":
    from ...controller.literature import census
    from ...controller.planner.warmup import warm_up

    warm_up(None, announce_compilation)
    counts = {"reachable": census.count_reachable(subject, budget), "basis": census.count_basis(subject, budget)}
    return counts | ({"timed": census.count_timed(subject, budget)} if timed else {})


def _facts(counts: "dict[str, Count]") -> dict[str, object]:
    if not counts:
        return {}
    facts = {name: each.markings for name, each in counts.items()} | {"dead": counts["reachable"].dead}
    return {**facts, "incomplete": [name for name, each in counts.items() if not each.is_whole]}


def _show(counts: "dict[str, Count]", has_goal: bool) -> None:
    reachable = counts["reachable"]
    lines = [("Reachable markings", reachable.markings, reachable), ("Dead markings", reachable.dead, reachable)]
    titles = {"basis": "Basis markings", "timed": "Timed states"}
    lines += [(title, counts[name].markings, counts[name]) for name, title in titles.items() if name in counts]
    for title, number, own in lines:
        say(f"{title}: {'' if own.is_whole else 'at least '}{number:,}")
    if not has_goal:
        say("The net has no goal, so a marking where it is meant to end counts as dead.", "dim")
    if not all(each.is_whole for each in counts.values()):
        say("Where it says 'at least', --time or --memory ran out, or a marking had too many successors.", "dim")
