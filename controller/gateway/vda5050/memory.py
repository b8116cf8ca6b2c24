"""What is kept in the journal of each vehicle, so that a restart sends the same again, and forgets no doubt."""

from pydantic import BaseModel


class Waypoint(BaseModel):
    """The `drive` ends there, if that is released."""

    node: str
    sequence: int
    drive: str | None = None


class Order(BaseModel):
    """A trip, or the `handling` of a load or a charge on one node, which the vehicle knows by `handling_id`.

    `nodes` are those of the last update, of which so many are `released`. The vehicle may be as far as `reach` from the
    order's very first, or that is given the position `start`.
    It has yet to get to the `pending` nodes. `end` is the last node of the last update that it has
    taken. Before this order, its state had the `earlier_id`, these `cancellations`, and a load if it `was_loaded`.
    It has been charging since the plant's time `charging_since`, and `has_charged` by its battery's word too.
    """

    id: str
    update: int = 0
    nodes: list[Waypoint]
    released: int
    reach: float
    start: tuple[float, float] | None = None
    handling: str | None = None
    handling_id: str | None = None
    pending: list[Waypoint] = []
    is_echoed: bool = False
    end: Waypoint | None = None
    cancellations: list[str] = []
    earlier_id: str
    was_loaded: bool | None
    charging_since: float | None = None
    has_charged: bool = False

    @property
    def horizon(self) -> list[str]:
        return [each.node for each in self.nodes[self.released :]]


class Memory(BaseModel):
    """It has had so many `orders`, the last with the id `last_order`. One that `is_recalled` is to give up its order.
    The order that was `abandoned` so may still turn out to be done. It `has_shown_load` since its last pick.

    It may have stopped on the segment `heading`. An operator has `overruled` that `lastNodeId`. It is out of service
    for the reason `rest`, until that time since 1970 or else until it is reported repaired. Its present pickup or drop
    has had so many `failures`. It `has_left` the aisles since its charge ran low.
    If it `was_told_to_charge` by its last order, it is told to stop before the next.
    """

    orders: int = 0
    order: Order | None = None
    last_order: str | None = None
    abandoned: Order | None = None
    has_shown_load: bool = False
    is_recalled: bool = False
    is_placed: bool = False
    heading: tuple[str, str] | None = None
    overruled: str | None = None
    rest: str | None = None
    rest_until: float | None = None
    failures: int = 0
    has_left: bool = False
    was_told_to_charge: bool = False
