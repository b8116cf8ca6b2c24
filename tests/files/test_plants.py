import json
import re

import pytest

from retakt.models.files.load import load_plant
from retakt.models.schema.plant import Plant
from retakt.scenarios.generated import random_plant

PLANT = """\
format: retakt-plant/1
resources:
  Saw: {}
  Fräse: {capacity: 2, output_buffer: 0}
  Lathe: {setup: {shaft: {hub: 5}}, unavailable: [[240, 270]]}
parts:
  shaft:
    - {use: Saw, time: 8}
    - one_of: [{use: Fräse, time: 23}, {use: Lathe, time: 20}]
orders:
  - {id: A, part: shaft, quantity: 2}
  - id: B
    part: shaft
transport:
  depot: Store
  return_to_depot: false
  vehicles: {V1: Store}
  travel:
    Store: {Saw: 1}
    Saw: {Store: 1, Fräse: 2, Lathe: 3}
    Fräse: {Store: 2, Saw: 2}
    Lathe: {Store: 3, Saw: 3}
"""


def edited(old, new):
    assert PLANT.count(old) == 1
    return PLANT.replace(old, new)


@pytest.mark.parametrize(
    "content",
    [
        PLANT.replace("\n", "\r\n"),
        PLANT.encode("utf-8-sig"),
        PLANT.encode("utf-16"),
        PLANT.encode("cp1252"),
        f"%YAML 1.2\n---\n# 2 3\n{PLANT}...\n",
        f"{PLANT}---\n",
        edited("time: 8", 'time: "8"'),
        edited("Saw: {}", "Saw:"),
        edited("time: 8}", "<<: {time: 8, use: Lathe}}"),
        f"name:\nmeta:\n{PLANT}",
    ],
)
def test_the_way_a_file_was_saved_makes_no_difference(write, content):
    assert load_plant(write(content)) == load_plant(write(PLANT))


def test_json_may_have_tabs_and_escapes(write):
    data = json.loads(load_plant(write(PLANT)).to_json()) | {"name": "Halle 🏭"}
    assert load_plant(write(json.dumps(data, indent="\t"), "plant.json")) == Plant.model_validate(data)


@pytest.mark.parametrize("name", ["007", "NO", "on", "1e3", "1.50", "0x1F", "12:30", "2024-01-01", "Säge", "x-ray"])
def test_names_read_as_written(write, name):
    plant = load_plant(write(PLANT.replace("Saw", name).replace("id: B", f"id: {name}")))
    assert next(iter(plant.resources)) == plant.routes["shaft"].tasks[1].host == plant.orders[1].id == name


@pytest.mark.parametrize("name", ["true", "null"])
def test_quotes_make_any_word_a_name(write, name):
    assert load_plant(write(edited("id: B", f"id: '{name}'"))).orders[1].id == name


@pytest.mark.parametrize(("text", "value"), [("010", 10), ("1e3", 1000), ("0x1F", 31), ("0o17", 15), ("+2.", 2)])
def test_numbers_are_those_of_yaml_1_2(write, text, value):
    plant = load_plant(write(edited("time: 8", f"time: {text}").replace("quantity: 2", f"quantity: {text}")))
    assert plant.parts["shaft"][0].time == plant.orders[0].quantity == value


@pytest.mark.parametrize(("text", "value"), [("true", True), ("TRUE", True), ("False", False), ("no", False)])
def test_truth_values(write, text, value):
    content = "{resources: {Saw: }, parts: {hub: [{use: Saw, time: 1}]}, transport: {depot: In, vehicles: {V: In}, "
    content += "travel: {In: {Saw: 1}, Saw: {In: 1}}, return_to_depot: " + text + "}}"
    assert load_plant(write(content)).transport.return_to_depot is value


def test_notes_are_kept_with_their_types(write):
    notes = "meta: {a: NO, b: 010, c: '1', d: [true, ~, .5], e: !!int '3', f: 1e999}"
    plant = load_plant(write(edited("time: 8", "time: 8, x-tool: T7").replace("Saw: {}", "Saw: {meta: old}") + notes))
    assert plant.model_extra == {"meta": {"a": "NO", "b": 10, "c": "1", "d": [True, None, 0.5], "e": 3, "f": "1e999"}}
    assert plant.parts["shaft"][0].model_extra == {"x-tool": "T7"}
    assert plant.resources["Saw"].model_extra == {"meta": "old"}
    assert load_plant(write(plant.to_json(), "copy.json")) == plant


