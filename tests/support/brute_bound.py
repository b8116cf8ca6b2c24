"""What is still to pay from a state, at the least. The brute force goes by it."""

from support.brute_jobs import DONE, LIFTING, RIDING, WORKING, Job


class Bound:
    """The part of `Rules` that estimates. It reads the plant through the rest."""

    def bound(self, state):
        waits = [max(0, release - state.clock) for release in self.releases]
        alone = [
            self.time_alone(job, max(0, self.vehicle_away(job, state) - wait))
            for job, wait in zip(state.jobs, waits, strict=True)
        ]
        if self.objective == "flow_time":
            return sum(alone)
        if self.objective == "makespan":
            loads = map(sum, zip(*map(self.work_left, state.jobs), strict=True))
            rooms = [self.room(("on", name)) for name in self.resources] + [1] * len(self.cranes)
            busiest = max((-(-load // room) for load, room in zip(loads, rooms, strict=False)), default=0)
            return max([busiest, *(wait + time for wait, time in zip(waits, alone, strict=True))])
        return sum(
            order.get("weight", 1) * max(0, wait + time - max(0, due - state.clock))
            for order, due, wait, time in zip(self.orders, self.dues, waits, alone, strict=True)
            if due is not None
        )

    def vehicle_away(self, job, state):
        """On guide paths, how far the job's vehicle is from its target, or the nearest vehicle from the job."""
        if not self.zones or job.phase in (DONE, LIFTING):
            return 0
        places, station = ([state.nodes[job.vehicle]], job.target) if job.phase == RIDING else (state.nodes, job.at)
        return min(left + self.zones.time_to(node, station) for node, left in places)

    def time_alone(self, job, vehicle_away):
        """The job's own work, handling and loaded trips, along its quickest route."""
        if job.phase == DONE:
            return 0
        if job.phase == LIFTING:
            return job.left + self.trip(job.at, job.target) + self.handling + self.time_from(job.target, job.todo, 0)
        if job.phase == RIDING:
            return job.left + vehicle_away + self.handling + self.time_from(job.target, job.todo, 0)
        left = job.left + self.visit_time(job.at, job.pieces)
        return left + self.time_from(job.at, job.todo, max(0, vehicle_away - left))

    def time_from(self, station, todo, vehicle_away):
        if not todo:
            return self.transfer(station, self.last_stop or station, vehicle_away)
        times = []
        for operation, rest in self.choices(todo):
            host = operation.use[0]
            work = operation.time + self.visit_time(host, self.bucket(operation))
            times.append(self.transfer(station, host, vehicle_away) + work + self.time_from(host, rest, 0))
        return min(times)

    def transfer(self, origin, target, vehicle_away):
        if not self.transport or origin == target:
            return 0
        return vehicle_away + 2 * self.handling + self.trip(origin, target)

    def visit_time(self, cell, pieces):
        return max((piece.left + self.piece_time_from(cell, piece.at, piece.todo) for piece in pieces), default=0)

    def piece_time_from(self, cell, at, todo):
        carry = self.cranes[cell].carry
        if not todo:
            return carry(at, "out")
        return min(
            carry(at, operation.use[0]) + operation.time + self.piece_time_from(cell, operation.use[0], rest)
            for operation, rest in self.choices(todo)
        )

    def work_left(self, job):
        """The least time that a job or a piece still takes of each resource, and then of each crane."""
        now = [job.left * job.holds.count(("on", name)) * (job.phase == WORKING) for name in self.resources]
        now += [sum(map(crane.handling_left, job.pieces)) * (name == job.at) for name, crane in self.cranes.items()]
        ways = []
        for operation, rest in self.choices(job.todo):
            holds = tuple(("on", name) for name in operation.use)
            started = Job(WORKING, rest, operation.use[0], holds, operation.time, pieces=self.bucket(operation))
            ways.append(self.work_left(started))
        later = [min(each) for each in zip(*ways, strict=True)] or [0] * len(now)
        return tuple(map(sum, zip(now, later, *map(self.work_left, job.pieces), strict=True)))
