"""A place/transition net in PNML, as the standard has it and as tools write it."""

from collections import Counter
from collections.abc import Iterator, Mapping
from pathlib import Path

from ...schema.base import suggestion
from ..net import MOST_TOKENS, Arc, PetriNet, Quota
from .dialects import note_ignored, stated_durations
from .markup import Element, read_markup
from .own_labels import OwnLabels
from .reading import OnNote, located, some_of, whole_number

_REFERENCES = {"referencePlace": "place", "referenceTransition": "transition"}
_HIGH_LEVEL_TYPES = ("symmetricnet", "highlevelnet", "hlpn")
_HIGH_LEVEL_LABELS = ("hlinitialMarking", "hlinscription", "condition")
_HIGH_LEVEL = "high-level PNML is not supported; unfold it to a P/T net, or write it as TIMSPAT text or in Python"


def read_pnml(path: Path, on_note: OnNote) -> PetriNet:
    root = read_markup(path)
    if root.tag != "pnml":
        raise root.error(f"not PNML: the outer element is <{root.tag}>, not <pnml>")
    nets = root.all("net")
    if not nets:
        raise root.error("<pnml> has no <net>")
    if len(nets) > 1:
        on_note(f"{path}: only the first of its {len(nets)} nets is read")
    return _Reader(nets[0], path, on_note).read()


def _contents(container: Element) -> Iterator[Element]:
    for child in container.children:
        if child.tag in ("page", "net"):
            OwnLabels(child)  # a page has none, and one that is put there by mistake must not get lost
            yield from _contents(child)
        else:
            yield child


