"""What makes a well-formed plant possible. Each rule may rely on those before it."""

from .plant_data import PlantData
from .rules.cells import check_cells
from .rules.fleet import check_fleet
from .rules.names import check_names
from .rules.orders import MOST_JOBS, check_orders
from .rules.parts import check_parts
from .rules.paths import check_paths
from .rules.pools import check_pools
from .rules.travel import check_travel

__all__ = ["MOST_JOBS", "check_orders", "check_transport", "check_work"]


def check_work(plant: PlantData) -> None:
    """All but transport, which is judged by the stations that this work uses."""
    check_names(plant)
    check_pools(plant)
    _ = plant.hours  # calendars are checked as they are laid out
    check_cells(plant)
    check_parts(plant)
    check_orders(plant, [(order, ("orders", index)) for index, order in enumerate(plant.orders)])


def check_transport(plant: PlantData, used_stations: list[str], loaded_trips: list[tuple[str, str]]) -> None:
    if (transport := plant.transport) is None:
        return
    if transport.layout:
        check_paths(plant, transport, transport.layout, used_stations, loaded_trips)
    else:
        check_travel(plant, transport, loaded_trips)
    check_fleet(transport, loaded_trips)
