import os

import pytest

from retakt.models import load_plant

PLANT = "resources: {A: {}}\nparts: {p: [{use: A, time: 1}]}\n"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("meta: " + "[" * 100_000, "nested more than 64 levels deep"),
        ('{"meta": ' + "[" * 100_000, "nested more than 64 levels deep"),
        ("meta:\n" + "- " * 100_000, "...: nested more than 64 levels deep"),
        (PLANT + f"x-a: &a {'x' * 100_000}\nx-b: [{'*a,' * 5000}]", "aliases expand to more than 2,000,000 values"),
        (PLANT + "orders: [{id: a, part: p, quantity: 1000000000000}]", "more than 100,000 jobs"),
        (PLANT.replace("time: 1", "time: 1e300"), "must be at most 1,000,000,000"),
        ("100001 2\n" + "0 1 1 2\n" * 100_001, "the number of jobs must be at most 100,000"),
    ],
    ids=["flow", "json", "block", "long alias", "jobs", "time", "shop"],
)
def test_a_file_past_a_limit_is_refused(write, refusal, content, message):
    assert message in refusal(load_plant, write(content))


def test_a_huge_file_is_not_read_to_its_end(write, refusal):
    os.truncate(write(PLANT), 2**32)
    assert refusal(load_plant, "plant.yaml") == "plant.yaml: larger than 64 MiB"
