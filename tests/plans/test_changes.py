from retakt.models.plans.action import Action
from retakt.models.plans.changes import changes


def plan(text):
    """`aM` is the job a on M. Each takes one unit of time, in this order."""
    return [
        Action(word, "process", word[1], word[0], ord(word[1]), start=index) for index, word in enumerate(text.split())
    ]


def test_a_job_that_jumps_the_queue_counts_once():
    assert changes(plan("aM bM cM dM"), plan("dM aM bM cM")) == (1, 0, 6)


def test_another_machine_is_a_reassignment_and_new_work_is_no_change():
    assert changes(plan("aM bM cN"), plan("aM xM bN cN")) == (1, 1, 1)


def test_the_order_between_machines_does_not_matter():
    assert changes(plan("aM bN"), plan("bN aM")).moved == 0
