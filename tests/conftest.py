import os
import signal
import subprocess
import sys

import pytest

pytest.register_assert_rewrite("support")

from support.processes import Mosquitto, Processes, find_program  # noqa: E402

# A shell's background job ignores Ctrl-C, and so would the commands that the tests interrupt.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    """CI installs all that the tests need, so there a skip is a failure."""
    report = yield
    if report.skipped and os.environ.get("RETAKT_NO_SKIPS"):
        report.outcome = "failed"
    return report


def fill_the_cache():
    from retakt.controller.planner.warmup import warm_up
    from retakt.scenarios import open_plant

    for name in ("factory", "ex11"):
        warm_up(open_plant(name))


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_setupnodes():
    """Or else each worker would compile all for itself. The papers' searches compile meanwhile."""
    code = "from retakt.controller.planner.warmup import warm_up; warm_up(None)"
    with subprocess.Popen([sys.executable, "-c", code]):
        fill_the_cache()


@pytest.fixture(scope="session")
def compiled():
    """So that other processes start quickly."""
    fill_the_cache()


@pytest.fixture
def processes(tmp_path, compiled):
    with Processes(tmp_path) as started:
        yield started


@pytest.fixture
def program():
    """Finds one, or skips the test."""
    return lambda name: find_program(name) or pytest.skip(f"{name} is not installed")


@pytest.fixture
def mosquitto(processes, program):
    broker = Mosquitto(program("mosquitto"), processes)
    broker.start()
    return broker
