"""The `retakt` command and mosquitto as processes of their own."""

import os
import shutil
import socket
import subprocess
import sys
import time

PATIENCE = 120


def find_program(name):
    return shutil.which(name, path=os.pathsep.join([os.environ.get("PATH", ""), "/usr/sbin", "/usr/local/sbin"]))


def wait_until(condition, describe=lambda: ""):
    deadline = time.monotonic() + PATIENCE
    while not (found := condition()):
        assert time.monotonic() < deadline, f"waited in vain: {describe()}"
        time.sleep(0.02)
    return found


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


class Process:
    def __init__(self, command, folder, name, env=None):
        self._files = folder / f"{name}.out", folder / f"{name}.err"
        with self._files[0].open("wb") as out, self._files[1].open("wb") as err:
            self.handle = subprocess.Popen([*map(str, command)], cwd=folder, stdout=out, stderr=err, env=env)

    @property
    def out(self):
        return self._files[0].read_text(encoding="utf-8")

    @property
    def err(self):
        return self._files[1].read_text(encoding="utf-8")

    @property
    def status(self):
        return self.handle.wait(PATIENCE)

    def wait_for(self, words):
        deadline = time.monotonic() + PATIENCE
        while True:
            is_alive = self.handle.poll() is None
            if words in self.err:
                return self
            assert is_alive, f"it ended without saying '{words}': {self.err}"
            assert time.monotonic() < deadline, f"it has not said '{words}': {self.err}"
            time.sleep(0.02)

    def kill(self):
        self.handle.kill()
        self.handle.wait()


class Processes:
    """Starts programs in one folder, and ends those that are left."""

    def __init__(self, folder):
        self.folder, self._started = folder, []

    def __enter__(self):
        return self

    def __exit__(self, *_):
        for process in self._started:
            process.kill()

    def spawn(self, *command, env=None):
        self._started.append(Process(command, self.folder, f"process-{len(self._started)}", env))
        return self._started[-1]

    def start(self, *arguments, env=None):
        return self.spawn(sys.executable, "-m", "retakt.app", *arguments, env=env)

    def run(self, *arguments, status=0, env=None):
        process = self.start(*arguments, env=env)
        assert process.status == status, process.err
        assert "Traceback" not in process.err
        return process


class Mosquitto:
    def __init__(self, program, processes):
        self._program, self._processes, self.port = program, processes, free_port()
        self.settings = processes.folder / "mosquitto.conf"
        self.settings.write_text(f"listener {self.port} 127.0.0.1\nallow_anonymous true\n")
        self.url = f"mqtt://127.0.0.1:{self.port}"

    def start(self):
        self.process = self._processes.spawn(self._program, "-c", self.settings).wait_for("running")
