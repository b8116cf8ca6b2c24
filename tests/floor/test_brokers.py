"""On a real broker: its limits on packets, filters and queues, and whole drills of a controller's process."""

import asyncio
import json
import random
import signal
import time

import aiomqtt
import pytest

from retakt.controller import Settings
from retakt.models import Broker, Scenario
from retakt.models.wire.channels import fewest, matches
from retakt.models.wire.connection import Connection
from retakt.models.wire.link import PlanPacker, Unpacker, pack
from retakt.models.wire.messages import Plan
from retakt.models.wire.packets import Joiner, Packet, split
from retakt.models.wire.skips import SkipError
from retakt.models.wire.tasks import run_loop
from retakt.scenarios import open_plant, simulate
from support.agvs import AgvsOnBroker, fleet_of, layout
from support.clients import Watcher
from support.drills import BUDGET
from support.processes import Mosquitto, wait_until
from support.runs import op

SHOP = {"resources": {"Saw": {}, "Mill": {}}, "parts": {"shaft": [op("Saw", 120), op("Mill", 300)]}}


def write(processes, **files):
    for name, content in files.items():
        (processes.folder / f"{name}.json").write_text(json.dumps(content))


def limited_broker(processes, program, size):
    broker = Mosquitto(program("mosquitto"), processes)
    broker.settings.write_text(f"{broker.settings.read_text()}max_packet_size {size}\n")
    broker.start()
    return broker


def test_parts_fit_and_make_the_message_in_any_order():
    draw = random.Random(0)
    for size in (15_900, 16_000, 300_000):
        packet, joiner = Packet("p/v1/plant/state", draw.randbytes(size)), Joiner()
        parts = split(packet, 16_000)
        assert max(each.size for each in parts) <= 16_000
        draw.shuffle(parts)
        assert (parts if size < 16_000 else list(filter(None, map(joiner.take, [parts[0], *parts])))) == [packet]


def test_a_revision_costs_in_proportion_to_what_it_changes(compiled):
    plant, plans = open_plant("due-shop"), []
    events = [
        {"at": 10, "change": plant.orders[-1].id, "weight": 1.001},
        {"at": 20, "breakdown": "Mill1", "duration": 90},
    ]
    events += [{"at": 30, "cancel": order.id} for order in plant.orders]
    scenario = Scenario.model_validate({"plant": plant, "events": events})
    simulate(scenario, Settings(states=0, think=0), observer=lambda each: isinstance(each, Plan) and plans.append(each))
    packer, unpacker = PlanPacker("p"), Unpacker("p", "controller")
    packets = [packer.pack(plan) for plan in plans]
    assert [unpacker.unpack(packet) for packet in packets] == plans
    whole, small, large = (packet.size for packet in packets[:3])
    assert (whole > 128_000, small < whole / 20, large < whole / 2, packets[-1]) == (
        True,
        True,
        True,
        pack("p", plans[-1]),
    )
    with pytest.raises(SkipError, match="a plan that was not heard here"):
        Unpacker("p", "controller").unpack(packets[1])
    packer.pack(plans[0])
    assert [packer.pack(plans[1]).topic.rpartition("/")[2] for _ in range(3)] == ["revision", "revision", "plan"]


def test_many_filters_give_way_to_few_that_cover_them():
    filters = [f"hall/{line}/{machine}/state" for line in range(9) for machine in range(30)] + ["erp/orders", "erp/#"]
    few = fewest(filters)
    assert len(few) <= 50
    assert all(any(matches(wide, each) for wide in few) for each in filters)
    assert not any(matches(wide, "hall/1/2/heat") for wide in few)


def test_a_large_plant_runs_on_a_broker_that_takes_only_128_kb(processes, program, compiled):
    broker = limited_broker(processes, program, 128_000)
    orders = [{"id": "A", "part": "shaft", "quantity": 600}]
    events = [{"at": 100, "breakdown": "Mill", "duration": 500}, {"at": 700, "cancel": "A"}]
    write(processes, scenario={"plant": SHOP | {"orders": orders}, "events": events})
    with Watcher(broker.port, "big/#") as watcher:
        flags = "--broker", broker.url, "--prefix", "big", "--time", 0, "--json"
        run = json.loads(processes.run("run", "scenario.json", *flags).out)
    assert [each["trigger"] for each in run["revisions"] if each["accepted"]] == ["breakdown", "cancel"]
    assert (bool(watcher.on("plan/part")), bool(watcher.on("revision")), max(watcher.sizes) < 128_000) == (True,) * 3


