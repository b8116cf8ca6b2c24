import subprocess
import sys
from pathlib import Path

import pytest

SCRIPT = Path(__file__).parents[1] / ".ci" / "check_imports.py"


@pytest.mark.parametrize(
    ("file", "line", "allowed"),
    [
        ("controller/online/core.py", "from ...models.times import ticks", True),
        ("controller/online/core.py", "from ...plant_sim.floor import Floor", False),
        ("controller/online/core.py", "from ..planner.problem import Problem", True),
        ("controller/core/step.py", "from ..planner.problem import Problem", False),
        ("controller/solving.py", "from .. import scenarios", False),
        ("models/times.py", "import retakt.app", False),
        ("models/checker/work.py", "from ..plans import rules", False),
        ("plant_sim/shop.py", "from ..models.nets.net import Net", False),
    ],
)
def test_the_check_tells_good_imports_from_bad(tmp_path, file, line, allowed):
    (tmp_path / file).parent.mkdir(parents=True)
    (tmp_path / file).write_text(line)
    result = subprocess.run([sys.executable, SCRIPT, tmp_path], capture_output=True, text=True, check=False)
    assert (result.returncode == 0) == allowed
    assert ("must not import" in result.stderr) != allowed
