"""The rules of a cell's crane, for brute force.

Its state is where it last acted, and for how long it has been free to move: less than 0 while it still acts.
"""

from support.brute_jobs import DONE, DROPPING, IN_BUCKET, RIDING, WAITING, Job, whole

GRIPPER = ""  # where a piece is while the crane holds it


class Crane:
    START = ("in", 0)

    def __init__(self, cell):
        self.positions, self.grippers = cell["machines"], cell.get("grippers", 1)
        self.move, self.handle = whole(cell.get("move", 0)), whole(cell.get("handle", 0))

    def position(self, at):
        return self.positions.get(at, at)

    def actions(self, state, held, piece, next_hosts):
        """The piece and the crane after each action that could start now, if the machine for it is empty."""
        options = []
        if piece.phase in (IN_BUCKET, WAITING) and held < self.grippers:
            options = [(piece.at, Job(RIDING, piece.todo, GRIPPER))]
        elif piece.phase == RIDING and next_hosts:
            options = [(host, Job(DROPPING, piece.todo, host, (("on", host),), self.handle)) for host in next_hosts]
        elif piece.phase == RIDING:
            options = [("out", Job(DROPPING, piece.todo, "out", (), self.handle))]
        position, free_for = state
        for at, moved in options:
            if free_for >= self.move * (self.position(at) != position):
                yield moved, (self.position(at), -self.handle)

    def a_unit_later(self, state):
        position, free_for = state
        return position, min(free_for + 1, self.move)

    def carry(self, origin, target):
        """The least time to get a piece from one place to another."""
        if origin == target:
            return 0
        if origin == GRIPPER:
            return self.handle
        return 2 * self.handle + self.move * (self.position(origin) != self.position(target))

    def handling_left(self, piece):
        """The least time of the actions that have not started yet."""
        if piece.phase == DONE or piece.at == "out":
            return 0
        if piece.phase == RIDING:
            return self.handle * (3 if piece.todo else 1)
        return self.handle * (4 if piece.phase == IN_BUCKET else 2)
