"""Stands in for machines, vehicles and cranes under `retakt controller --devices`. It needs only paho-mqtt.

    python examples/device.py Saw Mill1 --port 1883 --speed 50

With no names, it stands in for all. For a real device, put its own control in place of `work`.
"""

import argparse
import json
import os
import socket
import threading
import time
from typing import Any
from urllib.parse import quote

import paho.mqtt.client as mqtt

parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
parser.add_argument("devices", nargs="*")
parser.add_argument("--host", default="127.0.0.1")
parser.add_argument("--port", type=int, default=1883)
parser.add_argument("--prefix", default="retakt")
parser.add_argument("--speed", type=float, default=1, help="the same as the controller's")
parser.add_argument("--ca", help="use TLS, and trust this authority")
parser.add_argument("--cert", help="a client certificate")
parser.add_argument("--key", help="its key")
options = parser.parse_args()

# How far each action has got. A real device keeps its last few where they outlast a power cut.
progress: dict[tuple[str, str], str] = {}


def topic(device: str | None, leaf: str) -> str:
    return f"{options.prefix}/v1/devices/{'+' if device is None else quote(device, safe='')}/{leaf}"


def report(command: dict[str, Any]) -> None:
    run, action = command["run"], command["action"]
    message = {"type": progress[run, action], "run": run, "action": action}
    client.publish(topic(command["device"], "report"), json.dumps(message))


def work(command: dict[str, Any]) -> None:
    time.sleep(command["seconds"] / options.speed)
    progress[command["run"], command["action"]] = "finished"
    report(command)


def on_connect(client: mqtt.Client, _user: object, _flags: object, reason: object, _properties: object) -> None:
    print(f"Connection: {reason}", flush=True)
    client.socket().setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    client.subscribe([(topic(device, "command"), 0) for device in options.devices or [None]])


def on_message(_client: object, _user: object, message: mqtt.MQTTMessage) -> None:
    command = json.loads(message.payload)
    key = command["run"], command["action"]
    if command["type"] in ("join", "leave"):  # for a person's terminal, and not to be answered
        print(command["device"], f"{command['type']}s", command["action"], flush=True)
    elif key in progress:  # the controller has missed a report, or is only asking
        report(command)
    elif command["type"] == "command" or (command["type"] == "query" and command.get("running")):
        # A real machine is in the middle of what is `running`. A stand-in has to play the rest of it.
        print(command["device"], "does", command["action"], flush=True)
        progress[key] = "started"
        report(command)
        threading.Thread(target=work, args=(command,), daemon=True).start()


client = mqtt.Client(mqtt.CallbackAPIVersion.VERSION2)
client.on_connect, client.on_message = on_connect, on_message
if username := os.environ.get("RETAKT_USERNAME"):
    client.username_pw_set(username, os.environ.get("RETAKT_PASSWORD"))
if options.ca:
    client.tls_set(options.ca, options.cert, options.key)
client.reconnect_delay_set(1, 2)
client.connect_async(options.host, options.port)
client.loop_forever(retry_first_connection=True)
