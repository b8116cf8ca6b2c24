"""A timed Petri net as its user states it: with names, and with times in the user's unit."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from ..errors import InputError
from ..memory import reserve
from ..schema.base import one_of
from ..times import LARGEST_TIME, ticks, units

MOST_TOKENS = 100_000
UNFOLDING_LIMIT = 20_000
# In bytes.
_PER_NODE, _PER_ARC, _PER_TOKEN = 400, 100, 8


class Place(NamedTuple):
    """`stamps` has the time from which each first token is ready. One that arrives later needs `delay` first."""

    stamps: tuple[float, ...] = ()
    delay: float | None = None


class Arc(NamedTuple):
    """On an output, `time` takes the place of the transition's duration.

    On an input, it is a lead time: the token must have been ready for so long before the firing.
    """

    place: str
    weight: int = 1
    time: float | None = None


class Transition(NamedTuple):
    """If it is unfolded from a coloured net, it stands for the transition `origin` under that `binding`."""

    inputs: tuple[Arc, ...]
    outputs: tuple[Arc, ...]
    duration: float | None = None
    earliest: float = 0
    origin: str | None = None
    binding: Mapping[str, float] | None = None


class Quota(NamedTuple):
    """What the goal asks of some places together. With None for `most`, they may have any number from `least` on."""

    places: tuple[str, ...]
    least: int
    most: int | None


Arcs = Mapping[str, int] | Iterable[str | Arc]


@dataclass
class PetriNet:
    """A transition fires once its tokens are ready. Those that it gives need its duration and their place's delay.

    The makespan is the time by which every firing on the way to the `goal` has all its tokens ready.
    """

    name: str = "net"
    places: dict[str, Place] = field(default_factory=dict)
    transitions: dict[str, Transition] = field(default_factory=dict)
    goal: list[Quota] | None = None

    def add_place(self, name: str, tokens: int | Sequence[float] = 0, delay: float | None = None) -> None:
        """`tokens` is how many are ready at time 0, or the time of each."""
        _check_new(name, self.places, "place")
        what = f"place '{name}'"
        count = len(tokens) if isinstance(tokens, Sequence) else tokens
        _check_count(count, 0, f"{what}: the number of tokens")
        reserve(_PER_NODE + _PER_TOKEN * count, f"more than {len(self.places):,} places and their tokens")
        stamps = tuple(tokens) if isinstance(tokens, Sequence) else (0,) * count
        for time in {*stamps, delay}:
            _check_time(time, what)
        self.places[name] = Place(stamps, delay)

    def add_transition(
        self,
        name: str,
        inputs: Arcs,
        outputs: Arcs,
        duration: float | None = None,
        *,
        earliest: float = 0,
        origin: str | None = None,
        binding: Mapping[str, float] | None = None,
    ) -> None:
        """Arcs are the names of places, or a mapping from those to weights."""
        _check_new(name, self.transitions, "transition")
        what = f"transition '{name}'"
        taken, given = self._arcs(inputs, what), self._arcs(outputs, what)
        reserve(_PER_NODE + _PER_ARC * len(taken + given), f"more than {len(self.transitions):,} transitions")
        for time in (duration, earliest, *(arc.time for arc in (*taken, *given))):
            _check_time(time, what)
        leads = [arc for arc in taken if arc.time]
        if leads and (len(leads) > 1 or sum(arc.weight for arc in taken if arc.place == leads[0].place) > 1):
            raise InputError(f"{what}: only one arc can have a lead time, and it must take one token of its place")
        self.transitions[name] = Transition(taken, given, duration, earliest, origin, binding)

    def set_goal(self, tokens: Mapping[str, int]) -> None:
        """Each place that is named has so many tokens. The others may have any, unless `*` stands for them."""
        named = {place: count for place, count in tokens.items() if place != "*" or place in self.places}
        for place, count in tokens.items():
            one_of(place, self.places if place in named else "*", "place")
            _check_count(count, 0, f"the goal of '{place}'")
        counts = named if len(named) == len(tokens) else dict.fromkeys(self.places, tokens["*"]) | named
        self.goal = [Quota((place,), count, count) for place, count in counts.items()]

    def set_durations(self, times: Mapping[str, float]) -> None:
        """For a transition its duration, and for a place its delay. `*` stands for each transition that has none."""
        origins = {each.origin for each in self.transitions.values() if each.origin}
        for name, time in times.items():
            one_of(name, dict.fromkeys([*origins, *self.transitions, *self.places, "*"]), "transition or place")
            _check_time(time, f"'{name}'")
            if name in self.places and (name in self.transitions or name in origins):
                raise InputError(f"'{name}' is the name of a place and of a transition")
            if name in self.places:
                self.places[name] = self.places[name]._replace(delay=time)
        for name, each in self.transitions.items():
            otherwise = times.get("*") if each.duration is None else each.duration
            self.transitions[name] = each._replace(duration=times.get(name, times.get(each.origin or name, otherwise)))

    @property
    def arcs(self) -> list[Arc]:
        return [arc for each in self.transitions.values() for arc in each.inputs + each.outputs]

    @property
    def is_timed(self) -> bool:
        times = [place.delay for place in self.places.values()]
        for each in self.transitions.values():
            times += [each.duration, *(arc.time or None for arc in (*each.inputs, *each.outputs))]
        return any(time is not None for time in times)

    def check_solvable(self) -> None:
        places, transition = list(self.places) or ["PLACE"], next(iter(self.transitions), "TRANSITION")
        lacks = {}
        if self.goal is None:
            lacks["goal"] = f"Give a place's tokens at the end, as in --goal '{places[-1]}=1', or with set_goal."
        if not self.is_timed:
            lacks["durations"] = (
                f"Give a transition's duration or a place's delay, as in --duration '{transition}=5', or with"
                " set_durations. --duration '*=1' stands for all other transitions."
            )
        if lacks:
            raise InputError(f"the net '{self.name}' has no {' and no '.join(lacks)}. {' '.join(lacks.values())}")

    def delay(self, transition: Transition, output: Arc) -> int:
        """In ticks, from the firing until that arc's tokens are ready."""
        own = transition.duration if output.time is None else output.time
        return ticks(own or 0) + ticks(self.places[output.place].delay or 0)

    def span(self, transition: Transition) -> int:
        """In ticks, from the firing until it is over and all its tokens are ready."""
        return max([ticks(transition.duration or 0), *(self.delay(transition, arc) for arc in transition.outputs)])

    def _arcs(self, arcs: Arcs, what: str) -> tuple[Arc, ...]:
        listed = map(Arc._make, ((*pair, None) for pair in arcs.items())) if isinstance(arcs, Mapping) else arcs
        weights: Counter[tuple[str, float | None]] = Counter()
        for each in [arcs] if isinstance(arcs, str) else listed:
            arc = each if isinstance(each, Arc) else Arc(each)
            one_of(arc.place, self.places, f"place of {what}:")
            _check_count(arc.weight, 1, f"{what}: the weight of the arc of '{arc.place}'")
            weights[arc.place, arc.time] += arc.weight
        return tuple(Arc(place, weight, time) for (place, time), weight in weights.items())


def _check_new(name: object, known: Mapping[str, object], kind: str) -> None:
    if not isinstance(name, str) or not name:
        raise InputError(f"the name of a {kind} must be some text, not {name!r}")
    if name in known:
        raise InputError(f"there are two {kind}s named '{name}'")


def _check_count(count: object, least: int, what: str) -> None:
    if isinstance(count, bool) or not isinstance(count, int) or not least <= count <= MOST_TOKENS:
        raise InputError(f"{what} must be a whole number from {least} to {MOST_TOKENS:,}, not {count!r}")


def _check_time(time: object, what: str) -> None:
    if time is None:
        return
    if isinstance(time, bool) or not isinstance(time, int | float) or not 0 <= time <= LARGEST_TIME:
        raise InputError(f"{what}: a time must be a number from 0 to {LARGEST_TIME:,}, not {time!r}")
    if abs(time - units(ticks(time))) > 1e-9 + 1e-15 * time:
        raise InputError(f"{what}: the time {time} has more than three decimals")
