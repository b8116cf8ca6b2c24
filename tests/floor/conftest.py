from itertools import count

import pytest

from support.crossing import AGV
from support.rig import Rig


@pytest.fixture
def rig(tmp_path, compiled):
    """Makes rigs, each with a journal of its own."""
    rigs, numbers = [], count()

    def make(plant, **options):
        (folder := tmp_path / f"rig-{next(numbers)}").mkdir()
        while rigs:
            rigs.pop().close()
        rigs.append(Rig(folder, plant, **options))
        return rigs[0]

    yield make
    for each in rigs:
        each.close()


@pytest.fixture
def node(program):
    if not (AGV.parent / "node_modules").exists():
        pytest.skip("the third-party clients are not installed; `make test` does that")
    return program("node")
