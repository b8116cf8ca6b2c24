"""A plant or a net from the words on a command line."""

from typing import Annotated, Any

from typer import Argument, Option

from ...models.errors import InputError
from ...models.petri.net import UNFOLDING_LIMIT, PetriNet
from ...models.schema.plant import Plant
from ...scenarios.bundled import open_plant
from ..terminal import note

ModelName = Annotated[
    str,
    Argument(
        metavar="PLANT",
        help="A plant (YAML, JSON, JSPLIB, FJSPLIB), a bundled name, or a net (PNML, matrix files, TIMSPAT text).",
    ),
]
Goals = Annotated[
    list[str] | None,
    Option("--goal", metavar="PLACE=N", help="For a net: a place's tokens at the end; * for all others. Repeatable."),
]
Durations = Annotated[
    list[str] | None,
    Option(
        "--duration",
        metavar="NAME=T",
        help="For a net: a transition's duration or a place's delay; * for each transition with none. Repeatable.",
    ),
]
Limit = Annotated[int, Option(min=1, metavar="N", help="For a coloured net: how large its unfolding may be.")]


def open_model(
    reference: str,
    memory: float,
    goals: list[str] | None = None,
    durations: list[str] | None = None,
    limit: int = UNFOLDING_LIMIT,
) -> Plant | PetriNet:
    from ...models.petri.files import is_net_file, load_net

    if not is_net_file(reference):
        if goals or durations:
            raise InputError(f"--goal and --duration are for a Petri net, and '{reference}' is none")
        return open_plant(reference, memory=memory)
    net = load_net(reference, on_note=lambda text: note(text, "yellow"), limit=limit, memory=memory)
    if goals:
        counts: dict[str, Any] = _numbers(goals, "a goal is PLACE=N, such as done=2")
        net.set_goal({place: int(count) if count.is_integer() else count for place, count in counts.items()})
    if durations:
        net.set_durations(_numbers(durations, "a duration is NAME=T, such as drill=2.5"))
    return net


def _numbers(arguments: list[str], form: str) -> dict[str, float]:
    numbers = {}
    for argument in arguments:
        name, _, number = argument.rpartition("=")
        if name in numbers:
            raise InputError(f"'{name}' is given twice")
        try:
            numbers[name] = float(number if name else "")
        except ValueError:
            raise InputError(f"{form}, and not '{argument}'") from None
    return numbers
