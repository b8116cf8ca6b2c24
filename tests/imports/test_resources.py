"""Machines, people and their setups."""

import pytest

ROUTING = "Part,Machine,Time (min)\nshaft,Lathe,10\nhub,Lathe,5\nhub,Mill,20\n"
MATRIX = {"shaft": {"hub": 5}, "hub": {"shaft": 7}}


@pytest.mark.parametrize("table", ["Machine,Description\nLathe,Old\nDrill,Spare\n", "Work center\nLathe\nDrill\n"])
def test_a_bare_list_of_machines(data, table):
    assert data(ROUTING, table)["resources"] == {"Lathe": {}, "Drill": {}, "Mill": {}}


def test_the_columns_of_a_machine(data):
    machines = (
        "Machine,Batch size,Setup (min),Setter,Current setup,Machine group,Efficiency\n"
        "Lathe,,15,Early | Late,Hub,,50%\nMill 1,4,,,,Mill,\nMill 2,,,,,Mill,\n"
    )
    plant = data(ROUTING, machines)
    assert plant["resources"]["Lathe"] == {"set_up_for": "hub", "setup": {"*": {"*": 15}}, "setup_by": "Early | Late"}
    assert plant["resources"]["Mill 1"] == {"batch": 4}
    assert plant["pools"] == {"Mill": ["Mill 1", "Mill 2"], "Early | Late": ["Early", "Late"]}
    assert plant["parts"]["hub"] == [{"use": "Lathe", "time": 10}, {"use": "Mill", "time": 20}]


def test_a_choice_of_operators_is_one_pool(data):
    plant = data("Part,Machine,Operator,Time\na,Lathe,Op1 | Op2,3\nb,Mill,op2 or Op1 + Jig,3\n")
    assert (plant["pools"], set(plant["resources"])) == (
        {"Op1 | Op2": ["Op1", "Op2"]},
        {"Lathe", "Mill", "Op1", "Op2", "Jig"},
    )
    assert plant["parts"]["b"][0]["use"] == ["Mill", "Op1 | Op2", "Jig"]


@pytest.mark.parametrize(
    "people",
    [
        "Name;Skills\nP1;Turning, Milling\nP2;turning\n",
        "Employee,Skill\nP1,Turning\nP1,Milling\nP2,Turning\n",
        "Operator,Turning,Milling\nP1,x,3\nP2,yes,0\n",
    ],
)
def test_skills_are_pools(take, data, refusal, people):
    routing = "Part,Machine,Skill,Time\na,Lathe,Turning,3\na,Mill,milling,3\n"
    plant = data(routing, people)
    assert plant["pools"] == {"Turning": ["P1", "P2"], "Milling": ["P1"]}
    assert [step["use"] for step in plant["parts"]["a"]] == [["Lathe", "Turning"], ["Mill", "Milling"]]
    assert "a.csv:3: 'Skill': nobody has the skill 'Miling'" in refusal(
        take, routing.replace("milling", "Miling"), people
    )


@pytest.mark.parametrize(
    "people",
    [
        "Person;Machines\nP1;Lathe, Mill\nP2;Lathe\n",
        "Name,Lathe,Mill\nP1,x,x\nP2,x,\n",
        "Machine,Operator\nLathe,P1 | P2\nMill,P1\n",
        "Machine,Capacity,Operator\nLathe,1,P1 | P2\nMill,1,P1\n",
    ],
)
def test_a_machine_takes_one_of_those_who_can_run_it(data, people):
    plant = data(ROUTING, people)
    assert plant["pools"]["Lathe operators"] == ["P1", "P2"]
    assert [step["use"] for step in plant["parts"]["hub"]] == [["Lathe", "Lathe operators"], ["Mill", "P1"]]


@pytest.mark.parametrize("table", ["Name,Shift\nP1,Early\n", "Machine,Operator,Shift\nLathe,P1,Early\n"])
def test_machines_or_people_is_not_guessed(take, refusal, table):
    assert refusal(take, ROUTING, table).endswith("say --as 'b.csv=machines' or --as 'b.csv=people'")


