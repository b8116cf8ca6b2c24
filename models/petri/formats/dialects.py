"""What other tools add to PNML: their times, and the labels that say nothing about a schedule."""

from collections.abc import Iterable, Mapping

from .markup import Element
from .own_labels import TOOL
from .reading import OnNote, number, some_of

_UNDERSTOOD_TOOLS = {TOOL, "ProM", "WoPeD", "StochasticPetriNet", "nupn"}
_UNDERSTOOD_LABELS = {
    *("name", "graphics", "toolspecific", "initialMarking", "capacity", "inscription", "type", "arctype"),
    *("orientation", "arcpath", "tagged", "rate", "timed", "infiniteServer", "priority"),
}


def stated_durations(transitions: Mapping[str, Element], source: str, on_note: OnNote) -> dict[str, float]:
    """The fixed ones. A rate or a distribution is no duration, and its mean would be a guess."""
    fixed: dict[str, float] = {}
    random: list[str] = []
    woped_units: dict[str, str] = {}
    for name, element in transitions.items():
        properties = {each.attributes.get("key"): each for each in element.of_tool("StochasticPetriNet")}
        woped = {each.tag: each for each in element.of_tool("WoPeD")}
        law = properties["distributionType"].text.upper() if "distributionType" in properties else None
        timed = element.label("timed")
        if law == "DETERMINISTIC" and (value := properties.get("distributionParameters")):
            fixed[name] = number(value.text, value.where)
        elif law == "IMMEDIATE" or timed == "false":
            fixed[name] = 0
        elif law or timed == "true" or element.child("rate"):
            random.append(name)
        elif "time" in woped:
            fixed[name] = number(woped["time"].text, woped["time"].where)
            if fixed[name]:
                woped_units[name] = woped["timeUnit"].text if "timeUnit" in woped else ""
    if random:
        on_note(
            f"{source}: a rate or a distribution is not taken as a duration, so there is none for {some_of(random)}"
        )
    if len(set(woped_units.values())) > 1:
        on_note(f"{source}: WoPeD's service times are in different units, so none is taken as a duration")
        fixed = {name: time for name, time in fixed.items() if name not in woped_units}
    elif woped_units:
        on_note(f"{source}: WoPeD's service times are taken as fixed durations, in the unit that they have there")
    if rounded := [name for name, time in fixed.items() if round(time, 3) != time]:
        on_note(f"{source}: the duration is rounded to three decimals for {some_of(rounded)}")
    # Zeros alone would pass for a timed net, and every schedule would take no time.
    return {name: round(time, 3) for name, time in fixed.items()} if any(fixed.values()) else {}


def note_ignored(elements: Iterable[Element], source: str, on_note: OnNote) -> None:
    ignored: dict[str, None] = {}
    priorities: set[str] = set()
    for element in elements:
        for label in element.children:
            tool = label.attributes.get("tool", "")
            if label.tag not in _UNDERSTOOD_LABELS:
                ignored[f"<{label.tag}>"] = None
            elif label.tag == "toolspecific" and tool not in _UNDERSTOOD_TOOLS:
                ignored[f"the labels of the tool '{tool}'"] = None
        for label in element.of_tool("WoPeD"):
            if label.tag == "subprocess" and label.text == "true":
                raise label.error("WoPeD's subprocesses are not supported; draw the net on one level")
            if label.tag == "transitionResource":
                ignored["WoPeD's resources"] = None
            elif label.tag == "probability" and label.text not in ("1", "1.0"):
                ignored["the probabilities of choices"] = None
        properties = element.of_tool("StochasticPetriNet")
        priorities.update(each.text for each in properties if each.attributes.get("key") == "priority")
        priorities.update(filter(None, [element.label("priority")]))
    if len(priorities) > 1:
        ignored["the priorities of transitions"] = None
    if ignored:
        on_note(f"{source}: these play no part in a schedule: {', '.join(list(ignored)[:12])}")
