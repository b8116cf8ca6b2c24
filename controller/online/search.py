"""One search, as a controller hands it to whoever hosts it."""

from dataclasses import dataclass, replace
from typing import NamedTuple

from ..core.budget import Budget
from ..planner.planner import Planner
from ..planner.problem import Problem
from ..planner.vetting import CheckedOutcome, Request, plan_vetted


class Trigger(NamedTuple):
    """Why a search is due: what happened `at` on the plant's clock, and was `heard` on ours.

    If it `keeps` the plan, only new work is planned.
    """

    name: str
    at: float
    heard: float
    keeps: bool
    round: int = 0


class _CancelledError(Exception):
    pass


@dataclass
class Search:
    """Work for whoever hosts the controller: call `run`, in any thread, and give its result to `conclude`."""

    planner: Planner
    problem: Problem
    budget: Budget
    trigger: Trigger
    base: int
    requests: list[Request]
    cancelled: bool = False

    def run(self) -> CheckedOutcome | None:
        """None if it was cancelled."""
        try:
            return plan_vetted(self.planner, replace(self.problem, check_in=self._check_in), self.requests, self.budget)
        except _CancelledError:
            return None

    def _check_in(self) -> None:
        if self.cancelled:
            raise _CancelledError
