"""The places of a layout that a vehicle can be in: nodes, and the lanes between them."""

# A segment in either direction: its nodes, in sorted order.
Lane = tuple[str, str]
Place = str | Lane


def lane(origin: str, target: str) -> Lane:
    return (origin, target) if origin < target else (target, origin)
