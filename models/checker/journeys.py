"""Where a job is at each moment, from its release to its completion."""

from typing import NamedTuple

from ..schema.plant import Job
from ..schema.schedule import TransferRow
from ..times import ticks
from .facts import Facts
from .places import Place, Track
from .routing import Reading
from .violations import Breach, shown
from .work import Work, label


class Ride(NamedTuple):
    """A transfer in ticks. The pickup lasts until `loaded`, and the drop until `unloaded`."""

    job: str
    vehicle: str
    origin: str
    target: str
    pickup: int
    loaded: int
    drop: int
    unloaded: int


class Journey(NamedTuple):
    job: Job
    work: Reading
    rides: list[Ride]
    track: Track
    completion: int


def follow(facts: Facts, job: Job, reading: Reading, transfers: list[TransferRow]) -> Journey:
    follower = _Follower(facts, job, transfers)
    for work in reading:
        follower.do(work)
    completion = follower.finish()
    return Journey(job, reading, follower.rides, follower.track, completion)


class _Follower:
    def __init__(self, facts: Facts, job: Job, transfers: list[TransferRow]) -> None:
        self.track = Track(job.id)
        self.rides: list[Ride] = []
        self._facts = facts
        self._job = job
        self._transport = facts.plant.transport
        self._coming = sorted(transfers, key=lambda row: (row.pickup, row.drop))
        self._last: Work | None = None

    def do(self, work: Work) -> None:
        last, host = self._last, Place("resource", work.host)
        subject = label(self._facts, self._job, work.step)
        put_on: int | None = work.start
        if self._transport and self._station() != work.host:
            straight_on = self._facts.plant.resources[work.host].input_buffer == 0
            ride = self._ride(work.host, host if straight_on else Place("input buffer", work.host))
            if work.start < ride.unloaded:
                cause = f"starts at {shown(work.start)}, but its drop at {work.host} ends at {shown(ride.unloaded)}"
                raise Breach("transfer", f"{subject} {cause}")
            if straight_on:
                put_on = ride.drop
        elif last is None:
            self._await_release(work.start, "starts")
        else:
            self.track.hold(last.leave, Place("output buffer", last.host), passing=last.leave == work.start)
            if stays(last, work):
                put_on = None
        if put_on is not None and (outage := self._facts.outage_around(work.host, put_on)):
            cause = f"while it is broken from {shown(outage[0])} to {shown(outage[1])}"
            raise Breach("outage", f"{subject} is put on {work.host} at {shown(put_on)}, {cause}")
        self.track.hold(work.start, *(Place("resource", name) for name in work.use))
        self.track.hold(work.end, host)
        self._last = work

    def finish(self) -> int:
        """Take the job out of the plant, and say when it was complete."""
        completion, gone = (self._last.end, self._last.leave) if self._last else (0, 0)
        if self._job.id in self._facts.unfinished:
            # It may have been taken to an operation that it never did. What it holds after that is not on record.
            if self._coming:
                gone = self._ride(self._coming[0].target).unloaded
        elif self._transport and self._transport.return_to_depot:
            completion = gone = self._ride(self._transport.exit or self._transport.depot).unloaded
        if self._coming:
            row = self._coming[0]
            trip = f"from {row.origin} to {row.target} at {shown(ticks(row.pickup))}"
            raise Breach("transfer", f"{self._job.id} has a transfer {trip} that its route does not call for")
        self.track.hold(gone)
        return completion

    def _station(self) -> str | None:
        if self._last:
            return self._last.host
        return self._transport.depot if self._transport else None

    def _await_release(self, time: int, deed: str) -> None:
        if time < (release := ticks(self._job.release)):
            raise Breach("release", f"{self._job.id} {deed} at {shown(time)}, before its release at {shown(release)}")

    def _ride(self, target: str, *landing: Place) -> Ride:
        ride = self._next_ride(target)
        if ride.drop < ride.loaded:
            cause = f"at {shown(ride.drop)}, but its pickup at {ride.origin} ends at {shown(ride.loaded)}"
            raise Breach("transfer", f"{ride.job} is dropped at {target} {cause}")
        vehicle = Place("vehicle", ride.vehicle, ride.origin)
        waiting_place = self._await_pickup(ride)
        if ride.pickup < ride.loaded:
            self.track.hold(ride.pickup, waiting_place, vehicle)
        self.track.hold(ride.loaded, vehicle)
        self.track.hold(ride.drop, vehicle, *landing)
        self.track.dismiss(ride.unloaded, vehicle, target)
        self.rides.append(ride)
        return ride

    def _next_ride(self, target: str) -> Ride:
        origin, coming = self._station(), self._coming
        # Transfers that take no time can share an instant, and then the stations tell which is next.
        for index, row in enumerate(coming):
            if (row.pickup, row.drop) != (coming[0].pickup, coming[0].drop):
                break
            if (row.origin, row.target) == (origin, target):
                del coming[index]
                pickup, drop = ticks(row.pickup), ticks(row.drop)
                loaded, unloaded = (self._facts.handling_end(row.vehicle, start) for start in (pickup, drop))
                return Ride(row.job, row.vehicle, row.origin, target, pickup, loaded, drop, unloaded)
        found = f"its next transfer is from {coming[0].origin} to {coming[0].target}" if coming else "has no transfer"
        raise Breach("transfer", f"{self._job.id} must go from {origin} to {target}, but {found}")

    def _await_pickup(self, ride: Ride) -> Place:
        """The place that the vehicle takes the part from."""
        last, buffer = self._last, Place("output buffer", ride.origin)
        if last is None:
            self._await_release(ride.pickup, "is picked up")
            return buffer
        if last.leave <= ride.pickup:
            self.track.hold(last.leave, buffer, passing=last.leave == ride.loaded)
            return buffer
        if ride.pickup < last.end:
            cause = f"before step {last.step} ends at {shown(last.end)}"
        elif last.leave != ride.loaded:
            cause = f"so it must leave by then or at {shown(ride.loaded)}, not at {shown(last.leave)}"
        else:
            return Place("resource", last.host)
        raise Breach("transfer", f"{ride.job} is picked up at {ride.origin} at {shown(ride.pickup)}, {cause}")


def stays(earlier: Work, later: Work) -> bool:
    """Whether a part can remain on its host from one operation to its next."""
    return earlier.host == later.host and earlier.leave == later.start
