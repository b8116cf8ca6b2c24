"""A plant's net with names, as a net of the user's own, so that it can be exported."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable

from ..errors import InputError
from ..nets.limits import lacking_in_nets
from ..nets.net import NOWHERE, Net
from ..nets.plant_net import PlantNet
from ..nets.situations import JobPosition
from ..nets.zones import ZoneNet
from ..plans.snapshot import Snapshot
from ..plans.timeline import Timeline
from ..schema.plant import Plant
from ..times import plain, units
from .net import Arc, PetriNet, Quota


def net_of_plant(plant: Plant, has_zones: bool, on_note: Callable[[str], object]) -> tuple[PetriNet, Net]:
    """With names, and as the searches take it. `on_note` hears of what the first lacks."""
    if not plant.orders:
        raise InputError(f"{plant.name} has no orders, so its net is empty")
    timeline = Timeline(plant, Snapshot.initial(plant))
    if lack := lacking_in_nets(timeline, "makespan"):
        raise InputError(f"{plant.name} has {lack}, which its Petri net cannot state")
    plant_net = PlantNet(timeline, "makespan")
    net, deeds = plant_net.net, [decision.move for decision in plant_net.decisions]
    if has_zones and plant.has_guide_paths:
        zones = ZoneNet(plant_net, on_call=False)
        net, deeds = zones.net, [deeds[deed.original] if deed.kind == "other" else deed.kind for deed in zones.deeds]
        if plant.transport and plant.transport.conflicts:
            on_note("The net leaves out that lanes which cross or come near each other exclude each other.")
    elif plant.has_guide_paths:
        on_note("In this net the vehicles never meet. --zones net has them drive zone by zone.")
    if plant.hours.calendars:
        on_note("The net leaves out calendars, and the windows in which resources are unavailable.")
    return _named(net, plant.name or "plant", deeds), net


def _named(net: Net, name: str, deeds: Iterable[str]) -> PetriNet:
    """`deeds` has a word for each transition. A lead arc gives a transition for each place that it may take from."""
    petri, seen, stamps = PetriNet(name), Counter[str](), defaultdict(list)

    def unique(text: str) -> str:
        while seen[text]:
            seen[text] += 1
            text = f"{text} ({seen[text]})"
        seen[text] = 1
        return text

    for place, stamp in net.marking:
        stamps[place].append(plain(units(stamp)))
    places = [unique(_label(place.name)) for place in net.places]
    for number, place in enumerate(places):
        petri.add_place(place, stamps[number])
    for each, deed in zip(net.transitions, deeds, strict=True):
        label, inputs = f"{deed}: {places[each.source]}", [Arc(places[at]) for at in each.taken]
        outputs = [Arc(places[at], 1, None if time == each.duration else units(time)) for at, time in each.outputs]
        outputs += [Arc(places[each.target])] if each.target != NOWHERE else []
        rest = {"outputs": outputs, "duration": units(each.duration), "earliest": units(each.earliest)}
        if each.lead == NOWHERE:
            petri.add_transition(unique(label), inputs, **rest)
            continue
        for at, time in enumerate(net.leads[each.lead].times, net.leads[each.lead].first):
            petri.add_transition(
                unique(f"{label}, with {places[at]}"), [*inputs, Arc(places[at], 1, units(time))], **rest
            )
    petri.goal = [Quota((places[at],), 0, 0) for at in sorted(net.job_places())]
    return petri


def _label(name: tuple[object, ...]) -> str:
    if isinstance(name, JobPosition):
        piece = "" if name.piece is None else f" piece {name.piece}"
        return f"{name.kind.part}{piece} stage {name.stage} {name.place} {name.at or ''}".rstrip()
    return " ".join(str(getattr(part, "part", part)) for part in name if part is not None)
