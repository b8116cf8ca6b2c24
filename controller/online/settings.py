"""How a controller is to behave."""

import math
from dataclasses import dataclass
from typing import NamedTuple, get_args

from ...models.errors import InputError
from ...models.schema.base import one_of
from ...models.schema.plant import Objective
from ..planning.budget import DEFAULT_MEMORY, Budget, check_threads


class Policy(NamedTuple):
    """`answers` are the triggers that get a revision (None: all). If it `keeps` its plan, revisions only append."""

    answers: frozenset[str] | None = None
    keeps: bool = False

    def heeds(self, trigger: str) -> bool:
        return self.answers is None or trigger in self.answers


POLICIES = {
    "reactive": Policy(),
    "offline": Policy(frozenset(("start", "order", "hold", "pin", "refusal", "resync")), keeps=True),
}


@dataclass(frozen=True, kw_only=True)
class Settings:
    """`time` is the search budget in seconds for each plan or revision, unless `states` gives one in successors.

    In lockstep, each revision costs the plant's clock `think` seconds (default: `time`). `objective` and `seed`
    default to the plant's, and `threads` to all cores. `memory` caps the process, in MB.
    """

    policy: str = "reactive"
    time: float = 1.0
    states: int | None = None
    think: float | None = None
    objective: Objective | None = None
    seed: int | None = None
    threads: int | None = None
    memory: float = DEFAULT_MEMORY

    def __post_init__(self) -> None:
        one_of(self.policy, POLICIES, "policy")
        if self.objective is not None:
            one_of(self.objective, get_args(Objective), "objective")
        if self.think is not None and not 0 <= self.think < math.inf:
            raise InputError(f"the thinking time must be a number of seconds, 0 or more, not {self.think}")
        check_threads(self.threads)
        Budget(self.time, self.states, self.memory)

    @property
    def budget(self) -> Budget:
        return Budget(self.time, self.states, self.memory)
