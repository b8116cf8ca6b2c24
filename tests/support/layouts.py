def workers(layout):
    """The vehicles that can get to every station."""
    stations = layout._stations.values()
    return [vehicle for vehicle in layout._vehicles if all(layout.reaches(vehicle, node) for node in stations)]