def test_a_broker_with_a_lower_limit_is_named_as_the_likely_cause(processes, program, compiled):
    broker = limited_broker(processes, program, 20_000)
    write(processes, plant=SHOP | {"orders": [{"id": "A", "part": "shaft", "quantity": 100}]})
    processes.start("controller", "plant.json", "--broker", broker.url, "--devices", *BUDGET).wait_for("--max-packet")


def test_orders_survive_a_burst_of_telemetry_and_a_reload(processes, mosquitto, compiled):
    state = {"topic": "plc/{device}", "type": {"field": "state", "codes": {"0": "ignore", "1": "breakdown"}}}
    order = {"topic": "erp/orders", "type": "order", "order": {"field": "no"}, "part": {"field": "part"}}
    write(processes, plant=SHOP, mapping={"rules": [state, order]})
    with Watcher(mosquitto.port, prepare=lambda client: client.max_inflight_messages_set(0)) as watcher:
        flags = "--broker", mosquitto.url, "--mapping", "mapping.json", *BUDGET
        controller = processes.start("controller", "plant.json", *flags)
        watcher.health(status="in_charge")
        controller.handle.send_signal(signal.SIGSTOP)  # so that its queues fill, however fast it is
        for number in range(10_050):
            is_order = number % 201 == 200
            last = watcher.publish(
                "erp/orders" if is_order else "plc/Saw", {"no": number, "part": "shaft", "state": 0}, 1
            )
        last.wait_for_publish()
        controller.handle.send_signal(signal.SIGCONT)
        watcher.health(open_jobs=50)
        assert [each["accepted"] for each in watcher.on("receipt")] == [True] * 50

        write(processes, plant=SHOP | {"parts": {"hub": [op("Saw", 1)]}})
        watcher.publish("retakt/v1/desk/request", {"type": "reload", "id": "r"})
        assert "the part 'shaft' is gone" in wait_until(lambda: watcher.on("receipt")[50:])[0]["reason"]
        write(processes, plant=SHOP | {"parts": SHOP["parts"] | {"hub": [op("Saw", 1)]}})
        controller.handle.send_signal(signal.SIGHUP)
        controller.wait_for("Adopted the edited plant")
        watcher.order("H", "hub")
        assert "warning" not in watcher.health(open_jobs=51, status="in_charge")
    processes.run("replay", "retakt.journal", "--plant", "now.yaml")
    assert "51 orders left" in processes.run("replay", "retakt.journal", "--plant", "now.json").err
    processes.run("solve", "now.yaml", "--time", 0)


def test_a_start_from_another_folder_does_not_begin_the_work_again(processes, mosquitto, compiled):
    write(processes, plant=SHOP)
    (processes.folder / "other").mkdir()
    command = "controller", "plant.json", "--broker", mosquitto.url, "--devices", *BUDGET
    with Watcher(mosquitto.port) as watcher:
        controller = processes.start(*command)
        run = watcher.health(status="in_charge")["run"]
        controller.kill()
        for _ in range(2):
            refusal = processes.run(*command, "--journal", "other/retakt.journal", status=2).err
            assert "in another folder or on another machine" in " ".join(refusal.split())
        assert list((processes.folder / "other").iterdir()) == []
        processes.start(*command, "--journal", "other/retakt.journal", "--new-run")
        assert watcher.health(status="in_charge")["run"] != run


