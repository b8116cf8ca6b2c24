"""PNML as the standard has it, as tools write it, and with our own labels."""

import re

import pytest

from retakt.models import InputError
from retakt.models.petri.files import is_net_file, load_net
from retakt.models.petri.net import Arc, Place, Quota, Transition

LINE = """<place id="a"><initialMarking><text>2</text></initialMarking>{a}</place>
<place id="b">{b}</place>
<transition id="t">{t}</transition>
<arc id="1" source="a" target="t">{arc}</arc><arc id="2" source="t" target="b"/>
{more}"""


def own(labels):
    return f'<toolspecific tool="retakt" version="1">{labels}</toolspecific>'


def law(kind, parameters=""):
    return (
        f'<toolspecific tool="StochasticPetriNet"><property key="distributionType">{kind}</property>'
        f'<property key="distributionParameters">{parameters}</property></toolspecific>'
    )


def woped(time, unit):
    return f'<toolspecific tool="WoPeD"><time>{time}</time><timeUnit>{unit}</timeUnit></toolspecific>'


def document(a="", b="", t="", arc="", more=""):
    return f'<pnml><net id="n">{LINE.format(a=a, b=b, t=t, arc=arc, more=more)}</net></pnml>'


@pytest.fixture
def load(tmp_path):
    def load(text, encoding="utf-8"):
        (tmp_path / "net.xml").write_bytes(text.encode(encoding))
        return load_net(tmp_path / "net.xml", on_note=load.notes.append)

    load.notes = []
    return load


def test_a_net_without_goal_or_durations_loads(load):
    net = load(document())
    assert net.places == {"a": Place((0, 0)), "b": Place()}
    assert net.transitions == {"t": Transition((Arc("a"),), (Arc("b"),))}
    assert (net.goal, net.is_timed, load.notes) == (None, False, [])


def test_pages_and_references(load):
    more = """<page id="g"><page id="h"><referencePlace id="r2" ref="r1"/><referenceTransition id="u" ref="t"/>
    <arc id="3" source="r2" target="u"><inscription><text>3</text></inscription></arc></page>
    <referencePlace id="r1" ref="a"/></page>"""
    assert load(document(more=more)).transitions["t"].inputs == (Arc("a", 4),)


def test_nodes_that_share_a_name_go_by_their_ids(load):
    same = "<name><text>same</text></name>"
    more = '<place id="c"><name><text>a</text></name></place><place id="d"><name><text> the\nend </text></name></place>'
    assert list(load(document(a=same, b=same, more=more)).places) == ["a", "b", "c", "the end"]
    assert "'same'" in load.notes[0]


def test_token_classes_and_capacities_as_pipe_writes_them(load):
    capacity = "<capacity><value>{}</value></capacity>".format
    net = load(document(capacity(5), capacity(1), arc="<inscription><value>Default,2,Red,0</value></inscription>"))
    assert [len(net.places[name].stamps) for name in ("room in a", "room in b")] == [3, 1]
    assert net.transitions["t"][:2] == ((Arc("a", 2), Arc("room in b")), (Arc("b"), Arc("room in a", 2, 0)))
    assert list(load(document(capacity(0))).places) == ["a", "b"]


def test_one_final_marking_is_the_goal(load):
    marking = '<marking><place idref="b"><text>2</text></place></marking>'
    net = load(document(more=f"<finalmarkings>{marking}</finalmarkings>"))
    assert net.goal == [Quota(("a",), 0, 0), Quota(("b",), 2, 2)]
    assert load(document(more=f"<finalmarkings>{marking * 2}</finalmarkings>")).goal is None
    assert "2 final markings" in load.notes[0]


