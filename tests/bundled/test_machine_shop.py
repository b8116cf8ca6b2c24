"""The machine shop is what its tables give, and is what its description says."""

import shlex

import typer

from retakt.app.importing import import_, init
from retakt.models import load_plant
from retakt.scenarios import open_plant, open_scenario
from retakt.scenarios.bundled import catalogue

SHOP = open_plant("machine-shop")
# Four weeks, less Good Friday and Easter Monday.
SHIFT_MINUTES = 18 * 8 * 60


def test_the_tables_give_the_plant(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    commands = typer.Typer()
    commands.command()(init)
    commands.command("import")(import_)
    commands(["init", "shop", "--tables"], standalone_mode=False)
    commands(shlex.split(capsys.readouterr().out.partition("retakt ")[2]), standalone_mode=False)
    assert load_plant("plant.yaml").to_json() == SHOP.to_json()


def people():
    return [name for name, each in SHOP.resources.items() if each.calendar in ("Early", "Late")]


def test_it_has_what_a_real_shop_has():
    assert (len(people()), len(SHOP.resources), len(SHOP.orders), SHOP.objective) == (12, 37, 200, "tardiness")
    for key in ("after", "done", "running", "fixed"):
        assert any(getattr(order, key) for order in SHOP.orders), key
    assert any(order.due < 0 for order in SHOP.orders)
    assert (SHOP.resources["Oven"].batch, SHOP.resources["Lathe1"].setup_by) == (4, "Setting")
    assert {"pause", "avoid", "run"} == {t.when_closed for r in SHOP.routes.values() for t in r.operations.values()}


def test_people_and_lathes_are_busy_but_not_overloaded():
    """Without the setups between families, which depend on the plan."""
    lathes = attended = count = 0
    for order in SHOP.orders:
        for step in SHOP.parts[order.part]:
            options = [each for each in getattr(step, "one_of", [step]) if hasattr(each, "use")]
            if options and {each.id for each in options}.isdisjoint(order.done or ()):
                time = options[0].time + options[0].time_each * order.quantity
                lathes += time * options[0].use[0].startswith("Lathe")
                attended += min(time, options[0].attended or time)
                count += 1
    assert 900 < count < 1200
    assert 0.78 < lathes / (3 * 2 * SHIFT_MINUTES) < 0.9
    assert 0.78 < attended / (len(people()) * SHIFT_MINUTES) < 0.9


def test_its_scenarios_open():
    scenarios = [open_scenario(name) for name, _ in catalogue().scenarios if name.startswith("machine-shop-")]
    assert [each.plant.name for each in scenarios] == ["machine-shop"] * 4
    assert {"Maintenance", "Scrap", "NewOrder"} < {type(event).__name__ for each in scenarios for event in each.events}
