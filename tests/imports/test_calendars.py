from datetime import date, time

import pytest

from retakt.models.imports.importer import import_plant

ROUTING = "Part,Machine,Time (min)\nshaft,Saw,10\nshaft,Mill,20\n"
MONDAY = {"start": "2026-03-02 00:00", "timezone": "Europe/Berlin"}
SHIFTS = "Shift,Days,From,To\nEarly,Mon-Fri,06:00,14:00\nLate,Mo-Do,14:00,22:00\n"
HOUR = 60_000


def hours(imported, name, day):
    """Those of that day, counted from the start, at whose half the resource is open."""
    calendar = imported.plant.hours.calendar([name])
    halves = {hour: (24 * day + hour) * HOUR + HOUR // 2 for hour in range(24)}
    return [hour for hour, at in halves.items() if calendar.opening(at, 1) == at]


@pytest.mark.parametrize(
    "tables",
    [
        ["Machine,From,To\nMill,08:00,11:00\n"],
        ["Machine;Tage;Beginn;Ende\nMill;Mo, Di;8:00;9:00\n;Mo bis Fr;9 Uhr;11 Uhr\n"],
        ["Machine,Mon,Tue,Wed\nMill,08:00-11:00,off,\n"],
        ["Machine,Start,End,Mon,Tue\nMill,8:00 AM,11:00 AM,x,\n"],
        ["Machine,Capacity,Start time,End time\nMill,1,8,11\n"],
        ["Name,From,To\nShort,08:00,11:00\n", "Machine,Shift\nMill,short\n"],
        ["Shift,From,To\nA,8,9\nB,9,11\n", "Machine,Calendar\nMill,A + B\n"],
        ["Shift,From,To\nShort,8:00,11:00\n", "Machine,Mon,Tue\nMill,Short,\n"],
        [{"Hours": [["Machine", "From", "To"], ["Mill", time(8), time(11)]]}],
    ],
)
def test_the_shifts_of_one_machine(take, tables):
    imported = take(ROUTING, *tables, **MONDAY)
    assert (hours(imported, "Mill", 0), len(hours(imported, "Saw", 0))) == ([8, 9, 10], 24)
    assert "without a shift, these work day and night: Saw" in imported.notes


def test_shifts_that_nobody_is_given_are_those_of_the_shop(take):
    imported = take(ROUTING, SHIFTS + "Night,Sun,22:00,02:00\n", **MONDAY)
    assert [hours(imported, "Saw", day) for day in (0, 4, 5)] == [[0, 1, *range(6, 22)], [*range(6, 14)], []]


def test_holidays_absence_and_overtime(take):
    people = "Person,Shift\nP1,Early\nP2,Early\n"
    holidays = {"Holidays": [["Date", "Name"], [date(2026, 3, 3), "Founding day"]]}
    absence = "Absences\nPerson,From,To\nP1,4.3.2026,5.3.2026\n"
    overtime = "Date,Shift,From,To,Reason\n2026-03-07,Early,06:00,08:00,Overtime\n"
    imported = take(ROUTING, SHIFTS, people, holidays, absence, overtime, **MONDAY)
    assert [len(hours(imported, "P1", day)) for day in range(7)] == [8, 0, 0, 0, 8, 2, 0]
    assert [len(hours(imported, "P2", day)) for day in range(7)] == [8, 0, 8, 8, 8, 2, 0]
    assert [len(hours(imported, "Saw", day)) for day in range(3)] == [24, 0, 24]


def test_a_plant_takes_new_shifts_and_keeps_its_holidays(take, save):
    plant = save(
        "plant.yaml", take(ROUTING, SHIFTS, "Machine,Shift\nSaw,Early\n", "Holiday\n2026-03-03\n", **MONDAY).text
    )
    imported = import_plant([plant, save("new.csv", "Shift,From,To\nEarly,05:00,07:00\n")])
    assert [hours(imported, "Saw", day) for day in (0, 1)] == [[5, 6], []]


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (
            "Machine,Mon,Tue,Wed\nSaw,16,16,8\nMill,16,16,16\nDrill,8,8,8\n",
            "hours for each weekday give no times of day",
        ),
        ("Machine,Q1,Q2,Q3\nSaw,16,16,8\nSaw,16,16,16\nDrill,8,8,8\n", "b.csv:1: a routing table needs"),
        ("Machine,Date,From,To\nSaw,2026-03-07,06:00,12:00\n", "--as 'b.csv=holidays' or --as 'b.csv=overtime'"),
        ("Machine,Shift\nSaw,Early\n", "b.csv:2: 'Shift': there is no shift 'Early'; add a table of shifts"),
        ("Shift,From,To\nEarly,6.30,14:00\n", "b.csv:2: 'From': expected a time of day"),
        ("Shift,Days,From,To\nEarly,Mon-Fry,6:00,14:00\n", "b.csv:2: 'Days': expected days such as Mon-Fri"),
        ("Shift,From,To\nDay,6:00,14:00\nLunch break,10:00,11:00\n", "b.csv:3: 'Lunch break' looks like a break"),
        ("Shift,From,To,Break from,Break to\nDay,6:00,14:00,13:00,15:00\n", "b.csv:2: the break 13:00-15:00 is not"),
        ("Shift,From,To,Mon,Tue\nEarly,6:00,14:00,,\n", "b.csv:2: "),
        ("Holiday,From,To\nEaster,2026-04-06,2026-04-03\n", "b.csv:2: it ends on 2026-04-03, before it begins"),
        ("Machine,Holiday\nSow,2026-04-06\n", "there is no machine or person 'Sow'; did you mean 'Saw'?"),
    ],
)
def test_what_is_refused(take, refusal, table, message):
    assert message in refusal(take, ROUTING, table, **MONDAY)


def test_shifts_need_a_start(take, refusal):
    assert refusal(take, ROUTING, SHIFTS).startswith("b.csv:2: shifts and holidays need the moment")


def test_breaks_are_taken_out_of_shifts(take):
    shifts = "Shift,Days,From,To,Break from,Break to\nDay,Mon,8:00,12:00,9:00,11:00\nNight,Mon,22:00,4:00,1:00,2:00\n"
    imported = take(ROUTING, shifts + "Short,Wed,8:00,10:00,,\n", **MONDAY)
    assert [hours(imported, "Saw", day) for day in range(3)] == [[8, 11, 22, 23], [0, 2, 3], [8, 9]]
