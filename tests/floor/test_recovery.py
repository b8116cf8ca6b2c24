"""A controller as a process on mosquitto, while things go wrong around it."""

import asyncio
import json
import os

import pytest

from retakt.controller import Devices, Settings, serve
from retakt.models import Plant, check, load_result
from retakt.models.wire.broker import Broker
from retakt.models.wire.tasks import run_loop
from retakt.scenarios import open_plant, replay
from support.clients import Garbler, Watcher
from support.drills import Site, flood, kill_and_restart
from support.processes import wait_until
from support.runs import LINE

both_floors = pytest.mark.parametrize("is_devices", [True, False], ids=["devices", "plans"])


@both_floors
def test_a_killed_controller_goes_on(processes, mosquitto, is_devices):
    with Site(processes, mosquitto, is_devices, speed=50) as site:
        site.start_controller(), site.start_floor()
        kill_and_restart(site, 2)
        run = site.finish()
        assert site.watcher.on("health")[-1]["status"] == "stopped"
        assert [each["status"] for each in site.watcher.on("health")].count("lost") == 2
    # The plant has sent again what came while the controller was away.
    assert replay(processes.folder / "retakt.journal").run.executed == run.executed


@both_floors
def test_the_broker_is_down_at_first_restarts_later_and_gets_a_tenth_of_the_messages_wrong(
    processes, mosquitto, is_devices
):
    mosquitto.process.kill()
    with Garbler(mosquitto.port, 0.1) as garbler, Site(processes, mosquitto, is_devices, 200, prefix="floor") as site:
        site.start_controller("--connect-timeout", "inf"), site.start_floor()
        site.controller.wait_for("No broker")
        mosquitto.start()
        site.watcher.health(status="in_charge")
        mosquitto.process.kill()
        site.controller.wait_for("Lost the broker")
        mosquitto.start()
        site.finish()
    assert set(garbler.faults) == {None, "lost", "twice", "late", "overtaken"}


def test_revisions_land_in_a_flood(processes, mosquitto):
    with Site(processes, mosquitto, True, speed=150, orders=1) as site:
        site.start_controller(), site.start_floor()
        revisions = flood(site, ["Mill2", "Lathe2"], seconds=3)
        run = site.finish()
    assert revisions[-1] > revisions[0]
    assert len(run.outages) == 1500


FLAKY = """
import os, time
from retakt.controller import Policy

def rule(job):
    while os.path.exists("hang"):
        time.sleep(0.05)
    return 1 / (not os.path.exists("raise"))

flaky = Policy("flaky", rule=rule)
"""


@both_floors
def test_a_search_that_raises_or_hangs_leaves_the_last_plan_in_force(processes, mosquitto, is_devices):
    (processes.folder / "flaky.py").write_text(FLAKY)
    with Site(processes, mosquitto, is_devices, speed=100, orders=8, seconds=6) as site:
        site.start_controller("--policy", "flaky:flaky", "--search-timeout", 1.5), site.start_floor()
        site.watcher.health(status="in_charge")
        (switch := processes.folder / "raise").touch()
        first = site.watcher.health(
            status="degraded", problem="a search has failed: ZeroDivisionError: division by zero"
        )
        switch = switch.rename(processes.folder / "hang")
        site.watcher.health(status="degraded", problem="a search has hung for 1.5 s")
        switch = switch.rename(processes.folder / "raise")
        since = first["at"]

        def has_gone_on():
            return any(row.start > since for row in replay(processes.folder / "retakt.journal").run.executed.operations)

        wait_until(has_gone_on)
        assert site.watcher.health()["revisions"] == first["revisions"]
        switch.unlink()
        site.watcher.health(status="in_charge")
        site.finish()