@pytest.mark.parametrize(
    ("first", "second", "durations", "note"),
    [
        (law("DETERMINISTIC", "2.00049"), law("IMMEDIATE"), [2, 0], "rounded"),
        (law("EXPONENTIAL", "0.5"), law("IMMEDIATE"), [None, None], "none for 't'"),
        (law("UNIFORM", "1;2") + own("<duration>4</duration>"), law("NORMAL"), [4, None], "none for 'u'"),
        ("<rate><value>2</value></rate><timed><value>true</value></timed>", "", [None, None], "a rate"),
        (woped(15, 1), woped(0, 2), [15, 0], "taken as fixed"),
        (woped(15, 1), woped(2, 2), [None, None], "different units"),
        ("<delay>3</delay>", "", [None, None], "no part in a schedule: <delay>"),
    ],
)
def test_only_fixed_times_are_durations(load, first, second, durations, note):
    net = load(document(t=first, more=f'<transition id="u">{second}</transition>'))
    assert [each.duration for each in net.transitions.values()] == durations
    assert note in load.notes[0]


def test_our_own_labels(load):
    goal = own('<goal><quota places="b" tokens="2"/><quota places="a b" least="1"/></goal>')
    times = own("<duration>2.5</duration><earliest>1</earliest>")
    net = load(document(own("<stamps>0 7</stamps>"), own("<delay>3</delay>"), times, own("<time>4</time>"), goal))
    assert net.places == {"a": Place((0, 7)), "b": Place((), 3)}
    assert net.transitions["t"] == Transition((Arc("a", 1, 4),), (Arc("b"),), 2.5, 1)
    assert net.goal == [Quota(("b",), 2, 2), Quota(("a", "b"), 1, None)]


@pytest.mark.parametrize(
    ("declared", "encoding", "name"),
    [
        ("UTF-8", "utf-16", "Säge"),
        ("UTF-8", "utf-8-sig", "Säge"),
        ("ISO-8859-1", "latin-1", "Säge"),
        ("ISO-8859-2", "iso-8859-2", "Łódź"),
    ],
)
def test_encodings(load, tmp_path, declared, encoding, name):
    text = f'<?xml version="1.0" encoding="{declared}"?>\r\n' + document(t=f"<name><text>{name}</text></name>")
    assert list(load(text, encoding).transitions) == [name]
    assert is_net_file(tmp_path / "net.xml")


FAULTS = {
    "4: inhibitor arcs": document(arc='<type value="inhibitor"/>'),
    "4: reset arcs": document(arc="<arctype><text>reset</text></arctype>"),
    "5: <inhibitorArc> is not": document(more='<inhibitorArc source="a" target="t"/>'),
    "2: high-level PNML": document(b="<hlinitialMarking/>"),
    "1: high-level PNML": document().replace('id="n"', 'type="grammar/symmetricnet"'),
    "4: several classes of token": document(arc="<inscription><value>Default,1,Red,1</value></inscription>"),
    "4: inscription: expected a number": document(arc="<inscription><text>1,5</text></inscription>"),
    "5: the arc joins two places": document(more='<arc source="a" target="b"/>'),
    "5: no place or transition has the id 'z'": document(more='<arc source="a" target="z"/>'),
    "5: the id 'a' is used at": document(more='<transition id="a"/>'),
    "5: the reference 'r' leads back": document(more='<referencePlace id="r" ref="r"/>'),
    "1: place 'a' has 2 tokens, but a capacity of 1": document(a="<capacity><value>1</value></capacity>"),
    "1: place 'a' has 2 tokens, but 1 stamps": document(a=own("<stamps>1</stamps>")),
    "3: <transition> cannot have <duraton>; did you mean 'duration'": document(t=own("<duraton>1</duraton>")),
    "3: transition 't': a time must be": document(t=own("<duration>-1</duration>")),
    "5: <page> cannot have <goal>": document(more=f"<page>{own('<goal/>')}</page>"),
    "5: <quota> needs": document(more=own('<goal><quota places="b"/></goal>')),
    "3: not valid XML": document(t="<name>"),
    "5: nested more than": document(more="<page>" * 99),
    "1: XML entities": '<!DOCTYPE pnml [<!ENTITY a "b">]>' + document(),
    "1: not PNML": "<html/>",
    "1: the file is empty": "",
}


@pytest.mark.parametrize("message", FAULTS)
def test_a_fault_names_file_line_and_cause(load, message):
    with pytest.raises(InputError, match=re.escape(f"net.xml:{message}")):
        load(FAULTS[message])
