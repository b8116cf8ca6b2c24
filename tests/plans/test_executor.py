import pytest

from retakt.models.plans.action import Action
from retakt.models.plans.executor import Executor


def act(name, after=(), after_start=(), device="M"):
    return Action(name, "process", device, after=tuple(after), after_start=tuple(after_start))


def ready(executor):
    return [action.id for action in executor.ready()]


@pytest.fixture
def executor():
    """Its `a` has finished, as number 5, and its `b` is running."""
    executor = Executor()
    executor.adopt([act("a"), act("b", "a"), act("c", "b"), act("d", after_start="b")], base=0)
    assert ready(executor) == ["a"]
    executor.start("a")
    assert ready(executor) == []
    executor.finish("a", 5)
    executor.start("b")
    return executor


def test_an_action_waits_for_starts_and_finishes(executor):
    assert ready(executor) == ["d"]
    executor.finish("b", 6)
    assert ready(executor) == ["d", "c"]


@pytest.mark.parametrize(
    ("actions", "base", "objection"),
    [
        ([act("b"), act("x", "b")], 5, None),
        ([act("a"), act("b", "a")], 4, None),
        ([act("b")], 4, "it lacks a, which has started"),
        ([act("x")], 9, "it lacks b, which has started"),
        ([act("x"), act("b", "x")], 5, "it puts x before b, which has started"),
        ([act("b", device="N")], 5, "it changes b, which has started"),
        ([act("b"), act("b")], 5, "it lists b twice"),
        ([act("b"), act("x", "y"), act("y", "x")], 5, "x waits for y, which is not listed before it"),
    ],
)
def test_a_revision_must_hold_all_that_has_started(executor, actions, base, objection):
    assert executor.objection(actions, base) == objection


def test_a_revision_replaces_what_waits_and_bars_older_ones(executor):
    executor.adopt([act("b"), act("x", "b")], base=5)
    assert ready(executor) == []
    executor.finish("b", 7)
    assert ready(executor) == ["x"]
    assert executor.objection([act("a"), act("b")], 4) == "it is older than the current plan"


def test_a_restriction_lasts_until_the_next_plan(executor):
    executor.restrict({"c"})
    assert ready(executor) == []
    executor.adopt([act("b"), act("d")], base=5)
    assert ready(executor) == ["d"]
