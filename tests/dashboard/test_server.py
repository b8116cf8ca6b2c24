"""Whom the dashboard answers, and what it says to bad requests."""

import http.client
import json
import socket
from urllib.parse import urlsplit

import pytest

from retakt.app.dashboard.hosting import Dashboard
from retakt.app.running import demo, run
from retakt.models import InputError
from retakt.models.errors import UnreachableError
from retakt.models.wire.broker import Broker

JSON = {"Content-Type": "application/json"}


@pytest.fixture(scope="module")
def port():
    with Dashboard(None, 0) as dashboard:
        yield urlsplit(dashboard.url).port


def ask(port, path, headers=None, body=None):
    connection = http.client.HTTPConnection("127.0.0.1", port, timeout=60)
    try:
        connection.request("GET" if body is None else "POST", path, body, headers or {})
        response = connection.getresponse()
        return response.status, response.readline().decode()
    finally:
        connection.close()


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "shop.example"},
        {"Host": "localhost.shop.example"},
        {"Origin": "http://shop.example"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "cross-site"},
        {"Sec-Fetch-Site": "same-site"},
    ],
    ids=str,
)
def test_other_sites_are_refused(port, headers):
    statuses = [ask(port, path, headers)[0] for path in ("/", "/main.js", "/events")]
    assert [*statuses, ask(port, "/steer", JSON | headers, "{}")[0]] == [403] * 4


def test_a_link_and_a_tunnel_lead_to_the_page(port):
    assert ask(port, "/", {"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": "document"})[0] == 200
    status, line = ask(port, "/events", {"Host": "localhost:9000", "Origin": "http://localhost:9000"})
    assert (status, json.loads(line.removeprefix("data:"))["status"]["phase"]) == (200, "no-plant")


def test_only_the_files_of_the_page_are_served(port):
    assert [ask(port, path)[0] for path in ("/main.js", "/web.py", "/../web.py", "/..%2Fweb.py")] == [
        200,
        404,
        404,
        404,
    ]


@pytest.mark.parametrize(
    ("headers", "wish", "status", "words"),
    [
        ({"Content-Type": "text/plain"}, {"type": "pace"}, 415, "application/json"),
        (JSON, {"type": "pace", "speed": 0}, 400, "speed"),
        (JSON, {"type": "order", "part": "P", "quantity": 101}, 400, "quantity"),
        (JSON, {"type": "repair", "device": "M" * 70_000}, 413, "too large"),
        (JSON, {"type": "pace", "paused": True}, 409, "that run has ended"),
    ],
    ids=range(5),
)
def test_bad_steering_is_refused_with_the_cause(port, headers, wish, status, words):
    answer = ask(port, "/steer", headers, json.dumps({"run": "old", "wish": wish}))
    assert (answer[0], words in answer[1]) == (status, True), answer


def test_a_port_that_is_taken_is_named(port):
    with pytest.raises(InputError, match=f"port {port}: address already in use"):
        Dashboard(None, port)


def test_a_broker_that_is_away_is_named():
    with socket.socket() as unheard:
        unheard.bind(("127.0.0.1", 0))
        broker = Broker(f"mqtt://127.0.0.1:{unheard.getsockname()[1]}", timeout=0.1)
        with pytest.raises(UnreachableError, match="cannot reach the broker"), Dashboard(broker, 0):
            pass


def test_flags_of_the_page_need_web():
    with pytest.raises(InputError, match="--port needs --web"):
        run("workshop-breakdown", port=1234, memory=1000)
    with pytest.raises(InputError, match="--speed needs --web"):
        demo(speed=5)
