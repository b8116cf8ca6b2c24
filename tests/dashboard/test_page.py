"""The page in Chromium. The plants run so slowly that nothing happens before the test asks for it."""

import json
import random
import re
import signal
import sys
from pathlib import Path
from urllib.parse import urlsplit

from playwright.sync_api import expect

from retakt.app.dashboard.hosting import Dashboard
from retakt.controller import Devices, Settings, serve
from retakt.models import Plant, check, load_result
from retakt.models.wire.broker import Broker
from retakt.plant_sim import emulate
from support.pages import address, figure, on_map
from support.processes import PATIENCE, wait_until
from support.runs import BYPASS, LINE, TWO_MILLS, changed, op, paths, scenario_of

DEVICE = Path(__file__).parents[2] / "examples" / "device.py"
MARKUP = '<img src=x onerror="alert(1)">'
ODD_NAMES = {
    "name": f"</title>{MARKUP}",
    "resources": {MARKUP: {}, "__proto__": {}},
    "parts": {"<b>P</b>": [{"one_of": [op(MARKUP, 10), op("__proto__", 14)]}]},
    "orders": [{"id": "<i>A", "part": "<b>P</b>"}],
    "transport": {
        "depot": "D",
        "vehicles": {"<u>V": "a"},
        "stations": {"D": "a", MARKUP: "c", "__proto__": "d"},
        "paths": paths("a>b 50", "b>c 2", "c>d 2", "d>e 2", "e>a 2"),
    },
}


def test_all_that_the_user_does_is_in_a_valid_run(page, processes, tmp_path):
    (tmp_path / "odd.json").write_text(json.dumps({"format": "retakt-scenario/1", "plant": ODD_NAMES}))
    run = processes.start("run", "odd.json", "--web", "--port", 0, "--speed", 0.01, "--states", 2000, "-o", "run.json")
    page.goto(address(run))
    expect(page.locator("#phase")).to_have_text("Live")
    page.get_by_role("button", name="Pause").click()
    expect(page.locator("#phase")).to_have_text("Paused")
    expect(on_map(page, "b")).to_have_class("node held")

    for name in (MARKUP, "<u>V", "e"):
        on_map(page, name).click()
        if name == MARKUP:
            page.get_by_label("Out of order for").fill("999999999")
            page.get_by_role("button", name="Break it").click()
            expect(page.locator("dialog[open]")).to_contain_text("a year at most, which is 31,536,000 s")
        page.get_by_label("Out of order for").fill("300")
        page.get_by_role("button", name="Break it").click()
        expect(on_map(page, name)).to_have_class(re.compile("down"))
        expect(page.locator("#log")).to_contain_text(f"{name} breaks down; the repair should take 300 s")
        expect(page.locator("#revision")).to_contain_text(f"{name} breaks down")
    on_map(page, "<u>V").press("Enter")
    page.get_by_role("button", name="Repair it now").click()
    expect(figure(page, "Down")).to_have_text("2")
    page.get_by_role("button", name="Rush order").click()
    page.get_by_label("Quantity").fill("2")
    page.get_by_role("button", name="Place the order").click()
    expect(page.locator("#revision")).to_contain_text("New order Rush1: 2 × <b>P</b>")  # noqa: RUF001
    expect(page.locator("#revision")).to_contain_text("2 operations new")
    expect(page.locator("#revision")).not_to_contain_text("repair")
    on_map(page, MARKUP).hover()
    expect(page.locator("#tip")).to_contain_text(MARKUP)
    expect(page.locator("#plant-name")).to_have_text(ODD_NAMES["name"])
    assert page.locator("img, i, u, #log b").count() == 0

    stood = on_map(page, "<u>V").get_attribute("transform")
    page.get_by_label("Speed").select_option("2000")
    page.get_by_role("button", name="Resume").click()
    run.wait_for("The page stays")
    page.reload()
    expect(page.locator("#phase")).to_have_text("Run ended")
    expect(figure(page, "Jobs complete")).to_have_text("3 of 3")
    expect(page.locator("#controls")).to_be_hidden()
    assert page.locator("#map .vehicle").get_attribute("transform") != stood
    run.handle.send_signal(signal.SIGINT)
    assert (run.status, "Traceback" in run.err) == (0, False)
    result = load_result(tmp_path / "run.json")
    assert [outage.device for outage in result.outages] == [MARKUP, "<u>V", "e"]
    assert (result.completed, check(Plant.model_validate(ODD_NAMES), result)) == (3, [])


def test_it_joins_late_and_outlasts_its_broker_and_its_server(page, mosquitto, in_background):
    plant = TWO_MILLS | {"parts": TWO_MILLS["parts"] | {"Q": [op("Slow", 0.1)]}}
    plant["orders"] = [*plant["orders"], {"id": "B", "part": "Q"}]
    scenario, heard = scenario_of(plant, {"at": 0.2, "breakdown": "Fast", "duration": 9000}), []
    broker = Broker(mosquitto.url, "shop/7")
    in_background(serve(scenario.plant, broker, Settings(states=500, objective="flow_time")))
    in_background(emulate(scenario, broker, speed=0.2, wait=PATIENCE, observer=heard.append))
    wait_until(lambda: any(message.type == "breakdown" for message in heard))
    with Dashboard(broker, 0) as dashboard:
        page.goto(dashboard.url)
        expect(page.locator("#revision")).to_contain_text("Why: Fast breaks down")
        expect(page.locator("#revision")).to_contain_text("Fast → Slow")
        expect(page.locator("#gantt-count")).to_contain_text("1 operation done")
        page.get_by_role("button", name="Pause").click()
        expect(page.locator("#phase")).to_have_text("Paused")
        expect(page.locator("#over-the-run")).to_have_attribute(
            "aria-label", re.compile("flow time .* No plan is below")
        )
        mosquitto.process.kill()
        expect(page.locator("#phase")).to_have_text("No broker")
        mosquitto.start()
        expect(page.locator("#phase")).to_have_text("Paused")
    expect(page.locator("#phase")).to_have_text("Reconnecting")
    with Dashboard(broker, urlsplit(dashboard.url).port):
        expect(page.locator("#phase")).to_have_text("Paused")
        expect(page.locator("#log")).to_contain_text("First plan")


