"""What a planner learns from the page in Chromium, and what it says when things stand still."""

import json

import pytest
from playwright.sync_api import expect

from retakt.app.dashboard.hosting import Dashboard
from retakt.models.wire.broker import Broker
from support.pages import Display, figure, on_map
from support.runs import LINE, TWO_MILLS, op, scenario_of

MILLS = [f"Machining centre in hall {hall}, line {line}" for hall in "AB" for line in (1, 2)]
# The work begins after three weeks, on Monday 22 March at 06:00.
MONDAY = 21 * 1440
SHOP = {
    "time_unit": "min",
    "start": "2027-03-01T06:00-05:00",
    "resources": {name: {} for name in MILLS},
    "parts": {"Short": [op(MILLS[0], 1)], "Long": [op(MILLS[1], 600), op(MILLS[2], 60)]},
    "orders": [
        {"id": "SO-101", "part": "Short", "release": MONDAY, "due": "2027-03-20"},
        {"id": "SO-102", "part": "Long", "release": MONDAY, "due": "2027-03-22T18:00"},
        {"id": "SO-203", "part": "Short", "release": MONDAY, "due": "2027-03-31"},
    ],
}


def listed(page):
    return page.locator("#order-rows th")


def colours(page):
    return page.locator("#order-rows .swatch").evaluate_all("all => all.map(each => each.style.background)")


@pytest.fixture(scope="module")
def url():
    with Dashboard(None, 0) as dashboard:
        yield dashboard.url


@pytest.fixture
def shown(bench, page, url):
    def show(plant, *events, speed=1, policy="reactive"):
        scenario = scenario_of(plant, *events)
        display = Display(run := bench(scenario, speed, policy), scenario.plant)
        display.show_in(page, url)
        display.step(5)
        return run, display

    return show


def pass_time(run, display, minutes):
    run.steer(type="pace", speed=300 * minutes)
    display.step(2)
    run.steer(type="pace", speed=0.001)
    display.step(30)


def test_a_planner_follows_the_orders_under_a_policy_that_keeps_its_plan(page, shown):
    run, display = shown(SHOP, {"at": MONDAY + 5, "breakdown": MILLS[2], "duration": 715}, policy="offline")
    expect(figure(page, "Expected makespan")).to_have_text("Mon 22 Mar 17:00")
    expect(page.locator("#figures")).to_contain_text("no plan from here is better")
    expect(page.locator("#axis span").first).to_have_text("06:00")
    for names in ("#map .name", "#rows .name"):
        assert len(set(page.locator(names).all_text_contents())) == len(MILLS)

    pass_time(run, display, MONDAY + 10)
    expect(figure(page, "Expected makespan")).to_have_text("Mon 22 Mar 19:00")
    expect(page.locator("#figures")).to_contain_text("planned: Mon 22 Mar 17:00")
    expect(page.locator("#rows .busy")).to_have_text(["20%", "100%", "0%", "0%"])
    expect(figure(page, "heading late")).to_have_text("1")
    expect(listed(page)).to_have_text(["SO-101", "SO-102", "SO-203"])
    expect(page.locator("#order-rows tr").first).to_contain_text("1 of 1Sat 20 Mar 24:00Mon 22 Mar 06:0")
    expect(page.locator("#order-rows tr").nth(1)).to_contain_text("0 of 1Mon 22 Mar 18:00Mon 22 Mar 19:001 h")

    painted = page.locator("#bars").evaluate("canvas => canvas.toDataURL()")
    pass_time(run, display, 190)  # with no event
    expect(page.locator("#rows .busy").first).to_have_text("1%")
    assert page.locator("#bars").evaluate("canvas => canvas.toDataURL()") != painted

    page.get_by_role("button", name="Due").dblclick()
    expect(listed(page)).to_have_text(["SO-203", "SO-102", "SO-101"])
    page.get_by_label("Find an order or job").fill("o-10")
    expect(listed(page)).to_have_text(["SO-102", "SO-101"])
    expect(page.locator("#found")).to_have_text("2 jobs")


