import random
from collections import Counter

import pytest
from checker.sketches import broken, plant, row, rules, schedule, step

from retakt.models.checker.room.instants import find_jams
from retakt.models.checker.room.places import Place, Track

BLOCKING = {"output_buffer": 0}


def test_capacity():
    parts = {name: [step("M", 2)] for name in "abc"}
    shop = plant(parts, {"M": {"capacity": 2}})
    two = [row("a", 1, "M", 0, 2), row("b", 1, "M", 0, 2)]
    assert rules(shop, *two, row("c", 1, "M", 2, 4)) == []
    assert rules(shop, *two, row("c", 1, "M", 1, 3)) == ["capacity"]
    assert rules(plant(parts), *two, row("c", 1, "M", 1, 3)) == ["capacity"]


def test_the_host_is_held_until_leave_and_a_tool_until_end():
    first = row("a", 1, ["M", "T"], 0, 2, leave=4)
    for use, start, expected in [("T", 2, []), ("T", 1, ["capacity"]), ("M", 4, []), ("M", 3, ["capacity"])]:
        shop = plant({"a": [step(["M", "T"], 2)], "b": [step(use, 1)]})
        assert rules(shop, first, row("b", 1, use, start, start + 1)) == expected


def test_a_name_may_repeat():
    shop = plant({"a": [step(["M", "M"], 2)], "b": [step("M", 1)]}, {"M": {"capacity": 2}})
    first = row("a", 1, ["M", "M"], 0, 2, leave=4)
    assert rules(shop, first, row("b", 1, "M", 2, 3)) == []
    assert rules(shop, first, row("b", 1, "M", 1, 2)) == ["capacity"]


def test_a_host_may_be_the_tool_of_the_next_operation():
    shop = plant({"a": [step("M", 1), step(["N", "M"], 1)]}, {"M": BLOCKING})
    assert rules(shop, row("a", 1, "M", 0, 1), row("a", 2, ["N", "M"], 1, 2)) == []


@pytest.mark.parametrize(("size", "expected"), [(None, []), (2, []), (1, ["buffer"]), (0, ["buffer"])])
def test_output_buffer(size, expected):
    shop = plant({name: [step("M", 1), step("N", 1)] for name in "ab"}, {"M": {"output_buffer": size}})
    rows = [row("a", 1, "M", 0, 1), row("b", 1, "M", 1, 2), row("a", 2, "N", 5, 6), row("b", 2, "N", 6, 7)]
    assert rules(shop, *rows) == expected


def test_staying_and_blocking_need_no_buffer():
    shop = plant({"a": [step("M", 1), step("M", 1), step("N", 1)]}, {"M": BLOCKING})
    assert rules(shop, row("a", 1, "M", 0, 1, 2), row("a", 2, "M", 2, 3, 5), row("a", 3, "N", 5, 6)) == []


def test_an_operation_of_no_length_needs_room_too():
    parts = {"a": [step("M", 1), step("M", 1)], "b": [step("M", 0)]}
    rows = [row("a", 1, "M", 0, 1), row("a", 2, "M", 1, 2)]
    assert rules(plant(parts), *rows, row("b", 1, "M", 0.5, 0.5)) == ["capacity"]
    assert rules(plant(parts, {"M": {"output_buffer": 1}}), *rows, row("b", 1, "M", 1, 1)) == []
    assert rules(plant(parts, {"M": BLOCKING}), *rows, row("b", 1, "M", 1, 1)) == ["swap"]


def shift(trips, resources):
    """Every job goes from one machine to another at time 1."""
    parts = {f"j{index}": [step(origin, 1), step(target, 1)] for index, (origin, target) in enumerate(trips)}
    shop = plant(parts, {name: BLOCKING for trip in trips for name in trip} | resources)
    rows = [row(f"j{index}", at + 1, trip[at], at, at + 1) for index, trip in enumerate(trips) for at in (0, 1)]
    return rules(shop, *rows)


@pytest.mark.parametrize("count", [2, 3, 150])
def test_a_ring_turns_only_with_a_gap(count):
    ring = [(f"M{index}", f"M{(index + 1) % count}") for index in range(count)]
    assert shift(ring, {}) == ["swap"]
    assert shift(ring[:-1], {}) == []
    assert shift(ring, {"M1": {"output_buffer": 1}}) == []
    assert shift(ring, {"M1": BLOCKING | {"capacity": 2}}) == []


