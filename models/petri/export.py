"""A net as text for other tools: PNML to edit and analyse, Graphviz to draw."""

from collections import Counter
from collections.abc import Iterable, Mapping
from urllib.parse import quote
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from ..memory import require
from ..times import plain
from .formats.own_labels import TOOL, VERSION
from .net import Arc, PetriNet, Place, Quota

_GRAMMAR = "http://www.pnml.org/version-2009/grammar"
_GRID = 120
# In bytes, for each place, transition and arc.
_IN_PNML, _IN_GRAPHVIZ = 3000, 600


def to_pnml(net: PetriNet, final_marking: bool = False) -> str:
    """A standard P/T net. Times and the goal are in elements that other tools pass over.

    With `final_marking`, an exact goal is also written as pm4py and ProM read it, which is outside the standard.
    """
    _require_room(net, _IN_PNML)
    root = Element("pnml", xmlns=f"{_GRAMMAR}/pnml")
    top = SubElement(root, "net", id="net", type=f"{_GRAMMAR}/ptnet")
    _label(top, "name", _shown(net.name))
    page = SubElement(top, "page", id="page")
    ids = _place_ids(net)
    shown = Counter(map(_shown, [*net.places, *net.transitions]))
    positions = _positions(net)
    for name, place in net.places.items():
        node = _node(page, "place", ids[name], name, positions["place", name])
        if place.stamps:
            _label(node, "initialMarking", str(len(place.stamps)))
        stamps = " ".join(str(plain(stamp)) for stamp in place.stamps) if any(place.stamps) else None
        _own_labels(node, name=_exact(name, shown), delay=place.delay, stamps=stamps)
    arcs: list[tuple[str, str, Arc]] = []
    for index, (name, each) in enumerate(net.transitions.items(), 1):
        _own_labels(
            _node(page, "transition", f"t{index}", name, positions["transition", name]),
            name=_exact(name, shown),
            duration=each.duration,
            earliest=each.earliest or None,
            origin=None if each.origin is None else _escaped(each.origin),
            binding=None if each.binding is None else _binding(each.binding),
        )
        arcs += [(ids[arc.place], f"t{index}", arc) for arc in each.inputs]
        arcs += [(f"t{index}", ids[arc.place], arc) for arc in each.outputs]
    for index, (source, target, arc) in enumerate(arcs, 1):
        element = SubElement(page, "arc", id=f"a{index}", source=source, target=target)
        if arc.weight != 1:
            _label(element, "inscription", str(arc.weight))
        _own_labels(element, time=arc.time)
    _add_goal(top, net, ids, final_marking)
    indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(root, encoding="unicode")}\n'


def to_graphviz(net: PetriNet) -> str:
    """Places are ovals, with a double line if the goal wants tokens there. Transitions are boxes."""
    _require_room(net, _IN_GRAPHVIZ)
    lines = [f"digraph {_quoted([net.name])} {{", "  rankdir=LR;"]
    lines += [f'  {kind} [fontname="Helvetica", fontsize=11];' for kind in ("node", "edge")]
    ids = _place_ids(net)
    wanted = {place for quota in net.goal or () if quota.least for place in quota.places}
    for name, place in net.places.items():
        style = ", peripheries=2" * (name in wanted) + ', style=filled, fillcolor="#fff2c2"' * bool(place.stamps)
        lines.append(f"  {ids[name]} [shape=ellipse, label={_quoted(_place_lines(name, place))}{style}];")
    for index, (name, each) in enumerate(net.transitions.items(), 1):
        label = [name, *_timed("takes", each.duration or None), *_timed("from", each.earliest or None)]
        lines.append(f'  t{index} [shape=box, style=filled, fillcolor="#dde3ea", label={_quoted(label)}];')
        lines += [f"  {ids[arc.place]} -> t{index}{_arc_label(arc, 'lead')};" for arc in each.inputs]
        lines += [f"  t{index} -> {ids[arc.place]}{_arc_label(arc, 'after')};" for arc in each.outputs]
    return "\n".join([*lines, "}", ""])


def _require_room(net: PetriNet, size: int) -> None:
    count = len(net.places) + len(net.transitions) + len(net.arcs)
    require(size * count, f"{count:,} places, transitions and arcs to write")


def _place_ids(net: PetriNet) -> dict[str, str]:
    return {name: f"p{index}" for index, name in enumerate(net.places, 1)}


def _shown(name: str) -> str:
    """On one line, and without the characters that XML cannot hold."""
    return "".join(char if char.isprintable() else "\ufffd" for char in " ".join(name.split()))


def _escaped(text: str) -> str:
    return "".join(
        char if char.isprintable() and char not in "% " else quote(char, errors="surrogatepass") for char in text
    )


