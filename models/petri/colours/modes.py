"""What a coloured transition does under one binding."""

from collections import Counter
from collections.abc import Mapping
from typing import Any, NamedTuple

from ...times import LARGEST_TIME
from .arithmetic import settled, storable
from .bindings import Token
from .formulas import Binding
from .parts import ColouredPlace, ColouredTransition

Bag = tuple[tuple[Token, int], ...]


class Mode(NamedTuple):
    """Bindings that merely permute the same tokens have equal modes. Static tokens are no part of one."""

    origin: str
    taken: Bag
    given: Bag
    duration: float | None


def mode_of(
    transition: ColouredTransition,
    inputs: Binding,
    places: Mapping[str, ColouredPlace],
    held: Mapping[Token, int] | None,
) -> tuple[Mode, Binding] | None:
    """With the values of all its variables. None if the guard fails, or a static place has too few tokens.

    Also None if the marking `held` is given and has too few.
    """
    taken: Counter[Token] = Counter()
    for place, weight, items in transition.input_terms:
        colour: Any = tuple(inputs[item] if isinstance(item, str) else item for item in items)
        taken[place, colour] += weight
    read = {token: count for token, count in taken.items() if places[token[0]].kind == "static"}
    if any(len(places[place].stamps[colour]) < count for (place, colour), count in read.items()):
        return None
    if held is not None and any(held[token] < count for token, count in taken.items() if token not in read):
        return None
    binding = {name: inputs[name] for name in transition.variables}
    for part in transition.guard:
        if part.assigns:
            binding[part.assigns] = part.value(binding, settled)
        elif not part.value(binding, settled):
            return None
    given: Counter[Token] = Counter()
    for place, output in transition.outputs.items():
        made: Counter[Token] = Counter()
        for count, colour in output.value(binding):
            try:
                places[place].fit(colour)
            except ValueError as error:
                raise output.error(binding, str(error)) from None
            made[place, colour] += count
        if places[place].kind != "static":
            given.update(made)
        elif dict(made) != {token: count for token, count in read.items() if token[0] == place}:
            raise output.error(binding, f"'{place}' is static, so it must get back the tokens that it gave")
    duration = transition.duration.value(binding, as_time) if transition.duration else None
    used = tuple(sorted(each for each in taken.items() if each[0] not in read))
    return Mode(transition.name, used, tuple(sorted(given.items())), duration), binding


def as_time(value: Any) -> float:
    time = storable(value)
    if not 0 <= time <= LARGEST_TIME:
        raise ValueError(f"a time must be from 0 to {LARGEST_TIME:,}, not {time}")
    return time
