import io
import struct
import zipfile
from datetime import date, datetime, time, timedelta
from pathlib import Path

import openpyxl
import pytest

from retakt.models.imports.importer import import_plant

HEADINGS = ["Part", "Op", "Machine", "Time (min)", "Setup (min)"]
SHEET = "xl/worksheets/sheet1.xml"


def test_a_workbook_of_several_sheets(take):
    imported = take(
        {
            "Read me": [["Made by Ann"]],
            "Aufträge": [
                ["Auftrag", "Teil", "Freigabe", "Termin"],
                [1001, 4711, datetime(2026, 3, 2, 6), date(2026, 3, 2)],
            ],
            "Plan": [
                [None, "Arbeitspläne"],
                [],
                [None, "Teil", "AG", "Maschine", "Dauer"],
                [None, 4711, 20, 2, timedelta(hours=26)],
                [None, 4711, 10, 1, time(0, 1, 30)],
            ],
            "Wege (s)": [[], [None, None, "Lager", 1, 2], [None, "Lager", 0, 60, 30], [None, 1, 60, 0, 15], [None, 2]],
            "Empty": [],
        }
    )
    plant = imported.plant
    assert [(step.use, step.time) for step in plant.parts["4711"]] == [(("1",), 1.5), (("2",), 1560)]
    assert [(order.id, order.due) for order in plant.orders] == [("1001", 1080)]
    assert plant.transport.travel["2"] == {"Lager": 0.5, "1": 0.25}
    assert any(note.startswith("sheet left out: a.xlsx, sheet 'Read me'") for note in imported.notes)


def test_merged_cells_hidden_sheets_and_long_times_of_day(take):
    book = openpyxl.Workbook()
    for row in (HEADINGS[:4], ["a", 10, "Saw", 1.25], [None, None, "Mill", 2]):
        book.active.append(row)
    book.active.merge_cells("B2:B3")
    book.active["D2"].number_format = "h:mm"
    book.create_sheet("Old").sheet_state = "hidden"
    imported = take(book)
    assert [step.time for step in imported.plant.parts["a"][0].one_of] == [30 * 60, 2]
    assert "a.xlsx: the hidden sheet 'Old' is left out" in imported.notes


def formatted(cell, number_format, *rows):
    book = openpyxl.Workbook()
    for row in (HEADINGS[:4], *rows):
        book.active.append(row)
    book.active[cell].number_format = number_format
    return book


@pytest.mark.parametrize("number_format", ["h:mm", "[h]:mm", "mm:ss", "General"])
def test_a_negative_time_is_refused_in_any_format(take, refusal, number_format):
    book = formatted("D2", number_format, ["a", 10, "Saw", -0.25])
    assert "cell D2 ('Time (min)'): must not be negative" in refusal(take, book)


def test_a_number_keeps_the_zeros_that_it_shows(take):
    assert list(take(formatted("A2", "000", [7, 10, "Saw", 1], [8, 10, "Saw", 1])).plant.parts) == ["007", "8"]
    assert take(formatted("D2", "000", [7, 10, "Saw", 5])).plant.parts["7"][0].time == 5


def test_hidden_rows_are_read_and_listed(take):
    book = formatted("A2", "General", ["a", 10, "Saw", 1], ["b", 10, "Saw", 1])
    book.active.row_dimensions[3].hidden = True
    imported = take(book)
    assert list(imported.plant.parts) == ["a", "b"]
    assert "a.xlsx, sheet 'Sheet': rows that are hidden or filtered out are read too: 3" in imported.notes


def test_a_time_of_day_is_not_taken_for_a_time_from_the_start(take, refusal):
    book = {"Plan": [HEADINGS, ["a", 10, "Saw", 1]], "Orders": [["Part", "Due"], ["a", time(14)]]}
    assert "cell B2 ('Due'): 14:00:00 is a time of day" in refusal(take, book, start="2026-03-02 06:00")