class _Reader:
    def __init__(self, top: Element, path: Path, on_note: OnNote) -> None:
        self._top, self._path, self._on_note = top, path, on_note
        self._nodes: dict[str, Element] = {}
        self._arcs: list[Element] = []
        self._names: dict[Element, str] = {}
        self._token_class: str | None = None
        self._net = PetriNet()

    def read(self) -> PetriNet:
        self._collect()
        self._resolve_references()
        self._name_nodes()
        own = OwnLabels(self._top)
        name = own.text("name")
        self._net.name = _shown_name(self._top) or self._path.stem if name is None else name
        places = {name: node for node, name in self._names.items() if node.tag == "place"}
        if not places:
            raise self._top.error("the net has no places")
        self._add_places(places)
        self._add_transitions(self._add_rooms(places))
        ids = {key: self._names[node] for key, node in self._nodes.items() if node.tag == "place"}
        goal = own.goal(ids)
        self._net.goal = self._final_marking(ids) if goal is None else goal
        return self._net

    def _collect(self) -> None:
        if any(word in self._top.attributes.get("type", "").lower() for word in _HIGH_LEVEL_TYPES):
            raise self._top.error(_HIGH_LEVEL)
        contents = list(_contents(self._top))
        parts = [each for each in contents if each.tag in ("place", "transition", "arc", *_REFERENCES)]
        note_ignored(parts, str(self._path), self._on_note)
        for element in contents:
            if element.tag.endswith("Arc"):
                raise element.error(f"<{element.tag}> is not supported, only the plain <arc>")
        for element in parts:
            if any(label.tag in _HIGH_LEVEL_LABELS for label in element.children):
                raise element.error(_HIGH_LEVEL)
            if element.tag == "arc":
                self._arcs.append(element)
            elif (first := self._nodes.setdefault(element.required("id"), element)) is not element:
                raise element.error(f"the id '{element.required('id')}' is used at {first.where} already")

    def _resolve_references(self) -> None:
        for key in self._nodes:
            trail: dict[str, Element] = {}
            while (node := self._nodes[key]).tag in _REFERENCES:
                if key in trail:
                    raise node.error(f"the reference '{key}' leads back to itself")
                OwnLabels(node)
                trail[key] = node
                self._node(node, "ref")
                key = node.required("ref")
            for step, reference in trail.items():
                if _REFERENCES[reference.tag] != node.tag:
                    raise reference.error(f"<{reference.tag}> refers to a {node.tag}")
                self._nodes[step] = node

    def _node(self, element: Element, attribute: str) -> Element:
        key = element.required(attribute)
        if key not in self._nodes:
            raise element.error(f"no place or transition has the id '{key}'{suggestion(key, self._nodes)}")
        return self._nodes[key]

    def _name_nodes(self) -> None:
        """A name that several have tells them no longer apart, so they go by their ids."""
        nodes = [node for key, node in self._nodes.items() if node.attributes["id"] == key]
        exact = {node: name for node in nodes if (name := OwnLabels(node).text("name")) is not None}
        names = {node: exact.get(node, _shown_name(node) or node.attributes["id"]) for node in nodes}
        holders: dict[str, list[Element]] = {}
        for node, name in names.items():
            holders.setdefault(name, []).append(node)
        shared = [name for name, group in holders.items() if len(group) > 1]
        renamed: dict[str, None] = {}
        for name in shared:  # it grows when an id is the name of another node
            for node in holders.pop(name, ()):
                if node not in exact and (key := node.attributes["id"]) != name:
                    names[node], renamed[name] = key, None
                    shared.append(key)
        if renamed:
            self._on_note(f"{self._path}: nodes that share a name go by their ids: {some_of(list(renamed))}")
        self._names = names
        for kind in ("place", "transition"):
            for name, count in Counter(name for node, name in exact.items() if node.tag == kind).items():
                if count > 1:
                    raise self._top.error(f"there are two {kind}s named '{name}'")

    def _count(self, element: Element, tag: str, default: int) -> int:
        """PIPE gives a number for each class of token: `Default,3` or `Default,3,Red,0`."""
        text, where = element.label(tag), f"{(element.child(tag) or element).where}: {tag}"
        words = [word.strip() for word in text.split(",")]
        if len(words) % 2 or words[0].lstrip("+-").isdigit():
            return whole_number(text, where) if text else default
        counts = {name: whole_number(count, where) for name, count in zip(words[::2], words[1::2], strict=True)}
        for name in filter(counts.get, counts):
            self._token_class = self._token_class or name
            if name != self._token_class:
                raise element.error(f"several classes of token ('{self._token_class}', '{name}') are not supported")
        return sum(counts.values())

    def _add_places(self, places: Mapping[str, Element]) -> None:
        total = 0
        for name, element in places.items():
            own = OwnLabels(element)
            stamps, delay = own.stamps(), own.time("delay")
            count = self._count(element, "initialMarking", len(stamps or ()))
            if stamps is not None and len(stamps) != count:
                raise element.error(f"place '{name}' has {count} tokens, but {len(stamps)} stamps")
            with located(element.where):
                self._net.add_place(name, stamps or count, delay)
            total += max(count, self._count(element, "capacity", 0))
            if total > 10 * MOST_TOKENS:
                raise element.error(f"the places hold more than {10 * MOST_TOKENS:,} tokens")

    def _add_rooms(self, places: Mapping[str, Element]) -> dict[str, str]:
        """For each place with a capacity, one that has a token for each that would still fit."""
        rooms, taken = {}, set(self._names.values())
        for name, element in places.items():
            if capacity := self._count(element, "capacity", 0):
                held = len(self._net.places[name].stamps)
                if held > capacity:
                    raise element.error(f"place '{name}' has {held} tokens, but a capacity of {capacity}")
                rooms[name] = f"room in {name}"
                while rooms[name] in taken or rooms[name] in self._net.places:
                    rooms[name] += "'"
                with located(element.where):
                    self._net.add_place(rooms[name], capacity - held)
        if rooms:
            self._on_note(f"{self._path}: capacities are kept by added places: {some_of(list(rooms.values()))}")
        return rooms

    def _add_transitions(self, rooms: Mapping[str, str]) -> None:
        labels = {node: OwnLabels(node) for node in self._names if node.tag == "transition"}
        unstated = {self._names[node]: node for node, own in labels.items() if own.time("duration") is None}
        durations = stated_durations(unstated, str(self._path), self._on_note)
        arcs = self._arcs_of_transitions()
        for node, own in labels.items():
            name, (inputs, outputs) = self._names[node], arcs[node]
            gains: Counter[str] = Counter()
            for sign, side in ((-1, inputs), (1, outputs)):
                for arc in side:
                    gains[arc.place] += sign * arc.weight * (arc.place in rooms)
            inputs += [Arc(rooms[place], gain) for place, gain in gains.items() if gain > 0]
            outputs += [Arc(rooms[place], -gain, 0) for place, gain in gains.items() if gain < 0]
            duration, earliest = durations.get(name, own.time("duration")), own.time("earliest") or 0
            origin, binding = own.text("origin"), own.binding()
            with located(node.where):
                self._net.add_transition(
                    name, inputs, outputs, duration, earliest=earliest, origin=origin, binding=binding
                )

    def _arcs_of_transitions(self) -> dict[Element, tuple[list[Arc], list[Arc]]]:
        arcs: dict[Element, tuple[list[Arc], list[Arc]]] = {node: ([], []) for node in self._names}
        for element in self._arcs:
            for kind in (element.label("type"), element.label("arctype")):
                if kind.lower() not in ("", "normal"):
                    raise element.error(f"{kind} arcs are not supported, only normal ones")
            source, target = self._node(element, "source"), self._node(element, "target")
            if source.tag == target.tag:
                raise element.error(f"the arc joins two {source.tag}s")
            weight = self._count(element, "inscription", self._count(element, "weight", 1))
            if not 1 <= weight <= MOST_TOKENS:
                raise element.error(f"the weight of an arc must be from 1 to {MOST_TOKENS:,}, not {weight}")
            time = OwnLabels(element).time("time")
            if source.tag == "place":
                arcs[target][0].append(Arc(self._names[source], weight, time))
            else:
                arcs[source][1].append(Arc(self._names[target], weight, time))
        return arcs

    def _final_marking(self, places: Mapping[str, str]) -> list[Quota] | None:
        markings = []
        for marking in (each for block in self._top.all("finalmarkings") for each in block.all("marking")):
            counts = dict.fromkeys(places.values(), 0)
            for entry in marking.all("place"):
                if (key := entry.required("idref")) not in places:
                    raise entry.error(f"no place has the id '{key}'{suggestion(key, places)}")
                counts[places[key]] = whole_number(entry.text, entry.where)
                if counts[places[key]] < 0:
                    raise entry.error("a number of tokens cannot be negative")
            # Process mining tools write a marking without tokens for a net that has no final one.
            if any(counts.values()):
                markings.append([Quota((name,), count, count) for name, count in counts.items()])
        if len(markings) > 1:
            self._on_note(f"{self._path}: it has {len(markings)} final markings, so none is taken as the goal")
        return markings[0] if len(markings) == 1 else None


def _shown_name(element: Element) -> str:
    return " ".join(element.label("name").split())