@pytest.mark.parametrize(
    "table",
    [
        "Machine,From,To,Setup (min)\nLathe,shaft,hub,5\n,Hub,shaft,7\n",
        "Machine,From family,To family,Time (s)\nLathe,shaft,hub,300\nLathe,hub,shaft,420\n",
        "Setups of the Lathe (min),shaft,hub\nshaft,,5\nhub,7,\n",
        "Lathe\n,shaft,hub\nshaft,-,5\nhub,7,-\n",
        "Machine,From,shaft,hub\nLathe,shaft,,5\nLathe,hub,7,\n",
    ],
)
def test_setups_as_a_list_or_a_matrix(data, table):
    assert data(ROUTING, table)["resources"] == {"Lathe": {"setup": MATRIX}, "Mill": {}}


def test_a_matrix_that_names_no_machine_is_for_all_that_make_its_families(take):
    imported = take(ROUTING + "pin,Saw,1\n", "Changeover,shaft,hub\nshaft,,5\nhub,7,\n")
    assert [name for name, each in imported.plant.resources.items() if each.setup == MATRIX] == ["Lathe", "Mill"]
    assert "b.csv: the setups are those of Lathe, Mill (a column Machine)" in imported.notes


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("Setup,red,blue\nred,,5\nblue,7,\n", "b.csv: none of blue, red is a part or a family"),
        ("Machine,From,To,Setup\nLathe,hub,shaft,1\nLathe,hub,shaft,2\n", "b.csv:3: 'Setup': the setup of 'Lathe'"),
    ],
)
def test_faulty_setups(take, refusal, table, message):
    assert refusal(take, ROUTING, table).startswith(message)


LOTS = "Part,Op,Machine,Setup (min),Time each (min)\nshaft,10,Lathe,30,1\nshaft,20,Washer,0,1\n"


def test_transfer_batches_share_one_setup_and_lots_do_not(take):
    plant = take(LOTS, "Order,Part,Quantity,Transfer batch\nA,shaft,40,10\n").plant
    lathe, turning = plant.resources["Lathe"], plant.routes["shaft"].operations[1]
    assert (len(plant.jobs()), turning.duration(10)) == (4, 10_000)
    assert (lathe.setup_time(lathe.set_up_for, turning.family), lathe.setup_time(turning.family, turning.family)) == (
        30,
        0,
    )
    plant = take(LOTS, "Order,Part,Quantity,Lot size\nA,shaft,40,10\n").plant
    assert plant.routes["shaft"].operations[1].duration(10) == 40_000


def test_a_setter_does_the_setups_of_the_routing(data):
    plant = data(LOTS, "Machine,Setter\nLathe,Toolmaker\n")
    assert plant["resources"]["Lathe"] == {
        "setup": {"*": {"shaft 10": 30}},
        "set_up_for": "nothing",
        "setup_by": "Toolmaker",
    }
    assert plant["parts"]["shaft"][0]["time"] == 0


WELDING = "Part,Machine,Skill,Time (min)\nframe,Jig,Weld,10\n"


def test_a_skill_of_level_0_is_none(data):
    assert data(WELDING, "Person,Skill,Level\nP1,Weld,0\nP2,Weld,2\nP3,Weld,\n")["pools"] == {"Weld": ["P2", "P3"]}


def test_a_number_of_operators_is_no_name(take, data, refusal):
    routing = "Part,Machine,Operators,Time (min)\nframe,Jig,2,10\n"
    assert refusal(take, routing).startswith("a.csv:2: 'Operators': '2' may be a number of people")
    assert data(routing, "Person\n2\n")["parts"]["frame"][0]["use"] == ["Jig", "2"]
    both = data(WELDING.replace("Weld", "Weld + Weld"), "Person,Skill\nP1,Weld\nP2,Weld\n")
    assert both["parts"]["frame"][0]["use"] == ["Jig", "Weld", "Weld"]