def test_dumped_plants_load_back_equal(write):
    for seed in range(30):
        plant = Plant.model_validate(random_plant(seed))
        assert load_plant(write(plant.to_json(), "copy.json")) == plant


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("plant/1", "scenario/1", "1: format: expected 'retakt-plant/1', not 'retakt-scenario/1'"),
        ("capacity", "capcity", "4: resources.Fräse.capcity: unknown key 'capcity'; did you mean 'capacity'?"),
        ("one_of", "oneof", "9: parts.shaft[1].oneof: unknown key 'oneof'; did you mean 'one_of'?"),
        ("- one_of", "- use: Saw\n      one_of", "9: parts.shaft[1].use: 'use' does not go together with"),
        ("use: Saw", "use: saw", "8: parts.shaft[0].use: unknown resource 'saw'; did you mean 'Saw'?"),
        ("use: Saw", "use: [Saw, Saw]", "8: parts.shaft[0].use[0]: the step needs 2 units of 'Saw', which has 1"),
        ("use: Saw", "use: true", "8: parts.shaft[0].use: expected a name, not true; put it in quotes"),
        ("use: Saw", "use: ~", "8: parts.shaft[0].use: expected a name, not ~"),
        ("use: Saw", "use: []", "8: parts.shaft[0].use: must not be empty"),
        ("use: Fräse", "use: Fra\u0308se", "9: parts.shaft[1].one_of[0].use: unknown resource 'Fra\u0308se'; did you"),
        (", time: 8", "", "8: parts.shaft[0]: missing key 'time'"),
        ("time: 8", "time: -8", "8: parts.shaft[0].time: must not be negative, but is -8"),
        ("time: 8", "time: true", "8: parts.shaft[0].time: expected a number, not true"),
        ("time: 8", "time: null", "8: parts.shaft[0].time: expected a number, not null"),
        ("time: 8", "time: .inf", "8: parts.shaft[0].time: expected a number, not '.inf'"),
        ("time: 8", "time: 8 min", "8: parts.shaft[0].time: expected a number, not '8 min'"),
        ("time: 8", "time: 8.0001", "8: parts.shaft[0].time: 8.0001 has more than three decimals"),
        ("time: 8", "time: 8,5", "8: parts.shaft[0].5: stray number '5'; write numbers with a decimal point"),
        ("id: B", "id: B\n    due: 8,5", "13: orders[1].due: expected a number, not '8,5'; write numbers with a"),
        ("id: B", "id:", "12: orders[1].id: expected a name, not nothing"),
        ("id: B", "id: A", "12: orders[1].id: duplicate order id 'A'"),
        ("id: B", "id: B#1", "12: orders[1].id: the order id 'B#1' has a '#'"),
        ("part: shaft\n", "part: shafts\n", "13: orders[1].part: unknown part 'shafts'; did you mean 'shaft'?"),
        ("quantity: 2", "quantity: 2.5, lot_size: 2", "11: orders[0].quantity: a quantity of 2.5 is not whole, so"),
        ("quantity: 2", "quantity: 0", "11: orders[0].quantity: must be more than 0, but is 0"),
        ("quantity: 2", "quantity: 1e9", "11: orders[0].quantity: the orders make more than 100,000 jobs"),
        ("  Saw: {}", "  Saw: {}\n  Saw: {}", "4: resources: duplicate key 'Saw', first given on line 3"),
        ("time: 23", "time: 23, time: 2", "9: parts.shaft[1].one_of[0]: duplicate key 'time'"),
        ("Saw: {}", "Saw: 2", "3: resources.Saw: expected keys and values, not '2'"),
        ("Saw: {}", "Saw: *usual", "3: resources.Saw: the alias *usual has no finished anchor before it"),
        ("[[240, 270]]", "[[240, 27]]", "5: resources.Lathe.unavailable[0]: the window ends before it starts"),
        ("[[240, 270]]", "[240, 270]", "5: resources.Lathe.unavailable[0]: a window is [from, to]"),
        ("{setup", "{capacity: 2, setup", "5: resources.Lathe.setup: setups need a resource of capacity 1"),
        ("{shaft: {hub", "{Shaft: {hub", "5: resources.Lathe.setup.Shaft: unknown family 'Shaft'; did you mean"),
        ("false", "maybe", "16: transport.return_to_depot: expected true or false, not 'maybe'"),
        ("depot: Store", "depot: Stor", "15: transport.depot: the depot 'Stor' has no travel times; did you mean"),
        ("false", "true\n  exit: Out", "17: transport.exit: the exit 'Out' has no travel times"),
        ("V1: Store", "V1: Stor", "17: transport.vehicles.V1: 'V1' starts at the unknown station 'Stor'; did you"),
        ("V1: Store", "Saw: Store", "17: transport.vehicles.Saw: the vehicle 'Saw' has the name of a resource"),
        ("Lathe: {Store", "Lath: {Store", "22: transport.travel.Lath: unknown station 'Lath'; did you mean 'Lathe'?"),
        ("Lathe: 3", "Lath: 3", "20: transport.travel.Saw.Lath: unknown station 'Lath'; did you mean 'Lathe'?"),
        (", Lathe: 3", "", "20: transport.travel.Saw: missing travel time from 'Saw' to 'Lathe', where parts go"),
        ("Store: 2, ", "", "21: transport.travel.Fräse: missing travel time from 'Fräse' to 'Store', where empty"),
        ("  Saw: {}", "\tSaw: {}", "3: not valid YAML or JSON: a tab; indent with spaces"),
        ("{hub: 5}", "{*: 5}", "5: not valid YAML or JSON: a bare * starts an alias; write '*' in quotes"),
        ("format: ", "format:\u00a0", "1: not valid YAML or JSON: a no-break or wide space"),
        ("format", "```yaml\nformat", "1: not valid YAML or JSON: a Markdown code fence"),
        ("format", "// ours\nformat", "1: not valid YAML or JSON: a // or /* comment"),
        ("Saw: {}", "Saw: {\x07}", "3: not valid YAML or JSON: control characters are not allowed"),
        ("orders:", "---\norders:", "10: a second YAML document; a file holds one"),
    ],
)
def test_a_fault_is_named_with_its_line_and_field(write, refusal, old, new, message):
    assert refusal(load_plant, write(edited(old, new))).startswith(f"plant.yaml:{message}")