def test_vehicles_of_both_major_versions_keep_apart_through_a_kill_and_a_cancellation(processes, mosquitto, compiled):
    points = {"a": (0, 0), "b": (12, 12), "c": (0, 12), "d": (12, 0), "p": (-9, 0), "q": (-9, 12), "r": (21, 0)}
    orders = [{"id": "A", "part": "East", "quantity": 2}, {"id": "B", "part": "South", "at": "North"}]
    stations = {"Store": "a", "East": "b", "North": "c", "South": "d"}
    plant = layout(points, "ab cd ac ap cq dr bd", {"V": "p", "W": "q", "X": "r"}, stations, orders)
    agvs, mapping = fleet_of(plant, W={"version": "3.0.0"}, X={"last": ""})
    write(processes, plant=plant, mapping=mapping)
    command = "controller", "plant.json", "--broker", mosquitto.url, "--mapping", "mapping.json", "--speed", 15, *BUDGET
    with AgvsOnBroker(mosquitto.port, agvs, 15) as floor, Watcher(mosquitto.port) as watcher:
        controller = processes.start(*command)
        agv = wait_until(lambda: next((each for each in agvs.values() if each.load and each.nodes), None))
        floor.do(lambda: agv.instant("cancelOrder", "by-hand"))
        watcher.health(lambda health: "an operator has cancelled" in health.get("problem", ""))
        controller.kill()
        processes.start(*command)
        watcher.health(lambda health: "an operator has cancelled" in health.get("problem", "") and health["revisions"])
        watcher.publish(f"retakt/v1/devices/{agv.name}/report", {"type": "repaired"})
        wait_until(lambda: sum(len(each.done) for each in agvs.values()) == 6, lambda: watcher.on("health")[-1])
    assert floor.gap > 4


def test_filters_go_to_the_broker_eight_at_a_time(mosquitto, monkeypatch):
    sizes, subscribe = [], aiomqtt.Client.subscribe
    monkeypatch.setattr(
        aiomqtt.Client, "subscribe", lambda self, each: sizes.append(len(each)) or subscribe(self, each)
    )

    async def hear_the_last():
        connection = Connection(Broker(mosquitto.url), [f"plc/{number}" for number in range(20)])
        async with connection.connected():
            connection.send([Packet("plc/19", b"1")])
            return await connection.receive(asyncio.get_running_loop().time() + 60)

    assert (run_loop(hear_the_last()), sizes) == ([Packet("plc/19", b"1")], [8, 8, 4])


def test_the_books_of_an_untidy_saw_stay_true_through_kills_and_a_rolling_journal(processes, mosquitto, compiled):
    write(processes, plant=SHOP | {"orders": [{"id": name, "part": "shaft"} for name in "ABC"]})
    command = "controller", "plant.json", "--broker", mosquitto.url, "--devices", "--speed", 600, "--journal-size", 0.04
    with Watcher(mosquitto.port, "retakt/v1/#") as watcher:

        def report(kind, **fields):
            watcher.publish("retakt/v1/devices/Saw/report", {"type": kind, **fields}, qos=1)

        def commanded(count):
            def jobs():
                return list(dict.fromkeys(each["job"] for each in watcher.on("Saw/command")))

            return wait_until(lambda: jobs()[count - 1 :])[0]

        controller = processes.start(*command, *BUDGET)
        report("started", job=(first := commanded(1)))
        wait_until(lambda: any(plan["trigger"] == "overrun" for plan in watcher.on("controller/plan")))
        for _ in range(2):
            report("finished")
        report("started", job=(second := commanded(2)))
        report("started", job=(third := ({"A#1", "B#1", "C#1"} - {first, second}).pop()))
        report("repaired", time=time.time() + 3000)
        watcher.health(lambda health: f"{second} is held" in health.get("problem", "") and "clock" in health["problem"])
        controller.kill()
        (processes.folder / "retakt.journal-wal").unlink()
        controller = processes.start(*command, *BUDGET)
        report("finished", job=third, scrap=1)
        report("interrupted", action=f"process:{second}:1")
        wait_until(lambda: any(each["action"] == f"process:{second}:1/2" for each in watcher.on("Saw/command")))
        controller.kill()
    run = json.loads(processes.run("replay", "retakt.journal", "--json").out)
    sawn = [row["job"] for row in run["executed"]["operations"] if row["step"] == 1]
    assert (sawn, run["unfinished"], run["scraps"][0]["job"]) == (
        [first, third, second],
        sorted([first, second]),
        third,
    )
    assert list(processes.folder.glob("retakt.journal.*.0001"))
