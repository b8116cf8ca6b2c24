import os
import shutil
import signal

import pytest

from support.processes import Mosquitto, Processes

# A shell's background job ignores Ctrl-C, and so would the commands that the tests interrupt.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    """CI installs all that the tests need, so there a skip is a failure."""
    report = yield
    if report.skipped and os.environ.get("RETAKT_NO_SKIPS"):
        report.outcome = "failed"
    return report


@pytest.fixture(scope="session")
def compiled():
    """Fills the cache, so that other processes start quickly."""
    from retakt.controller.planning.warmup import warm_up
    from retakt.scenarios import open_plant

    for name in ("factory", "ex11"):
        warm_up(open_plant(name))


@pytest.fixture
def processes(tmp_path, compiled):
    with Processes(tmp_path) as started:
        yield started


@pytest.fixture
def mosquitto(processes):
    program = shutil.which(
        "mosquitto", path=os.pathsep.join([os.environ.get("PATH", ""), "/usr/sbin", "/usr/local/sbin"])
    )
    if program is None:
        pytest.skip("mosquitto is not installed")
    broker = Mosquitto(program, processes)
    broker.start()
    return broker