def _exact(name: str, shown: Mapping[str, int]) -> str | None:
    """Only where the standard label would not bring the name back."""
    return None if name and _shown(name) == name and shown.get(name, 1) == 1 else _escaped(name)


def _binding(binding: Mapping[str, float]) -> str:
    return " ".join(f"{_escaped(name).replace('=', '%3D')}={value}" for name, value in binding.items())


def _label(owner: Element, tag: str, text: str, **attributes: str) -> None:
    SubElement(SubElement(owner, tag, attributes), "text").text = text


def _node(page: Element, tag: str, key: str, name: str, position: tuple[int, int]) -> Element:
    node = SubElement(page, tag, id=key)
    _label(node, "name", _shown(name))
    SubElement(SubElement(node, "graphics"), "position", x=str(position[0]), y=str(position[1]))
    return node


def _positions(net: PetriNet) -> dict[tuple[str, str], tuple[int, int]]:
    """Columns by distance from the first tokens. Without positions, editors pile all nodes on one spot."""
    after: dict[tuple[str, str], list[tuple[str, str]]] = {("place", name): [] for name in net.places}
    for name, each in net.transitions.items():
        after["transition", name] = [("place", arc.place) for arc in each.outputs]
        for arc in each.inputs:
            after["place", arc.place].append(("transition", name))
    queue = [("place", name) for name, place in net.places.items() if place.stamps]
    columns = dict.fromkeys(queue, 1)
    for node in queue:  # it grows meanwhile
        for other in after[node]:
            if other not in columns:
                columns[other] = columns[node] + 1
                queue.append(other)
    rows: Counter[int] = Counter()
    positions = {}
    for node in after:
        column = columns.get(node, 1)
        rows[column] += 1
        positions[node] = (column * _GRID, rows[column] * _GRID)
    return positions


def _own_labels(owner: Element, **labels: str | float | None) -> None:
    if given := {tag: value for tag, value in labels.items() if value is not None}:
        block = SubElement(owner, "toolspecific", tool=TOOL, version=VERSION)
        for tag, value in given.items():
            SubElement(block, tag).text = value if isinstance(value, str) else str(plain(value))


def _add_goal(top: Element, net: PetriNet, ids: Mapping[str, str], final_marking: bool) -> None:
    _own_labels(top, name=_exact(net.name, {}), goal=None if net.goal is None else "")
    goal = top.find("toolspecific/goal")
    if goal is None or net.goal is None:
        return
    for places, least, most in net.goal:
        bounds = {"tokens": least} if least == most else {"least": least, "most": most}
        attributes = {key: str(count) for key, count in bounds.items() if count is not None}
        SubElement(goal, "quota", {"places": " ".join(ids[place] for place in places)} | attributes)
    counts = _exact_counts(net.goal)
    if final_marking and counts.keys() == net.places.keys():
        marking = SubElement(SubElement(top, "finalmarkings"), "marking")
        for place in filter(counts.get, counts):
            _label(marking, "place", str(counts[place]), idref=ids[place])


def _exact_counts(goal: list[Quota]) -> dict[str, int]:
    """For each place whose tokens the goal fixes. Empty if no marking with those counts meets it."""
    counts = {place: 0 for quota in goal if quota.most == 0 for place in quota.places}
    for places, least, most in goal:
        free = [place for place in places if place not in counts]
        if least == most and len(free) == 1:
            counts[free[0]] = max(0, least - sum(counts.get(place, 0) for place in places))
    for places, least, most in goal:
        total = sum(counts.get(place, 0) for place in places)
        if total < least or (most is not None and total > most):
            return {}
    return counts


def _timed(word: str, time: float | None) -> list[str]:
    return [] if time is None else [f"{word} {plain(time)}"]


def _place_lines(name: str, place: Place) -> list[str]:
    count = len(place.stamps)
    tokens = "\u25cf" * count if count <= 3 else f"{count} \u25cf"
    if any(place.stamps):
        tokens += " at " + ", ".join(str(plain(stamp)) for stamp in place.stamps[:6]) + ", ..." * (count > 6)
    return [name, *([tokens] if count else []), *_timed("delay", place.delay or None)]


def _arc_label(arc: Arc, word: str) -> str:
    lines = [str(arc.weight)] * (arc.weight != 1) + _timed(word, arc.time)
    return f" [label={_quoted(lines)}]" if lines else ""


def _quoted(lines: Iterable[str]) -> str:
    """Graphviz reads escapes and HTML entities even between quotes."""
    texts = (_shown(line).replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;") for line in lines)
    return '"' + "\\n".join(texts) + '"'
