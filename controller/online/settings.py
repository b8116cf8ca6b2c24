"""How a controller is to behave."""

import math
from dataclasses import dataclass
from typing import get_args

from ...models.errors import InputError
from ...models.schema.base import one_of
from ...models.schema.plant import Objective
from ...models.times import LARGEST_TIME
from ..planning.budget import DEFAULT_MEMORY, Budget, check_threads
from .policies import Policy, policy_of

DEFAULT_PRICE = 0.001


@dataclass(frozen=True, kw_only=True)
class Settings:
    """`time` is the search budget in seconds for each plan or revision, unless `states` gives one in successors.

    In lockstep, each revision costs the plant's clock `think` seconds (default: `time`). `objective` and `seed`
    default to the plant's, and `threads` to all cores. `memory` caps the process, in MB.

    `price` is the share of the value still to come that a revision must gain for each operation that it moves.
    `period` is in the plant's unit, and by default four times the mean operation.
    """

    policy: str | Policy = "reactive"
    time: float = 1.0
    states: int | None = None
    think: float | None = None
    objective: Objective | None = None
    seed: int | None = None
    threads: int | None = None
    memory: float = DEFAULT_MEMORY
    price: float = DEFAULT_PRICE
    period: float | None = None

    def __post_init__(self) -> None:
        policy_of(self.policy)
        if self.objective is not None:
            one_of(self.objective, get_args(Objective), "objective")
        if self.think is not None and not 0 <= self.think < math.inf:
            raise InputError(f"the thinking time must be a number of seconds, 0 or more, not {self.think}")
        if not 0 <= self.price <= 1:
            raise InputError(f"the price of change is a share from 0 to 1, not {self.price}")
        if self.period is not None and not 0.001 <= self.period <= LARGEST_TIME:
            raise InputError(f"the period must be from 0.001 to {LARGEST_TIME:,}, not {self.period}")
        check_threads(self.threads)
        Budget(self.time, self.states, self.memory)

    @property
    def budget(self) -> Budget:
        return Budget(self.time, self.states, self.memory)
