"""Foreign events."""

import pytest
import yaml

from retakt.models import InputError, Plant, load_mapping
from support.rig import ZERO, commands
from support.runs import BYPASS, op, orders, rows

PLANT = {"time_unit": "min", "resources": {"M": {}}, "parts": {"P": [op("M", 1)]}, "orders": orders(A="P")}
STATES = {
    "topic": "umh/v1/acme/+/{device}/state",
    "type": {"field": "state", "codes": {"10000": "started", "20000": "finished", "40000": "breakdown"}},
    "time": {"field": "startTime"},
}


def test_state_codes_drive_a_run(rig):
    made = rig(PLANT, mapping={"names": {"cnc-07": "M"}, "repair_times": {"M": 15}, "rules": [STATES]}, advisory=True)
    made.turn()
    for seconds, state in [(30, 20000), (60, 10000), (70, 10000), (180, 20000), (190, 20000), (240, 40000), (250, 7)]:
        made.now = ZERO + seconds + 5
        made.hear("umh/v1/acme/hall/cnc-07/state", {"state": state, "startTime": (ZERO + seconds) * 1000})
        made.turn()
    assert rows(made.checked_run()) == [("M", 1, 3)]
    assert [(each["at"], each["estimate"]) for each in made.news("breakdown")] == [(4, 15)]
    assert made.skips.counts == {"repeated": 3, "foreign": 1}


def test_a_machine_that_says_again_that_it_is_idle_has_not_done_its_command(rig):
    made = rig(PLANT, mapping={"rules": [STATES]})
    assert commands(made.turn()) == ["process:A#1:1"]
    made.hear("umh/v1/acme/hall/M/state", {"state": 20000})
    assert list(made.floor.unconfirmed) == ["process:A#1:1"]


def test_conditions_nested_fields_and_units(rig):
    rule = {
        "topic": "mtc/#",
        "when": {"category": "CONDITION", "level": ["FAULT", "ALARM"], "active": True},
        "type": "breakdown",
        "device": "M",
        "time": {"field": "timestamp"},
        "estimate": {"field": "repairs.0.eta", "unit": "s"},
    }
    made = rig(PLANT, mapping={"rules": [rule]}, advisory=True)
    made.turn(600)
    fault = {"category": "CONDITION", "active": True, "timestamp": "2027-01-15T08:10:00Z", "repairs": [{"eta": "90"}]}
    for level in ("NORMAL", "FAULT"):
        made.hear("mtc/a/b", fault | {"level": level})
    made.turn()
    assert ([(each["at"], each["estimate"]) for each in made.news("breakdown")], made.skips.counts) == ([(10, 1.5)], {})


def test_a_retained_state_counts_but_retained_work_does_not(rig):
    codes = {"FAULT": "breakdown", "DONE": "finished"}
    made = rig(PLANT, mapping={"rules": [{"topic": "plc/{device}", "type": {"field": "payload", "codes": codes}}]})
    for word in (b"DONE", b"FAULT\n"):
        made.hear("plc/M", word, retained=True)
    assert (commands(made.turn()), made.skips.counts, len(made.news("breakdown"))) == ([], {"stale": 1}, 1)


def test_orders_and_cancellations(rig):
    fields = {"order": {"field": "no"}, "part": {"field": "sku", "codes": {"007": "P"}}, "quantity": {"field": "n"}}
    rules = [
        {"topic": "erp/new", "type": "order", "due": {"field": "due", "unit": "s"}, **fields},
        {"topic": "erp/{job}/void", "type": "cancel"},
    ]
    made = rig(PLANT, mapping={"rules": rules}, advisory=True)
    for _ in range(2):
        made.hear("erp/new", {"no": 4711, "sku": "007", "n": "2", "due": ZERO + 3600})
    made.hear("erp/A/void", b"")
    made.hear("erp/new", {"no": 4712, "sku": "007", "n": "many"})
    made.hear("erp/new", {"no": 4713, "sku": "007", "due": 1e20})
    made.hear("erp/other", {})
    assert {job: state.job.due for job, state in made.floor.snapshot.jobs.items()} == {"4711#1": 60, "4711#2": 60}
    assert made.skips.counts == {"malformed": 2, "foreign": 1}


@pytest.mark.parametrize(
    ("mapping", "cause"),
    [
        ({"rules": [STATES | {"topic": "a/b+"}]}, "rules[0].topic: '+' and '{name}' each stand for one whole level"),
        ({"rules": [STATES | {"topic": "a"}]}, "missing key 'device', which an event of the type 'started' needs"),
        ({"rules": [STATES | {"type": "break"}]}, "unknown type of event 'break'; did you mean 'breakdown'?"),
        ({"rules": [STATES | {"device": "m"}]}, "rules[0].device: the plant has no 'm'; did you mean 'M'?"),
        ({"rules": [STATES | {"job": {"feild": "x"}}]}, "did you mean 'field'?"),
        ({"repair_times": {"Mill": 3}}, "repair_times.Mill: the plant has no 'Mill'"),
        ({"vda5050": {"vehicles": {"M": {"manufacturer": "a", "serial": "1"}}}}, "the plant has no 'M'"),
        ({"vda5050": {"vehicles": {"V": {"manufacturer": "a/b", "serial": "1"}}}}, "cannot have '/', '+', '#' or '$'"),
        ({"vda5050": {"vehicles": {"V": {"manufacturer": "a", "serial": "1", "version": "3"}}}}, "'2.1.0' or '3.0.0'"),
    ],
)
def test_a_faulty_mapping_is_refused_with_line_and_cause(tmp_path, mapping, cause):
    (path := tmp_path / "mapping.yaml").write_text(yaml.safe_dump(mapping))
    with pytest.raises(InputError, match=r"mapping\.yaml:\d+: ") as refusal:
        load_mapping(path, Plant.model_validate(BYPASS))
    assert cause in str(refusal.value)