def test_two_large_pools_exchange_through_one_free_unit():
    trips = [("M", "N"), ("N", "M")] * 50
    full = BLOCKING | {"capacity": 50}
    assert shift(trips, {"M": full, "N": full}) == ["swap"]
    assert shift(trips, {"M": full, "N": full | {"capacity": 51}}) == []


def test_the_one_free_unit_must_go_round_every_loop_before_it_leaves():
    loops = [trip for index in range(50) for trip in (("Hub", f"M{index}"), (f"M{index}", "Hub"))]
    assert shift([("Far", "Hub"), *loops], {"Hub": BLOCKING | {"capacity": 51}}) == []
    assert shift([("Far", "Hub"), *loops, ("P", "Q"), ("Q", "P")], {"Hub": BLOCKING | {"capacity": 51}}) == ["swap"]


def test_a_large_schedule():
    machines, jobs = [f"M{index}" for index in range(20)], 100
    orders = [{"id": "a", "part": "a", "quantity": jobs}]
    shop = plant({"a": [step(name, 1) for name in machines]}, dict.fromkeys(machines, BLOCKING), orders)
    rows = [
        row(f"a#{job + 1}", at + 1, name, jobs - job + at, jobs - job + at + 1)
        for job in range(jobs)
        for at, name in enumerate(machines)
    ]
    assert broken(shop, schedule(*rows)) == []


def some_order_works(ways, room):
    """Try every order. A way lists what is held at each stage, and whether that stage can be skipped."""
    states = [(0,) * len(ways)]
    seen = set(states)
    for stages in states:
        for index, (way, stage) in enumerate(zip(ways, stages, strict=True)):
            for target in range(stage + 1, len(way)):
                after = (*stages[:index], target, *stages[index + 1 :])
                held = Counter(place for each, at in zip(ways, after, strict=True) for place in each[at][0])
                if after not in seen and all(held[place] <= room[place] for place in held):
                    seen.add(after)
                    states.append(after)
                if not way[target][1]:
                    break
    return tuple(len(way) - 1 for way in ways) in seen


def test_instants_agree_with_trying_every_order():
    dice, verdicts = random.Random(1), Counter()
    places = [Place("resource", name) for name in "MNPQ"]
    for _ in range(1000):
        ways, moves = [], []
        for index in range(dice.randint(2, 4)):
            way = [(dice.choices(places, k=dice.choice([0, 1, 1, 1, 2])), False) for _ in range(dice.randint(2, 3))]
            if dice.random() < 0.3:
                way.insert(1, ([Place("output buffer", dice.choice("MN"))], True))
            track = Track(str(index))
            track.hold(0, *way[0][0])
            for held, passing in way[1:]:
                track.hold(1, *held, passing=passing)
            ways.append(way)
            moves.append((track.owner, [change for change in track.changes if change.time]))
        first, last = (Counter(place for way in ways for place in way[at][0]) for at in (0, -1))
        room = {place: max(first[place], last[place], 1) for place in places}
        room |= {Place("output buffer", name): dice.randint(0, 1) for name in "MN"}
        works = some_order_works(ways, room)
        assert works == (not find_jams(moves, {place: size - first[place] for place, size in room.items()}))
        verdicts[works] += 1
    assert min(verdicts[True], verdicts[False]) > 100


@pytest.mark.parametrize(("is_circle", "expected"), [(False, []), (True, ["swap"])])
def test_a_long_line_moves_up_in_one_instant_whatever_the_order_of_its_jobs(is_circle, expected):
    places = random.Random(0).sample(range(60), 60)
    hosts = {f"j{at}": (f"M{at}", f"M{(at + 1) % (60 if is_circle else 61)}") for at in places}
    parts = {job: [step(first, 1), step(second, 1)] for job, (first, second) in hosts.items()}
    shop = plant(parts, {host: BLOCKING for own in hosts.values() for host in own})
    rows = [row(job, at + 1, host, at, at + 1) for job, own in hosts.items() for at, host in enumerate(own)]
    assert rules(shop, *rows) == expected
