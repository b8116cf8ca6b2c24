"""Other clients of a broker: one that listens and places orders, and one that garbles what it passes on."""

import json
import random
import threading
import time

import paho.mqtt.client as mqtt

from support.processes import wait_until


class Client:
    def __init__(self, port, filters, prepare=lambda client: None):
        self._client, self.is_ready = mqtt.Client(mqtt.CallbackAPIVersion.VERSION2), False
        self._client.on_connect = lambda client, *_: client.subscribe([(each, 0) for each in filters])
        self._client.on_subscribe = lambda *_: setattr(self, "is_ready", True)
        self._client.on_message = lambda _, __, message: self.take(message.topic, message.payload)
        prepare(self._client)
        self._client.reconnect_delay_set(1, 1)
        self._client.connect_async("127.0.0.1", port)
        self._client.loop_start()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._client.disconnect()
        self._client.loop_stop()

    def publish(self, topic, content, qos=0):
        return self._client.publish(topic, content if isinstance(content, bytes) else json.dumps(content), qos)

    def take(self, topic, payload):
        raise NotImplementedError


class Watcher(Client):
    """`heard` has the time, topic and content of each message."""

    def __init__(self, port, *filters, **options):
        self.heard, self.sizes = [], []
        super().__init__(port, filters or ["retakt/v1/health", "+/v1/desk/receipt"], **options)

    def take(self, topic, payload):
        self.sizes.append(len(topic) + len(payload))
        self.heard.append((time.monotonic(), topic, json.loads(payload)))

    def on(self, ending, since=0):
        return [content for at, topic, content in list(self.heard) if topic.endswith(ending) and at >= since]

    def health(self, condition=lambda health: True, **facts):
        """The first from now on with these facts."""
        since = time.monotonic()

        def found():
            return next(
                (each for each in self.on("health", since) if facts.items() <= each.items() and condition(each)), None
            )

        return wait_until(found, lambda: self.on("health")[-1:])

    def order(self, name, part, prefix="retakt"):
        def is_answered():
            self.publish(f"{prefix}/v1/desk/request", {"type": "order", "order": {"id": name, "part": part}})
            time.sleep(0.1)
            return {"id": name, "accepted": True} in self.on("receipt")

        wait_until(is_answered)


class Garbler(Client):
    """Joins the controller under `retakt` to a floor under `floor`. It drops, doubles or delays a share of all."""

    def __init__(self, port, share):
        self._share, self._draw, self.faults = share, random.Random(0), []
        down = ["retakt/v1/controller/#", "retakt/v1/devices/+/command", "retakt/v1/desk/receipt"]
        super().__init__(port, [*down, "floor/v1/plant/#", "floor/v1/devices/+/report", "floor/v1/desk/request"])

    def take(self, topic, payload):
        side, _, rest = topic.partition("/")
        message = f"{'floor' if side == 'retakt' else 'retakt'}/{rest}", payload
        fault = self._draw.choice(["lost", "twice", "late", "overtaken"]) if self._draw.random() < self._share else None
        self.faults.append(fault)
        if fault in (None, "twice"):
            self.publish(*message)
        if fault not in (None, "lost"):
            timer = threading.Timer(self._draw.uniform(0, 0.6 if fault == "late" else 0.05), self.publish, message)
            timer.daemon = True
            timer.start()