def test_names_that_look_alike_are_spelt_out(write, refusal):
    message = refusal(load_plant, write(edited("use: Fräse", "use: Fra\u0308se")))
    assert message.endswith(r"They differ in Unicode: 'Fra\u0308se', 'Fr\xe4se'")


def test_a_lot_may_not_outlast_the_largest_time(write, refusal):
    content = edited("time: 8", "time: 8, time_each: 2").replace("quantity: 2", "quantity: 1e12, lot_size: 1e12")
    assert "11: orders[0].lot_size: step 1 of a lot would last more than" in refusal(load_plant, write(content))


def test_several_faults_are_reported_together(write, refusal):
    message = refusal(load_plant, write(edited("time: 8", "time: x").replace("capacity: 2", "capacity: x")))
    assert [line.split(":")[1] for line in message.splitlines()] == ["4", "8"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "1: the file is empty"),
        ("# to do\n", "1: the file is empty"),
        ("- Saw\n", "1: expected keys and values at the top level"),
        ("{}", "1: missing key 'resources'"),
        ('{"resources": {\n', "1: not valid YAML or JSON"),
        (b"PK\x03\x04\x00\x00\xff", " not a text file"),
    ],
)
def test_a_file_that_is_no_plant(write, refusal, content, message):
    assert refusal(load_plant, write(content)).startswith(f"plant.yaml:{message}")


def test_a_path_that_is_no_file(write, refusal):
    write(PLANT, "folder/plant.yaml")
    assert refusal(load_plant, "folder") == "folder: a folder, not a file"
    assert refusal(load_plant, "gone.yaml") == "gone.yaml: no such file or directory"


def test_a_file_that_would_explode_is_refused(write, refusal):
    assert "nested more than 64 levels" in refusal(load_plant, write("meta: " + "[" * 500 + "]" * 500))
    doubling = "".join(f"x-{n + 1}: &a{n + 1} [*a{n}, *a{n}]\n" for n in range(40))
    assert "aliases expand to more than" in refusal(load_plant, write(f"x-0: &a0 1\n{doubling}"))


@pytest.mark.parametrize("wrong", ["[[]]", "{no: such}", "''"])
def test_any_value_of_the_wrong_type_is_refused_on_its_line(write, refusal, wrong):
    for value in re.finditer(r"(?<=: )[\w/-]+", PLANT):
        message = refusal(load_plant, write(PLANT[: value.start()] + wrong + PLANT[value.end() :]))
        line = PLANT.count("\n", 0, value.start()) + 1
        assert message.startswith(f"plant.yaml:{line}: ")


def test_a_window_may_not_come_countless_times_in_one_operation():
    def plant(time):
        resources = {"M": {"unavailable": [{"from": 0, "to": 0.001, "every": 0.002}]}}
        return {"resources": resources, "parts": {"P": [{"use": "M", "time": time}]}}

    assert Plant.model_validate(plant(20)).routes
    with pytest.raises(ValueError, match=r"a window of 'M' comes every 0\.002, over 10,000 times in this step"):
        Plant.model_validate(plant(21))
