"""The transitions of a job outside a cell: operations, buffers and trips."""

from ..plans.rules import drop_place, is_last, lifts_from_host, room_size, stays_on_host
from ..schema.routes import Task
from .fleet import Fleet
from .net import Load, Transition
from .situations import Builder, Decision, JobPosition


def after_task(builder: Builder, now: JobPosition, task: Task, stage: int) -> JobPosition | None:
    route = builder.plant.routes[now.kind.part]
    if is_last(builder.plant, route, stage):
        return None
    if stays_on_host(builder.plant, route, task, stage):
        return builder.on_host(now, task, stage)
    return builder.in_output(now.kind.having_done(task.step), stage, task.host)


def add_storing(builder: Builder, now: JobPosition) -> None:
    if now.place == "host" and room_size(builder.plant, ("output", now.at or "")) != 0:
        target = builder.place(builder.in_output(now.kind, now.stage, now.at))
        inputs, outputs = builder.rooms("output", now.at), builder.leaving(now, 0)
        builder.add(Decision("store"), Transition(builder.place(now), target, 0, inputs, outputs))


def add_pickups(builder: Builder, fleet: Fleet, now: JobPosition) -> None:
    if now.place == "output" or (now.place == "host" and lifts_from_host(builder.plant, now.at or "")):
        for station in builder.plant.next_stations(builder.route(now), now.stage, now.kind.pins):
            if station != now.at:
                _add_pickup(builder, fleet, now, station)


def add_delivery(builder: Builder, fleet: Fleet, now: JobPosition) -> None:
    station = now.at or ""
    place = drop_place(builder.plant, station)
    host_opens = builder.timeline.availability.opens(("unit", station)) if place == "delivered" else 0
    transition = Transition(
        builder.place(now),
        builder.place(_dropped(builder, now, station)),
        fleet.handling,
        builder.rooms(place, station),
        ((fleet.places[fleet.stand(station)], fleet.handling),),
        earliest=max(host_opens, fleet.opens(station)),
        loads=(Load(fleet.resource, fleet.handling),),
    )
    builder.add(Decision("deliver", target=station), transition)


def _add_pickup(builder: Builder, fleet: Fleet, now: JobPosition, station: str) -> None:
    origin = now.at or ""
    duration = fleet.handling + fleet.trip(fleet.stand(origin), fleet.stand(station))
    outputs = builder.leaving(now, fleet.handling)
    if builder.rooms(drop_place(builder.plant, station), station) or fleet.opens(station) > builder.timeline.earliest:
        decision, target = Decision("fetch", 0, origin, station), JobPosition(now.kind, now.stage, "vehicle", station)
    else:
        decision, target = Decision("transfer", 0, origin, station), _dropped(builder, now, station)
        duration += fleet.handling
        outputs += ((fleet.places[fleet.stand(station)], duration),)
    approach = fleet.shortest_approach[fleet.stand(origin)]
    transition = Transition(
        builder.place(now),
        builder.place(target),
        duration,
        outputs=outputs,
        lead=fleet.leads[fleet.stand(origin)],
        earliest=fleet.opens(origin),
        loads=(Load(fleet.resource, approach + duration, approach),),
    )
    builder.add(decision, transition)


def _dropped(builder: Builder, now: JobPosition, station: str) -> JobPosition | None:
    if station not in builder.plant.hosts:
        return None
    return JobPosition(now.kind, now.stage, drop_place(builder.plant, station), station)
