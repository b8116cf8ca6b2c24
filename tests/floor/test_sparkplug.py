"""The controller as a host application of Sparkplug B."""

import json
import re
import struct
from pathlib import Path

import pytest
import yaml

from retakt.controller.gateway.sparkplug.payload import _head, rebirth_request
from support.clients import Watcher
from support.crossing import AGV
from support.drills import BUDGET
from support.processes import wait_until
from support.runs import op

PAGE = (Path(__file__).parents[2] / "docs" / "mappings.md").read_text(encoding="utf-8")
MAPPING = re.findall(r"```yaml\n(.*?)```", PAGE, re.DOTALL)[-1]
PLANT = {"resources": {"Saw": {}}, "parts": {"P": [op("Saw", 1)]}, "orders": [{"id": "A", "part": "P", "quantity": 2}]}


def test_with_an_edge_node_of_sparkplug_client(processes, mosquitto, node):
    (processes.folder / "plant.json").write_text(json.dumps(PLANT))
    (processes.folder / "mapping.yaml").write_text(MAPPING)
    edge = processes.spawn(node, AGV.with_name("edge.js"), mosquitto.port).wait_for("born")
    with Watcher(mosquitto.port, "retakt/v1/health", "retakt/v1/plant/#", "spBv1.0/STATE/#") as watcher:
        flags = "--broker", mosquitto.url, "--mapping", "mapping.yaml", *BUDGET
        controller = processes.start("controller", "plant.json", *flags)
        watcher.health(status="in_charge")
        wait_until(lambda: edge.err.count("born") == 2, lambda: edge.err)
        for state, more in [(1, {}), (2, {"compress": True}), (1, {}), (-1, {})]:
            watcher.publish("script", {"Status/State": state} | more)
        watcher.health(open_jobs=1, down=["Saw"])
        watcher.publish("script", {"Status/State": 2, "Counts/Scrap": 1, "skip": True})
        watcher.health(open_jobs=0, down=[])
        assert (edge.err.count("born"), len(watcher.on("plant/scrap"))) == (3, 1)
        edge.kill()
        watcher.health(down=["Saw"])
        controller.kill()
        wait_until(lambda: len(watcher.on("STATE/retakt")) == 2)
    born, died = watcher.on("STATE/retakt")
    assert (born["online"], died) == (True, born | {"online": False})


def metric(name=None, alias=None, value=0, kind=3):
    body = _head(1, 2, len(name)) + name.encode() if name else b""
    body += (_head(2, 0, alias) if alias else b"") + _head(4, 0, kind)
    body += bytes([13 << 3 | 1]) + struct.pack("<d", value) if kind == 10 else _head(10, 0, value % 2**32)
    return _head(2, 2, len(body)) + body


@pytest.fixture
def edge(rig):
    made = rig(PLANT, mapping=yaml.safe_load(MAPPING))

    def say(kind, seq, *metrics):
        """Returns whether the saw is down, and whether a rebirth is asked for."""
        topic = f"spBv1.0/hall/{kind}/line-1" + "/Saw" * (kind[0] == "D")
        made.hear(topic, b"".join(metrics) + (b"" if seq is None else _head(3, 0, seq)))
        is_asked = any("/NCMD/" in topic for topic, _ in made.turn(0.3))
        return bool(made.floor.snapshot.downtime("Saw")), is_asked

    made.turn(), made.turn(10)
    say("NBIRTH", 253, metric("bdSeq", value=7))
    say("DBIRTH", 254, metric("Status/State", 1), metric("Counts/Scrap", 2, kind=10))
    return say, made


def test_seq_wraps_and_messages_that_overtake_are_put_in_order(edge):
    say, _ = edge
    assert say("DDATA", 0, metric(alias=1, value=-1)) == (False, False)
    assert say("DDATA", 255, metric(alias=1, value=0)) == (True, False)
    assert say("DDATA", 255, metric(alias=1, value=0)) == (True, False)


def test_only_the_death_of_this_session_counts(edge):
    say, made = edge
    assert [say("NDEATH", None, metric("bdSeq", value=number))[0] for number in (6, 7)] == [False, True]
    made.restart()
    assert say("DDATA", 3, metric(alias=1)) == (True, True)
    say("NBIRTH", 0, metric("bdSeq", value=8))
    assert say("DBIRTH", 1, metric("Status/State", 1)) == (False, False)
    assert say("DDEATH", 2) == (True, False)


def test_an_unknown_alias_brings_a_rebirth(edge):
    assert edge[0]("DDATA", 255, metric(alias=9)) == (False, True)


def test_a_damaged_payload_is_skipped(edge):
    say, made = edge
    whole = rebirth_request(1_800_000_000_000) + metric("x", kind=10)
    for payload in (b'{"json": 1}', *(whole[:end] for end in range(1, len(whole))), b"\x18\x80", b"\x1a\x01x"):
        say("DDATA", None, payload)
    assert set(made.skips.counts) <= {"malformed", "repeated"}


def test_a_late_will_of_the_host_is_answered_with_its_birth(edge):
    _, made = edge
    for is_online, stamp in [(True, 5), (False, 4)]:
        made.hear("spBv1.0/STATE/retakt", {"online": is_online, "timestamp": stamp})
    assert ("spBv1.0/STATE/retakt", {"online": True, "timestamp": 5}) in made.turn()


def test_a_count_that_is_not_sent_again_scraps_no_later_job(edge):
    say, made = edge
    for seq, metrics in enumerate([[(1, 1)], [(2, 1), (1, 2)], [(1, 1)], [(1, 2)]], 255):
        say("DDATA", seq % 256, *(metric(alias=alias, value=value) for alias, value in metrics))
    assert (len(made.news("scrap")), made.run().completed) == (1, 1)


def test_a_node_that_has_died_while_the_host_was_away_is_down(edge):
    _, made = edge
    made.restart()
    assert [made.turn(seconds) and bool(made.floor.snapshot.downtime("Saw")) for seconds in (0, 5, 15)] == [
        False,
        False,
        True,
    ]