def test_a_dark_tablet_that_joins_late_has_the_same_colours_and_details_on_a_tap(page, new_page, url, shown):
    rush = {"at": 5, "order": {"id": "Rush", "part": "Q"}}
    _, display = shown(LINE | {"orders": LINE["orders"][::-1]}, rush, speed=2)
    display.step(42)
    tablet = new_page(viewport={"width": 820, "height": 1180}, has_touch=True, color_scheme="dark")
    display.show_in(tablet, url)
    display.step(1)
    assert colours(tablet) == colours(page)
    assert len(set(colours(page))) == 3
    tablet.locator("#plot").tap(position={"x": 20, "y": 20})
    expect(tablet.locator("#tip")).to_contain_text("Step 1 on Saw, done")
    on_map(tablet, "Mill").tap()
    expect(tablet.locator("dialog[open]")).to_contain_text("On it: A#1")
    expect(tablet.locator("body")).to_have_css("background-color", "rgb(15, 19, 24)")
    assert tablet.evaluate("document.documentElement.scrollWidth") == 820


def test_a_revision_has_its_own_cause_and_a_stuck_run_says_so(page, shown):
    plant = TWO_MILLS | {"orders": [{"id": "A", "part": "P", "quantity": 3, "due": 500}]}
    brief, lasting = {"at": 1, "breakdown": "Slow", "duration": 1}, {"duration": "forever", "estimate": "unknown"}
    events = {"at": 4, "breakdown": "Fast", **lasting}, {"at": 8, "breakdown": "Slow", **lasting}
    _, display = shown(plant, brief, *events, {"at": 12, "change": "A", "weight": 2})
    display.step(50)
    expect(page.locator("#revision p").first).to_have_text("Why: Fast breaks down; nobody knows for how long.")
    expect(page.locator("#revision")).to_contain_text("With the old planjobs stuck")
    expect(page.locator("#log")).to_contain_text("without 1 job, with jobs that the old plan left no way forward")
    display.step(40)
    expect(page.locator("#phase")).to_have_text("Stuck")
    expect(figure(page, "heading late")).to_have_text("3")
    display.step(50)
    expect(page.locator("#notice")).to_contain_text("The run has left 3 jobs unfinished")
    expect(figure(page, "heading late")).to_have_text("3")


@pytest.mark.parametrize("news", [{"name": "Hall 2"}, {}])
def test_the_next_plant_has_its_own_name_and_start(page, bench, shown, news):
    run, display = shown(LINE | {"name": "Hall 1", "start": "2027-03-01T06:00Z"}, speed=100)
    expect(page.locator("#phase")).to_have_text("Run ended")
    scenario = scenario_of(LINE | {"name": "Hall 1", "start": "2027-06-01T06:00Z"} | news)
    (following := bench(scenario, 0.001)).now = run.now
    display.turn_to(following, scenario.plant)
    display.step(30)
    expect(page.locator("#plant-name")).to_have_text(scenario.plant.name)
    expect(page.locator("#clock")).to_have_text("Tue 1 Jun 06:00:00")


def test_the_page_says_when_the_search_is_compiled(page):
    with Dashboard(None, 0) as dashboard:
        dashboard.note_compiling()
        page.goto(dashboard.url)
        expect(page.locator("#notice")).to_contain_text("The search is being compiled")


def test_when_the_controller_of_single_devices_dies_all_jobs_head_late(page, processes, mosquitto, tmp_path):
    (tmp_path / "line.json").write_text(json.dumps({"format": "retakt-plant/1"} | LINE))
    controller = processes.start("controller", "line.json", "--broker", mosquitto.url, "--devices", "--states", 200)
    with Dashboard(Broker(mosquitto.url), 0) as dashboard:
        page.goto(dashboard.url)
        expect(page.locator("#phase")).to_have_text("Live")
        expect(figure(page, "heading late")).to_have_text("0")
        controller.kill()
        expect(page.locator("#notice")).to_contain_text("The controller is lost.")
        expect(page.locator("#phase")).to_have_text("No controller")
        expect(figure(page, "heading late")).to_have_text("2")
