"""TIMSPAT's text, from files to the unfolded net."""

import re

import pytest

from retakt.models import InputError
from retakt.models.petri.files import is_net_file, load_net
from retakt.models.petri.net import Arc, Quota
from support.timspat import write_timspat, write_two_by_two

MAIN = """\
% Parts; a table; a bin
1 2'(1,1) + 1'(2,1); 2 1'(1,4) + 1'(2,half); 3 ;  /* the marking;
   and then the stamps */
5,6 + 1@3; ; ;
CS PART; TABLE; BIN;
EF #; *; 2'(1) + *'(*);
CS PART = 2, timed;
CS TABLE = 2, untimed, static;
CS BIN = 1, untimed;  // no stamps
CT half = 1 / 2;
FU slower(time, step): time * step;
"""
WORK = """\
FAE1 1'(part, step); FAE2 1'(key, time);
GU key == part
 % step <= 2;
FAS1 step < 2 ? 1'(part, step + 1) : empty;
FAS2 1'(key, time);
FAS3 step == 2 ? 1'(part) : empty;
FASD slower(time, step);
"""


def test_all_of_the_syntax(tmp_path):
    net = load_net(write_timspat(tmp_path, MAIN, WORK))
    assert {name: place.stamps for name, place in net.places.items() if place.stamps} == {
        "p1(1,1)": (5, 6),
        "p1(2,1)": (3,),
    }
    assert [(each.origin, each.duration, each.outputs) for each in net.transitions.values()] == [
        ("t1", 4, (Arc("p1(1,2)"),)),
        ("t1", 8, (Arc("p3(1)", time=0),)),
        ("t1", 0.5, (Arc("p1(2,2)"),)),
        ("t1", 1, (Arc("p3(2)", time=0),)),
    ]
    assert {Quota(("p1(2,2)",), 0, 0), Quota(("p3(1)",), 2, None)} <= set(net.goal)


def test_the_two_by_two_shop(tmp_path):
    main = write_two_by_two(tmp_path)
    net = load_net(main)
    assert [each.duration for each in net.transitions.values()] == [6, 7, 5, 10]
    assert Quota(("p1(1,0)", "p1(2,0)"), 2, 2) in net.goal
    for path in (main, tmp_path, tmp_path / "transition1.txt"):
        assert is_net_file(path)
        assert load_net(path) == net


@pytest.mark.parametrize(("encoding", "newline"), [("utf-8-sig", "\r\n"), ("utf-16", "\r\n"), ("cp1252", "\r")])
def test_as_editors_save_it(tmp_path, encoding, newline):
    main = write_timspat(tmp_path, MAIN, WORK)
    net = load_net(main)
    main.write_bytes(MAIN.replace("\n", newline).replace("'", "\u2019").encode(encoding))
    assert is_net_file(main)
    assert load_net(main) == net


def test_goal_and_durations_may_be_missing(tmp_path):
    notes = []
    net = load_net(write_timspat(tmp_path, re.sub("EF.*", "", MAIN), WORK, "FAE3 1'(x);"), on_note=notes.append)
    assert net.goal is None
    assert net.transitions["t2(x=1)"].duration is None
    assert "no FASD gives a duration for 't2'" in notes[0]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("3 ;", "4 ;", "main.txt:2: expected the number of place 3"),
        ("5,6 + 1@3; ; ;", "5,6 + 1@3; ;", "main.txt:5: 3 places need 3 markings"),
        ("5,6", "5", "main.txt:2: place 'p1': 3 tokens, but 2 stamps"),
        ("5,6", "5,x", "main.txt:4: the stamps of place 1: expected a number"),
        ("1'(2,1)", "1'(2)", "main.txt:2: place 'p1': a colour of 'p1' has 2 numbers"),
        ("stamps */", "stamps", "main.txt:2: this comment has no closing"),
        ("TABLE; BIN;", "TABLE; BOX;", "main.txt:5: the colour set 'BOX'"),
        ("EF #; *;", "EF #;", "main.txt:6: EF has 2 entries for 3 places"),
        ("2'(1) +", "2'(7) +", "main.txt:6: the goal of 'p3': the place never holds"),
        ("2, timed", "2, timely", "main.txt:7: expected 'CS NAME"),
        ("time * step;", "time * step", "main.txt:11: this statement does not end"),
        ("step <= 2", "stp <= 2", "transition1.txt:3: the guard of transition 't1': 'stp' is neither"),
        ("FAS3", "FAS4", "transition1.txt:6: there is no place 4"),
        ("FAS3", "FAS1", "transition1.txt:6: FAS1 is on line 4 already"),
        ("FASD", "DELAY", "transition1.txt:7: expected FAE"),
        ("time * step", "time / (step - 2) ^ 2", "transition1.txt:7: the duration of transition 't1': division by"),
    ],
)
def test_a_fault_names_file_line_and_cause(tmp_path, old, new, message):
    with pytest.raises(InputError, match="^" + re.escape(str(tmp_path / message))):
        load_net(write_timspat(tmp_path, MAIN.replace(old, new), WORK.replace(old, new)))


def test_a_gap_among_the_transitions_is_refused(tmp_path):
    write_timspat(tmp_path, MAIN, WORK)
    (tmp_path / "transition3.txt").write_text(WORK)
    with pytest.raises(InputError, match=r"expected transition2\.txt"):
        load_net(tmp_path)


def test_too_large_an_unfolding_names_the_file(tmp_path):
    with pytest.raises(InputError, match=r"main\.txt: the unfolding is too large"):
        load_net(write_two_by_two(tmp_path), limit=5)