def test_a_second_controller_stays_out_until_the_first_is_gone_and_then_has_its_orders(processes, mosquitto):
    """The second one's log is JSON."""
    with Site(processes, mosquitto, True, speed=1) as site:
        first = site.start_controller()
        health = site.watcher.health(status="in_charge")
        rivals = {"has served 'workshop'": ("--journal", "other"), "is using this journal": ("--prefix", "b")}
        for cause, rival in [(cause, site.start_controller(*flags)) for cause, flags in rivals.items()]:
            assert (rival.status, f"another controller {cause}" in rival.err) == (2, True)
        site.watcher.health(controller=health["controller"])
        assert (first.handle.poll(), (processes.folder / "other").exists()) == (None, False)
        first.kill()
        order = {"type": "order", "order": {"id": "Once", "part": "shaft"}}
        site.watcher.publish("retakt/v1/desk/request", order, qos=1).wait_for_publish()
        site.start_controller("--log", "json")
        site.watcher.health(status="in_charge", open_jobs=13)
        site.watcher.publish("retakt/v1/devices/Saw/report", b"{")
        site.watcher.publish("retakt/v1/devices/Saw/report", {"type": "breakdown", "estimate": 5})
        site.watcher.health(down=["Saw"], skipped={"malformed": 1})
        site.controller.handle.terminate()
        assert site.controller.status == 0
    lines = {line["event"]: line for line in map(json.loads, site.controller.err.splitlines())}
    told = (
        lines["breakdown"]["device"],
        lines["skipped"]["flaw"],
        lines["stopped"]["level"],
        lines["answer"]["accepted"],
    )
    assert told == ("Saw", "malformed", "info", True)


def test_of_two_that_have_both_got_in_the_younger_goes(processes, mosquitto):
    with Site(processes, mosquitto, False, speed=1) as site:
        site.start_controller()
        health = site.watcher.health(status="waiting")
        site.watcher.publish("retakt/v1/health", health | {"controller": "younger", "since": "2999"})
        site.watcher.health(controller=health["controller"])
        site.watcher.publish("retakt/v1/health", health | {"controller": "elder", "since": "2000"})
        assert site.controller.status == 2


class CrashError(Exception):
    pass


def test_the_broker_keeps_an_order_until_it_is_in_the_journal(tmp_path, mosquitto, compiled):
    plant, placed = Plant.model_validate(LINE), []

    def live(observer):
        work = serve(plant, Broker(mosquitto.url), Settings(states=50), observer, journal=journal, devices=Devices())
        with pytest.raises(CrashError):
            run_loop(asyncio.wait_for(work, 20))

    def crash_on_the_first(message):
        if message.type == "state_request" and not placed:
            placed.extend(f"N{number}" for number in range(30))  # more than a broker has in flight
            for name in placed:
                order = {"type": "order", "order": {"id": name, "part": "P"}}
                desk.publish("retakt/v1/desk/request", order, qos=1).wait_for_publish()
        if message.type == "order":
            raise CrashError

    def crash_on_the_last(message):
        heard.extend([message.order.id] if message.type == "order" else [])
        if placed[-1] in heard:
            raise CrashError

    journal, heard = tmp_path / "journal", []
    with Watcher(mosquitto.port) as desk:
        wait_until(lambda: desk.is_ready)
        live(crash_on_the_first)
        live(crash_on_the_last)
    assert heard == placed


def test_a_replay_draws_the_run_that_the_plant_had(processes, mosquitto):
    controller = processes.start(
        "controller", "workshop", "--broker", mosquitto.url, "--states", 5000, "--journal", "j"
    )
    for seed in (1, 2):
        processes.run("plant", "workshop-breakdown", "--broker", mosquitto.url, "--seed", seed, "-o", f"{seed}.json")
    wait_until(lambda: controller.err.count("has ended its run") == 2)
    controller.handle.terminate()
    assert controller.status == 0
    shown = processes.run("replay", "j", "--run", 1, "-o", "replayed.json", env=os.environ | {"COLUMNS": "100"})
    assert ("run 1 of 2" in shown.err, "xxx" in shown.out, "12 jobs complete, 1 breakdown" in shown.out) == (True,) * 3
    replayed = load_result(processes.folder / "replayed.json")
    assert (replayed, check(open_plant("workshop"), replayed)) == (load_result(processes.folder / "1.json"), [])
