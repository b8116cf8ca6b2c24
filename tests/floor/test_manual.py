"""The page on connecting a floor, followed word for word, and the schemas that it points to."""

import json
import re
import shlex
from pathlib import Path

import jsonschema

from retakt.models import Plant, load_mapping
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


def test_with_the_example_mapping_a_machine_gets_work_again_after_a_fault(tmp_path, rig):
    (path := tmp_path / "mapping.yaml").write_text(block("yaml", (DOCS / "mappings.md").read_text(encoding="utf-8")))
    parts = {part: [op("Mill1", 5)] for part in ("shaft", "flange")}
    plant = Plant(resources={"Mill1": {}, "Mill2": {}}, parts=parts, orders=orders(A="shaft", B="flange"))
    made = rig(plant, mapping=load_mapping(path, plant))
    for state in (10000, 40000, 10000, 20000, 20000, 10000, 20000):
        made.turn(2)
        made.hear("umh/v1/acme/hall/a/cnc-07/_analytics/state/add", {"state": state, "startTime": made.now * 1000})
    made.turn()
    assert (made.checked_run().completed, len(made.run().outages)) == (2, 1)


def test_the_example_imports_nothing_of_ours():
    assert not re.search(r"^\s*(import|from) retakt", EXAMPLE.read_text(), re.MULTILINE)