def test_a_floor_of_single_devices_has_no_controls(page, processes, mosquitto, in_background, tmp_path):
    plant = Plant.model_validate(LINE)
    dashboard = processes.start("dashboard", "--broker", mosquitto.url, "--prefix", "hall", "--port", 0)
    floor = {"journal": tmp_path / "journal", "devices": Devices(speed=50)}
    in_background(serve(plant, Broker(mosquitto.url, "hall"), Settings(states=500), **floor))
    page.goto(address(dashboard))
    expect(page.locator("#phase")).to_have_text("Live")
    expect(page.locator('#map [data-device="Saw"]')).to_have_class("working")
    page.locator('#map [data-device="Saw"]').click()
    assert page.locator("dialog[open], #controls:visible, [role=button]").count() == 0
    processes.spawn(sys.executable, DEVICE, "--port", mosquitto.port, "--prefix", "hall", "--speed", 50)
    expect(figure(page, "Jobs complete")).to_have_text("2 of 2")
    expect(page.locator("#gantt-count")).to_contain_text("3 operations done")
    dashboard.handle.terminate()
    assert dashboard.status == 0


def test_closed_time_batteries_and_the_new_events_show_in_the_plants_zone(page, in_background):
    tug = {"vehicle_types": {"tug": {"speed": 2, "battery": {"lasts": 100, "charge": 10}}}, "chargers": ["a"]}
    plant = changed(BYPASS, "transport", **tug, vehicles={"V": {"at": "a", "type": "tug", "charged": 0.6}})
    plant |= {"time_unit": "h", "start": "2027-03-27T20:00", "timezone": "Europe/Berlin", "objective": "late_orders"}
    plant["resources"] = {"M": {"capacity": 2}, "Crew": {"unavailable": [[0, 99]]}}
    plant["orders"] = [{"id": "A", "part": "P", "release": 5, "due": "2027-03-20", "weight": 3}]
    scenario = scenario_of(
        plant,
        {"at": 0, "breakdown": ["b", "x"], "duration": 9},
        {"at": 0, "breakdown": "M", "units": 1, "duration": 9},
        {"at": 0, "maintenance": "M", "from": 2, "duration": 8},
    )
    with Dashboard(None, 0) as dashboard:
        in_background(serve(scenario.plant, dashboard.broker, Settings(states=200)))
        in_background(emulate(scenario, dashboard.broker, speed=1, wait=PATIENCE))
        page.goto(dashboard.url)
        expect(page.locator("#log")).to_contain_text("maintenance from Sat 27 Mar 22:00 to Sun 28 Mar 07:00")
        expect(page.locator("#log")).to_contain_text("One unit of M breaks down")
        expect(figure(page, "Expected late orders")).to_have_text("3")
        expect(figure(page, "Down")).to_have_text("2")
        expect(page.locator("#map .path.down")).to_have_count(1)
        expect(on_map(page, "M")).to_contain_text("1 down")
        expect(on_map(page, "Crew")).to_have_class("closed")
        on_map(page, "V").hover()
        expect(page.locator("#tip")).to_contain_text("Battery: 60%")
        row = page.locator("#rows > div", has_text="Crew").bounding_box()
        page.mouse.move(page.locator("#plot").bounding_box()["x"] + 20, row["y"] + 8)
        expect(page.locator("#tip")).to_contain_text("Closed from")


def test_an_operation_can_be_found_among_2000(page, in_background):
    draw, machines = random.Random(0), [f"M{number}" for number in range(20)]
    parts = {f"P{n}": [op(name, draw.randint(10, 99)) for name in draw.sample(machines, 20)] for n in range(100)}
    orders = [{"id": f"J{part}", "part": part} for part in parts]
    scenario = scenario_of({"resources": {name: {} for name in machines}, "parts": parts, "orders": orders})
    with Dashboard(None, 0) as dashboard:
        in_background(serve(scenario.plant, dashboard.broker, Settings(states=1000)))
        in_background(emulate(scenario, dashboard.broker, speed=0.001, wait=PATIENCE))
        page.goto(dashboard.url)
        expect(page.locator("#gantt-count")).to_have_text(
            re.compile(r"0 operations done, \d+ running, 1,9\d\d planned")
        )
        whole = page.locator("#axis").inner_text()
        page.get_by_role("button", name="Now").click()
        expect(page.locator("#axis")).not_to_have_text(whole, use_inner_text=True)
        row = page.locator("#rows > div", has_text=page.locator("#map .working .name").first.text_content()).first
        page.mouse.click(page.locator("#plot").bounding_box()["x"] + 4, row.bounding_box()["y"] + 8)
        expect(page.get_by_label("Find an order or job")).to_have_value(re.compile(r"JP\d+#1"))
