"""The mosquitto configuration that we ship, with TLS, passwords and access rules."""

import getpass
import os
import ssl
import sys
from pathlib import Path

import pytest
import trustme

from retakt.models import Broker, InputError
from support.clients import Watcher
from support.drills import BUDGET, EXAMPLE
from support.processes import Mosquitto, wait_until

SHIPPED = Path(__file__).parents[2] / "examples" / "mosquitto"
PASSWORD = "c0rrect horse"


@pytest.fixture
def secured(processes, program):
    """Starts the broker, with `replacements` in its configuration."""
    folder, broker = processes.folder, Mosquitto(program("mosquitto"), processes)
    for name, authority in (("", trustme.CA()), ("other-", trustme.CA())):
        authority.cert_pem.write_to_path(folder / f"{name}ca.pem")
        for owner, host in (("broker", "127.0.0.1"), ("client", "controller")):
            issued = authority.issue_cert(host)
            issued.cert_chain_pems[0].write_to_path(folder / f"{name}{owner}.pem")
            issued.private_key_pem.write_to_path(folder / f"{name}{owner}.key")
    (folder / "acl").write_text((SHIPPED / "acl").read_text())
    (folder / "passwords").touch()
    for user in ("controller", "Saw", "desk", "viewer", "plant"):
        assert processes.spawn(program("mosquitto_passwd"), "-b", "passwords", user, PASSWORD).status == 0

    def start(*replacements):
        text = (SHIPPED / "mosquitto.conf").read_text()
        places = ("/etc/mosquitto/retakt", folder), ("/var/lib/mosquitto", folder), ("8883", broker.port)
        for old, new in (*places, *replacements):
            text = text.replace(old, str(new))
        broker.settings.write_text(f"user {getpass.getuser()}\n{text}")
        broker.url = f"mqtts://127.0.0.1:{broker.port}"
        broker.start()
        return broker

    return start


def login(user, password=PASSWORD):
    return os.environ | {"RETAKT_USERNAME": user, "RETAKT_PASSWORD": password}


def test_each_user_can_do_its_part_and_no_more(processes, secured):
    broker = secured()

    def client(user):
        def prepare(client):
            client.username_pw_set(user, PASSWORD)
            client.tls_set(processes.folder / "ca.pem")

        watcher = Watcher(broker.port, "retakt/v1/health", "retakt/v1/desk/receipt", "+/v1/devices/#", prepare=prepare)
        wait_until(lambda: watcher.is_ready)
        return watcher

    (processes.folder / "saw.yaml").write_text("resources: {Saw: {}, Mill: {}}\nparts: {P: [{use: Saw, time: 0.1}]}")
    (processes.folder / "login").write_bytes(f"controller\r\n{PASSWORD}\r\n".encode())
    flags = "--broker", broker.url, "--ca", "ca.pem", "--login", "login", "--devices", "--log", "json"
    controller = processes.start("controller", "saw.yaml", *flags, *BUDGET)
    processes.spawn(sys.executable, EXAMPLE, "Saw", "--port", broker.port, "--ca", "ca.pem", env=login("Saw"))
    with client("viewer") as viewer, client("desk") as desk, client("Saw") as saw:
        viewer.health(status="in_charge")
        for intruder in (viewer, saw):
            intruder.publish("retakt/v1/devices/Mill/report", {"type": "breakdown"}, qos=1).wait_for_publish()
            order = {"type": "order", "order": {"id": "X", "part": "P", "release": 9999}}
            intruder.publish("retakt/v1/desk/request", order, qos=1).wait_for_publish()
        desk.order("A", "P")
        wait_until(lambda: [report for report in viewer.on("report") if report["type"] == "finished"])
        assert viewer.health(open_jobs=0)["down"] == []
        assert desk.on("command") == []
    controller.kill()
    written = [controller.err.encode(), *(path.read_bytes() for path in processes.folder.glob("retakt.journal*"))]
    assert not any(PASSWORD.encode() in text for text in written)


def test_a_whole_plant_runs_with_client_certificates(processes, secured):
    broker = secured(("require_certificate false", "require_certificate true"))
    flags = "--broker", broker.url, "--ca", "ca.pem", "--cert", "client.pem", "--key", "client.key"
    processes.start("controller", "workshop", *flags, "--states", 2000, env=login("controller"))
    assert "12 jobs complete" in processes.run("plant", "workshop-breakdown", *flags, env=login("plant")).out


def test_a_refusal_gets_status_3_and_its_cause(processes, secured):
    broker = secured(("require_certificate false", "require_certificate true"))
    ours, theirs = (("--cert", f"{name}client.pem", "--key", f"{name}client.key") for name in ("", "other-"))
    trusting, right = ("--ca", "ca.pem"), login("controller")
    cases = [
        ("controller", (*trusting, *ours), login("controller", "wr0ng"), "it refuses the user name or the password"),
        ("controller", ("--ca", "other-ca.pem", *ours), right, "its certificate is not trusted"),
        ("plant", (*trusting, *ours), login("", ""), "it wants a user name and a password"),
        ("plant", ours, right, "its certificate is not trusted"),
        ("plant", (*trusting, *theirs), right, "it does not trust our certificate: unknown ca"),
        ("plant", trusting, right, "it wants a client certificate"),
    ]
    for command, flags, env, cause in cases:
        name = "workshop" if command == "controller" else "workshop-breakdown"
        refused = processes.run(
            command, name, "--broker", broker.url, *flags, "--connect-timeout", "inf", status=3, env=env
        )
        assert cause in refused.err
        assert "wr0ng" not in refused.err
        assert PASSWORD not in refused.err


@pytest.mark.parametrize(
    ("url", "options", "cause"),
    [
        ("mqtt://127.0.0.1", {"ca": __file__}, "certificates need a broker of the form mqtts://"),
        ("mqtts://127.0.0.1", {"ca": __file__}, "it holds no certificate in PEM form"),
        ("mqtts://127.0.0.1", {"ca": "nowhere.pem"}, "nowhere.pem: no such file"),
        ("mqtts://127.0.0.1", {"cert": __file__}, "expected a certificate and its unencrypted key"),
        ("mqtts://127.0.0.1", {"key": __file__}, "needs its client certificate"),
        ("mqtt://127.0.0.1", {"password": "x"}, "a password needs a user name"),
        ("mqtt://127.0.0.1", {"username": "u", "password": "\udce9"}, "must be text in UTF-8"),
    ],
)
def test_a_slip_is_named_before_any_connection(url, options, cause):
    with pytest.raises(InputError, match=cause):
        Broker(url, **options)


def test_a_broker_does_not_show_its_login():
    assert "secret" not in repr(Broker("mqtt://127.0.0.1", username="secret", password="secret"))


def test_an_authority_need_not_meet_the_strict_rules_of_newer_pythons(monkeypatch):
    context = ssl.create_default_context()
    context.verify_flags |= ssl.VERIFY_X509_STRICT
    monkeypatch.setattr(ssl, "create_default_context", lambda cafile: context)
    tls = Broker(url="mqtts://localhost").tls()
    assert not tls.verify_flags & ssl.VERIFY_X509_STRICT
    assert (tls.verify_mode, tls.check_hostname) == (ssl.CERT_REQUIRED, True)
