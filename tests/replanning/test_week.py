"""The manual's week, from the export to the lists."""

import json
import re
import shlex
import subprocess
from pathlib import Path

from typer.testing import CliRunner

from retakt.app.cli import cli
from retakt.app.terminal import console

PAGE = Path(__file__).parents[2] / "docs" / "week.md"
SHORTCUTS = {"solve": ["--states", "200000"], "promise": ["--time", "0.2"]}


def test_the_week_runs_as_it_is_written(tmp_path, monkeypatch, request):
    monkeypatch.chdir(tmp_path)
    console.cache_clear()
    request.addfinalizer(console.cache_clear)
    for line in "".join(re.findall(r"```sh\n(.*?)```", PAGE.read_text(encoding="utf-8"), re.DOTALL)).splitlines():
        program, *words = shlex.split(line)
        if program != "retakt":
            subprocess.run(line, shell=True, check=True)
            continue
        words = [each for word in words for each in (map(str, sorted(Path().glob(word))) if "*" in word else [word])]
        result = CliRunner().invoke(cli, [*words, *SHORTCUTS.get(words[0], [])], catch_exceptions=False)
        assert result.exit_code == 0, (line, result.output)
    monday, wednesday, saturday = (
        json.loads(Path(f"{day}.json").read_text()) for day in ("monday", "wednesday", "saturday")
    )
    assert [wednesday["changes"][key] for key in ("new", "changed", "vanished", "redone")] == [
        ["1201"],
        [],
        ["1199"],
        0,
    ]
    first_days = [
        {(row["job"], row["step"], row["start"]) for row in each["operations"] if row["start"] < 2 * 1440}
        for each in (monday, wednesday)
    ]
    assert first_days[0] == first_days[1] != set()
    assert any(5 * 1440 <= row["start"] < 6 * 1440 for row in saturday["operations"])
    assert saturday["value"] < wednesday["value"]
