"""A net survives PNML whole, and any name stays text in both formats."""

import re
import shutil
import subprocess

import pytest
from defusedxml.ElementTree import fromstring

from retakt.models.petri.export import to_graphviz, to_pnml
from retakt.models.petri.files import load_net
from retakt.models.petri.net import Arc, PetriNet, Quota
from support.timspat import write_two_by_two

PRINTABLE = ['a "b" \\N\\', "<b>&amp;</b>", "]]> %41 x=1", "t1", "旋盤 🔧"]
ODD = [" ", "a\r\nb", "a b", " a b", "\0\x1b", "\ud800"]


def chain(names):
    net = PetriNet(names[0])
    for name in names:
        net.add_place(name, [0, 2.5], delay=1)
        inputs, outputs = [Arc(name, 1, 0.001)], [Arc(name, 2), Arc(name, 1, 0)]
        net.add_transition(name, inputs, outputs, 0, earliest=3, origin=name, binding={name: -1.5})
    net.goal = [Quota(tuple(names), 1, None), Quota((names[0],), 0, 4), Quota((), 0, 0)]
    return net


def reloaded(folder, text):
    (folder / "exported.pnml").write_text(text, encoding="utf-8")
    return load_net(folder / "exported.pnml")


@pytest.mark.parametrize("names", [PRINTABLE, ODD], ids=["printable", "odd"])
@pytest.mark.parametrize("goal", ["kept", None, []])
def test_pnml_brings_back_an_equal_net(tmp_path, names, goal):
    net = chain(names)
    net.goal = net.goal if goal == "kept" else goal
    assert reloaded(tmp_path, to_pnml(net)) == net


def test_other_tools_see_the_structure_and_an_exact_goal(tmp_path):
    net = PetriNet("plain")
    net.add_place("raw", 2)
    net.add_place("done")
    net.add_transition("join", {"raw": 2}, ["done"])
    net.set_goal({"done": 1})
    assert "finalmarkings" not in to_pnml(net, final_marking=True)
    net.set_goal({"done": 1, "*": 0})
    assert "finalmarkings" not in to_pnml(net)
    text = to_pnml(net, final_marking=True)
    assert reloaded(tmp_path, re.sub("<toolspecific.*?</toolspecific>", "", text, flags=re.DOTALL)) == net


def test_an_unfolded_net_comes_back(tmp_path):
    net = load_net(write_two_by_two(tmp_path))
    assert reloaded(tmp_path, to_pnml(net)) == net


@pytest.mark.skipif(not shutil.which("dot"), reason="Graphviz is not installed")
def test_graphviz_draws_names_as_they_are():
    source = to_graphviz(chain(PRINTABLE + ODD)).encode()
    drawn = subprocess.run(["dot", "-Tsvg"], input=source, capture_output=True, check=True).stdout
    texts = [each.text for each in fromstring(drawn).findall(".//{*}text")]
    assert [texts.count(name) for name in PRINTABLE] == [2] * len(PRINTABLE)
    assert {"delay 1", "from 3", "lead 0.001", "●● at 0, 2.5"} <= set(texts)
