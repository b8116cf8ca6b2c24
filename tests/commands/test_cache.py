"""The cache of compiled code, with a kernel that is quick to compile."""

import os
import subprocess
import sys

SCRIPT = """
import sys

from retakt.controller.compiled import jit


def refuse(locator):
    raise PermissionError


if "read-only" in sys.argv:  # no folder is that for root
    jit.Locator.ensure_cache_path = refuse


@jit.kernel
def double(number):
    return 2 * number


with jit.announcing(lambda: print("compiled")):
    print(double(21))
"""


def test_a_damaged_or_read_only_cache_does_no_harm(tmp_path):
    def words(*flags):
        command, environment = [sys.executable, script, *flags], os.environ | {"RETAKT_CACHE_DIR": str(cache)}
        return subprocess.run(command, env=environment, capture_output=True, text=True, check=True).stdout.split()

    script, cache = tmp_path / "script.py", tmp_path / "cache"
    script.write_text(SCRIPT)
    assert words("read-only") == words() == ["compiled", "42"]
    for ending in ("nbi", "nbc"):
        next(cache.rglob(f"*.{ending}")).write_bytes(b"")
        assert words() == ["compiled", "42"]
    assert words("read-only") == ["42"]
