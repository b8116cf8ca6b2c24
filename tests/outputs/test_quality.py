"""The chart of values over time."""

import math
from pathlib import Path
from xml.etree import ElementTree

import pytest

from retakt.app.outputs.quality import Panel, Pen, quality_chart
from retakt.models import InputError


def last_dots(series, seconds=10):
    panel = Panel("ft10", series, seconds, (0, 0, 600))
    curves = panel.curves(dict.fromkeys(series, Pen(0, "", "")))
    width, height = panel.right - panel.left, panel.bottom - panel.top
    return [((each.x - panel.left) / width, (panel.bottom - each.y) / height) for each in reversed(curves)]


def test_time_is_logarithmic_and_no_point_leaves_the_panel():
    series = {str(at): [(at, 5)] for at in (0, 0.001, 0.1, 10, 10.4)}
    assert [x for x, _ in last_dots(series)] == pytest.approx([0, 0, 0.5, 1, 1])


@pytest.mark.parametrize("values", [(1000, 1020, 100_000), (0, 3, 5000)])
def test_a_far_worse_algorithm_leaves_the_good_ones_apart(values):
    best, close, far = (y for _, y in last_dots({str(value): [(1, value)] for value in values}))
    assert 0 < best < close - 0.08 < far < 1


def test_each_of_16_algorithms_has_its_own_line_or_is_said_to_have_no_plan():
    names = [f"<a{number}>" for number in range(16)]
    panels = {"full": {name: [(0.01, 120), (1, 100)] for name in names}, "<none>": {names[0]: [], "b": [(1, math.inf)]}}
    svg = ElementTree.fromstring(quality_chart(panels, 10, Path("q.svg")))
    curves = {each.findtext("{*}title"): each.find("{*}path") for each in svg.findall("{*}g[{*}title]")}
    assert {*curves} == {f"{name}: 100 after 1 s" for name in names}
    assert len({(line.get("stroke"), line.get("stroke-dasharray")) for line in curves.values()}) == 16
    assert {*names, "<none>", "No plan: <a0>, b", "+10%", "10 s"} <= {each.text for each in svg.findall(".//{*}text")}


def test_the_suffix_decides_the_format():
    assert quality_chart({}, 0, Path("q.html")).startswith("<!doctype html>")
    with pytest.raises(InputError, match="must end in"):
        quality_chart({}, 1, Path("q.pdf"))