def test_sheets_are_named_or_skipped_by_a_flag(take, refusal):
    book = {"Old": [HEADINGS, ["a", 10, "Saw", 1]], "New": [HEADINGS, ["a", 10, "Mill", 1]], "List": [["Part"], ["a"]]}
    assert "'a' has a routing in a.xlsx, sheet 'Old' too" in refusal(take, book)
    plant = take(book, kinds={"old": "skip", "List": "orders"}).plant
    assert (list(plant.resources), plant.orders[0].id) == (["Mill"], "a-1")
    assert refusal(take, book, kinds={"Olde": "skip"}) == "--as: there is no file or sheet 'Olde'; did you mean 'Old'?"


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (["a", 10, "Saw", 1, "#REF!"], "E2 ('Setup (min)'): expected a time, not '#REF!'"),
        (["a", 10, "Saw", 1, "=D2*2"], "E2 ('Setup (min)'): expected a time, not '#NOT CALCULATED'"),
        (["a", 10, "Saw", date(2026, 5, 1)], "D2 ('Time (min)'): expected a time, not '2026-05-01'; the spreadsheet"),
        ([date(2026, 2, 1), 10, "Saw", 1], "A2 ('Part'): expected a name, not '2026-02-01'; the spreadsheet"),
        (["a", 10, "Saw", True], "D2 ('Time (min)'): expected a time, not 'TRUE'"),
    ],
)
def test_a_faulty_cell_is_named(take, refusal, row, message):
    assert refusal(take, {"Plan": [HEADINGS, row]}).startswith(f"a.xlsx, sheet 'Plan', cell {message}")


@pytest.fixture
def edited(save):
    """The bytes of a small workbook, after a change to its members."""

    def edited(change):
        with zipfile.ZipFile(save("a.xlsx", {"Plan": [HEADINGS, ["a", 10, "Saw", 1, "=1+1"]]})) as archive:
            members = {name: archive.read(name) for name in archive.namelist()}
        change(members)
        with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
            for name, content in members.items():
                archive.writestr(name, content)
        return packed.getvalue()

    return edited


def replacing(name, old, new):
    def change(members):
        assert old in members[name]
        members[name] = members[name].replace(old, new)

    return change


def one_long_text_everywhere(members):
    members["xl/sharedStrings.xml"] = b"<sst><si><t>" + b"x" * 2**20 + b"</t></si></sst>"
    members[SHEET] = (
        b"<worksheet><sheetData><row>" + b'<c t="s"><v>0</v></c>' * 9999 + b"</row></sheetData></worksheet>"
    )


def test_a_formula_counts_with_its_saved_result(save, edited):
    def calculate(members):
        before, _, after = members[SHEET].partition(b"</f>")
        members[SHEET] = before + b"</f><v>2</v>" + after[after.index(b"</c>") :]

    assert import_plant([save("a.xlsx", edited(calculate))]).plant.parts["a"][0].time == 2


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda members: members.update({SHEET: b" " * 2**26}), "larger than 64 MiB once unpacked"),
        (replacing(SHEET, b'r="D2"', b'r="XFD1048576"'), "more than 2,000,000 cells"),
        (one_long_text_everywhere, "its cells hold more than 64 MiB of text"),
        (replacing(SHEET, b"<worksheet", b'<!DOCTYPE a [<!ENTITY b "c">]><worksheet'), "a damaged workbook"),
        (replacing(SHEET, b"</sheetData>", b""), "a damaged workbook"),
        (lambda members: members.pop("xl/workbook.xml"), "not an XLSX workbook"),
    ],
)
def test_a_workbook_that_would_explode_or_is_damaged(save, edited, refusal, change, message):
    assert refusal(import_plant, [save("a.xlsx", edited(change))]).startswith(f"a.xlsx: {message}")


def test_an_archive_that_understates_a_size(save, edited, refusal):
    raw = edited(lambda members: members.update({SHEET: b" " * 1_234_567}))
    lying = raw.replace(struct.pack("<I", 1_234_567), struct.pack("<I", 100))
    assert refusal(import_plant, [save("a.xlsx", lying)]).startswith("a.xlsx: a damaged workbook")


def test_other_files_that_are_no_use(save, refusal):
    cut = Path(save("a.xlsx", {"Plan": [HEADINGS]})).read_bytes()[:500]
    assert "a damaged workbook" in refusal(import_plant, [save("a.xlsx", cut)])
    assert "an old XLS workbook" in refusal(import_plant, [save("a.xls", b"\xd0\xcf\x11\xe0\0")])
    assert "more than 2,000,000 cells" in refusal(
        import_plant, [save("a.csv", "Part,Machine,Time\n" + "," * 2_000_001)]
    )
