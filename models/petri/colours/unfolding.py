"""A coloured net as a plain one: a place for each colour that can occur, and a transition for each mode."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping

from ...errors import InputError
from ..net import Arc, PetriNet
from .arithmetic import Colour, spelled
from .bindings import ColourIndex, Matcher, Token
from .formulas import Binding, Scope
from .goals import quotas
from .modes import Mode, mode_of
from .parts import ColouredPlace, ColouredTransition, PlaceGoal

# Guards can turn down any number of bindings without the net growing, so the work has a limit of its own.
TRIES_PER_NODE = 25
LEAST_TRIES = 20_000
_STEPS_PER_TRY = 10


class _TooLargeError(InputError):
    pass


def unfold(
    name: str,
    places: Mapping[str, ColouredPlace],
    transitions: Mapping[str, ColouredTransition],
    goal: Mapping[str, PlaceGoal] | None,
    scope: Scope,
    limit: int,
) -> PetriNet:
    unfolding = _Unfolding(places, transitions, scope, limit)
    try:
        unfolding.close_over_colours()
    except InputError as refusal:
        # The fixed point also pairs colours that never meet. So it can run away, as with a counter that only the
        # number of jobs bounds, or fail on a binding that never occurs. The markings themselves settle that.
        unfolding = _Unfolding(places, transitions, scope, limit)
        try:
            unfolding.walk_markings()
        except _TooLargeError:
            raise refusal from refusal.__cause__
    return unfolding.as_net(name, goal)


class _Unfolding:
    def __init__(
        self,
        places: Mapping[str, ColouredPlace],
        transitions: Mapping[str, ColouredTransition],
        scope: Scope,
        limit: int,
    ) -> None:
        self._places, self._transitions, self._scope, self._limit = places, transitions, scope, limit
        self._matchers = {name: Matcher(each, self._spend) for name, each in transitions.items()}
        first = {(name, colour): len(stamps) for name in places for colour, stamps in places[name].stamps.items()}
        self._static = [token for token in first if places[token[0]].kind == "static"]
        self._first = {token: count for token, count in first.items() if places[token[0]].kind != "static"}
        self._tokens: list[Token] = list(self._first)
        self._known = set(self._tokens)
        self._modes: dict[Mode, Binding] = {}
        self._tries: Counter[str] = Counter()
        self._tries_left = max(LEAST_TRIES, TRIES_PER_NODE * limit) + scope.steps // _STEPS_PER_TRY
        self._current = ""
        self._check_size()

    def close_over_colours(self) -> None:
        """Each new colour is tried with those before it, until no mode gives another."""
        index = ColourIndex(self._static)
        takers: dict[str, dict[str, Matcher]] = {place: {} for place in self._places}
        for name, matcher in self._matchers.items():
            for term in self._transitions[name].input_terms:
                takers[term.place][name] = matcher
            self._record(name, matcher.all(index))
        for token in self._tokens:  # it grows meanwhile
            index.add(*token)
            for name, matcher in takers[token[0]].items():
                self._record(name, matcher.using(token, index))

    def walk_markings(self) -> None:
        """Keeps the modes that some reachable marking enables, whatever the times."""
        static = ColourIndex(self._static)
        markings = [frozenset(self._first.items())]
        seen = set(markings)
        for marking in markings:  # it grows meanwhile
            held = dict(sorted(marking))
            index = ColourIndex(held)
            index.of_place.update(static.of_place)
            index.with_value.update(static.with_value)
            self._spend(len(held) + len(self._matchers) + len(static.with_value) // 100)
            for name, matcher in self._matchers.items():
                for mode, binding in self._modes_of(name, matcher.all(index), held):
                    self._keep(mode, binding)
                    self._spend(10 + len(held) // 4)
                    if (after := _fired(held, mode)) not in seen:
                        seen.add(after)
                        markings.append(after)

    def as_net(self, name: str, goal: Mapping[str, PlaceGoal] | None) -> PetriNet:
        net = PetriNet(name)
        names: dict[str, dict[Colour, str]] = {place: {} for place in self._places}
        for place, colour in sorted([*self._tokens, *self._static]):
            names[place][colour] = place + spelled(colour)
        for place in self._places.values():
            for colour, label in names[place.name].items() if place.kind != "static" else ():
                net.add_place(label, place.stamps.get(colour, ()))
        order = {origin: index for index, origin in enumerate(self._transitions)}
        for mode, binding in sorted(self._modes.items(), key=lambda each: (order[each[0].origin], *each[1].values())):
            values = ",".join(f"{variable}={value}" for variable, value in binding.items())
            inputs = [Arc(names[place][colour], count) for (place, colour), count in mode.taken]
            outputs = [
                Arc(names[place][colour], count, None if self._places[place].kind == "timed" else 0)
                for (place, colour), count in mode.given
            ]
            label = f"{mode.origin}({values})" if values else mode.origin
            net.add_transition(label, inputs, outputs, mode.duration, origin=mode.origin, binding=binding)
        if goal is not None:
            net.goal = []
            for place, wanted in goal.items():
                if self._places[place].kind == "static":
                    _check_static_goal(self._places[place], wanted, names[place])
                else:
                    net.goal += quotas(wanted, names[place])
        return net

    def _record(self, name: str, candidates: Iterable[Binding]) -> None:
        for mode, binding in self._modes_of(name, candidates):
            self._keep(mode, binding)

    def _modes_of(
        self, name: str, candidates: Iterable[Binding], held: Mapping[Token, int] | None = None
    ) -> Iterator[tuple[Mode, Binding]]:
        self._current, transition = name, self._transitions[name]
        written = [*transition.guard, *transition.outputs.values(), transition.duration]
        cost = 5 + sum(each.formula.size for each in written if each) // 50
        for inputs in candidates:
            self._spend(cost)
            if found := mode_of(transition, inputs, self._places, held):
                yield found

    def _keep(self, mode: Mode, binding: Binding) -> None:
        if mode not in self._modes:
            self._modes[mode] = binding
            fresh = [token for token, _ in mode.given if token not in self._known]
            self._known.update(fresh)
            self._tokens += fresh
            self._check_size()

    def _spend(self, tries: int) -> None:
        self._tries[self._current] += tries
        self._tries_left -= tries
        if self._tries_left < self._scope.steps // _STEPS_PER_TRY:
            busiest = self._tries.most_common(1)[0][0]
            raise self._too_large(f"transition '{busiest}' has too many bindings to try")

    def _check_size(self) -> None:
        if len(self._tokens) + len(self._modes) > self._limit:
            raise self._too_large(f"the limit is {self._limit:,} in all")

    def _too_large(self, reason: str) -> _TooLargeError:
        causes = [reason]
        for place, count in Counter(place for place, _ in self._tokens).most_common(1):
            last = next(colour for owner, colour in reversed(self._tokens) if owner == place)
            causes.append(f"place '{place}' has {count:,} colours, the latest being {spelled(last)}")
        for origin, count in Counter(mode.origin for mode in self._modes).most_common(1):
            causes.append(f"transition '{origin}' has {count:,} bindings")
        return _TooLargeError(
            f"the unfolding is too large, with {len(self._tokens):,} places and {len(self._modes):,} transitions "
            f"so far: {'; '.join(causes)}. Bound the colours with guards, or raise the limit"
        )


def _fired(held: Mapping[Token, int], mode: Mode) -> frozenset[tuple[Token, int]]:
    after = dict(held)
    for token, count in mode.taken:
        after[token] -= count
    for token, count in mode.given:
        after[token] = after.get(token, 0) + count
    return frozenset(each for each in after.items() if each[1])


def _check_static_goal(place: ColouredPlace, goal: PlaceGoal, names: Mapping[Colour, str]) -> None:
    held = {names[colour]: len(stamps) for colour, stamps in place.stamps.items()}
    for quota in quotas(goal, names):
        count = sum(held[name] for name in quota.places)
        if count < quota.least or (quota.most is not None and count > quota.most):
            raise InputError(f"{goal.where}: the place is static, and its tokens are not these; * stands for any")
