"""The page on connecting a floor, followed word for word, and the schemas that it points to."""

import json
import re
import shlex
from pathlib import Path

import jsonschema
import pytest

from retakt.models import Plant, load_mapping
from retakt.models.wire.devices import iso
from support.drills import EXAMPLE
from support.processes import wait_until
from support.runs import BYPASS, op, orders

DOCS = Path(__file__).parents[2] / "docs"
PAGE = (DOCS / "floor.md").read_text(encoding="utf-8")


def block(language, page=PAGE):
    return re.search(rf"```{language}\n(.*?)```", page, re.DOTALL)[1]


def test_one_job_by_hand(processes, mosquitto, program):
    def start(line):
        name, *arguments = shlex.split(line.replace("1883", str(mosquitto.port)))
        return processes.start(*arguments) if name == "retakt" else processes.spawn(program(name), *arguments)

    (processes.folder / "shop.yaml").write_text(block("yaml"))
    _, controller, listener = block("sh").splitlines()
    listener, controller = start(listener), start(controller).wait_for("Following the plant")

    def is_shown(topic, fields):
        shown = (line.split(" ", 1) for line in listener.out.splitlines(keepends=True) if line.endswith("\n"))
        return any(
            topic == each and json.loads(fields).items() <= json.loads(content).items() for each, content in shown
        )

    for line in block("console").splitlines():
        if line.startswith("$ "):
            assert start(line[2:]).status == 0
        else:
            wait_until(lambda line=line: is_shown(*line.split(" ", 1)), lambda: listener.out)
    wait_until(lambda: "1 job complete" in processes.run("replay", "retakt.journal").out)
    controller.handle.terminate()
    assert controller.status == 0


def test_the_requests_are_accepted_and_all_messages_fit_their_schemas(processes, rig):
    processes.run("schema", "-o", "schemas")
    schemas = {
        path.name.split(".")[0]: json.loads(path.read_text()) for path in (processes.folder / "schemas").iterdir()
    }
    assert json.loads(processes.run("schema", "report").out) == schemas["report"]
    steps = [{"use": "M", "time": 5}, {"use": "M", "time": 5}]
    made = rig(BYPASS | {"parts": {"P": steps, "shaft": steps}})
    for request in map(json.loads, block("json").splitlines()):
        jsonschema.validate(request, schemas["request"])
        assert made.request(request.pop("type"), **request)["accepted"]
    made.report("V", "located", node="x")
    made.report("V", "breakdown", id="1")
    kinds = {"command": "command", "receipt": "receipt", "plant": "plant-message", "controller": "controller-message"}
    used = set()
    for topic, content in made.said:
        used.add(name := kinds.get(topic.split("/")[0]) or kinds[topic.split("/")[-1]])
        jsonschema.Draft202012Validator(schemas[name]).validate(content)
    assert used == set(kinds.values())
    jsonschema.validate(json.loads(made.run().to_json()), schemas["run"])
    assert not jsonschema.Draft202012Validator(schemas["report"]).is_valid({"type": "begun"})


@pytest.fixture
def mapped(tmp_path, rig):
    (path := tmp_path / "mapping.yaml").write_text(block("yaml", (DOCS / "mappings.md").read_text(encoding="utf-8")))
    parts = {part: [op("Mill1", 5)] for part in ("shaft", "flange")}
    plant = Plant(resources={"Mill1": {}, "Mill2": {}}, parts=parts, orders=orders(A="shaft"))
    return rig(plant, mapping=load_mapping(path, plant))


def test_the_example_mapping_reads_the_messages_of_umh(mapped):
    def say(leaf, stamp="start_time_unix_ms", **fields):
        mapped.turn(2)
        mapped.hear(f"umh/v1/acme/hall/a/cnc-07/_analytics/{leaf}", fields | {stamp: int(mapped.now * 1000)})
        return len(mapped.floor.snapshot.running), bool(mapped.floor.snapshot.downtime("Mill1"))

    say("work-order/start", external_work_order_id="A")
    states = [say("state/add", state=state) for state in (10000, 20000, 40000, 180000, 185001, 20000)]
    assert states == [(1, False)] * 3 + [(1, True)] * 2 + [(1, False)]
    assert say("work-order/stop", "end_time_unix_ms", external_work_order_id="A") == (0, False)


def test_an_mtconnect_device_is_down_while_any_fault_is_open(mapped):
    def say(item, **fields):
        mapped.turn(1)
        mapped.restart()
        content = {"dataItemId": item, "timestamp": iso(mapped.now)} | fields
        mapped.hear(f"MTConnect/Devices/okuma-4711/Observations/{item}", content)
        return bool(mapped.floor.snapshot.downtime("Mill2"))

    steps = [
        "x FAULT 1",
        "y NORMAL",
        "x FAULT 2",
        "x NORMAL 1",
        "x UNAVAILABLE",
        "x NORMAL",
        "y FAULT 3",
        "y WARNING 3",
    ]
    conditions = ([*step.split(), None] for step in steps)
    downs = [say(item, category="CONDITION", level=level, conditionId=code) for item, level, code, *_ in conditions]
    downs += [say("avail", category="EVENT", type="AVAILABILITY", result=each) for each in ("UNAVAILABLE", "AVAILABLE")]
    assert (downs, mapped.skips.counts["foreign"]) == ([True] * 5 + [False, True, False, True, False], 0)


def test_a_mapped_order_gets_a_receipt_either_way(mapped):
    for number, sku in [(1, "0815"), (2, "0000")]:
        mapped.hear("erp/orders", {"number": number, "item": {"sku": sku}})
    assert [content for topic, content in mapped.turn() if topic == "desk/receipt"] == [
        {"id": "1", "accepted": True},
        {"id": "2", "accepted": False, "reason": "the mapping has no code '0000' for 'item.sku'"},
    ]


def test_the_example_imports_nothing_of_ours():
    assert not re.search(r"^\s*(import|from) retakt", EXAMPLE.read_text(), re.MULTILINE)
