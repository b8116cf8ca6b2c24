"""Gives each node of an order the option that ends first."""

from ..compiled.jit import kernel
from ..compiled.tables import Table


@kernel
def assign(nodes: Table, options: Table, gaps: Table, order: Table) -> int:
    """Sets each node's `option`, `duration` and `end`, and uses up the starters. Returns the latest end."""
    latest = 0
    for index in order:
        node = nodes[index]
        job = nodes[node.job_starter]
        for option in range(node.first_option, node.end_option):
            way = options[option]
            lane = nodes[way.starter]
            end = max(job.end, lane.end + gaps[lane.leave + way.enter]) + way.duration
            if option == node.first_option or end < node.end:
                node.option, node.duration, node.end = option, way.duration, end
        way = options[node.option]
        job.end = nodes[way.starter].end = node.end
        nodes[way.starter].leave, latest = way.leave, max(latest, node.end)
    return latest
