"""XLSX files. The library unpacks without limit and misreads some cells, so we survey the file first."""

import io
import posixpath
import re
import zipfile
import zlib
from collections.abc import Callable
from dataclasses import dataclass, field
from xml.parsers import expat

from python_calamine import CalamineError, CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from ...errors import InputError
from ...files.document import MOST_BYTES
from .sheets import MOST_CELLS, Sheet, Value, tidy

MOST_MEMBERS = 10_000
NO_RESULT = "#NOT CALCULATED"

_ADDRESS = re.compile(r"([A-Z]{1,3})([0-9]{1,10})")
_PADDING = re.compile(r"0{2,30}")
_DAMAGE = (zipfile.BadZipFile, zlib.error, expat.ExpatError, CalamineError, EOFError, RuntimeError, ValueError)


@dataclass
class _Findings:
    """What the library does not tell of a sheet. `values` are by row and column, and stand in place of its own.

    It shows a fault as empty, a negative number in the format h:mm as a time on the day before, and 007 as 7.
    """

    values: dict[tuple[int, int], Value] = field(default_factory=dict)
    hidden_rows: set[int] = field(default_factory=set)


def read_workbook(file: str, raw: bytes) -> tuple[list[Sheet], list[str]]:
    """The sheets that show, and the names of those that are hidden."""
    try:
        members = _unpack(file, raw)
        findings = _survey(file, members)
        book = CalamineWorkbook.from_filelike(_repack(members))
        grids = [each for each in book.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet]
        shown = [each.name for each in grids if each.visible == SheetVisibleEnum.Visible]
        sheets = [_sheet(file, book.get_sheet_by_name(name), findings[name]) for name in shown]
    except (*_DAMAGE, LookupError, OverflowError) as error:
        raise InputError(f"{file}: a damaged workbook ({error}); open it and save it again") from None
    return sheets, [each.name for each in grids if each.name not in shown]


def _unpack(file: str, raw: bytes) -> dict[str, bytes]:
    with zipfile.ZipFile(io.BytesIO(raw)) as archive:
        if len(archive.infolist()) > MOST_MEMBERS:
            raise InputError(f"{file}: a workbook of more than {MOST_MEMBERS:,} parts")
        parts = [each for each in archive.infolist() if each.filename.lower().endswith((".xml", ".rels"))]
        if not any(each.filename.lower() == "xl/workbook.xml" for each in parts):
            raise InputError(f"{file}: not an XLSX workbook; save it as XLSX or CSV")
        if sum(each.file_size for each in parts) > MOST_BYTES:
            raise InputError(f"{file}: larger than {MOST_BYTES // 2**20} MiB once unpacked")
        if any(each.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for each in parts):
            raise ValueError("unusual compression")
        # Asking for a size bounds the work, even if the archive lies about it.
        return {each.filename: archive.open(each).read(each.file_size + 1) for each in parts}


def _repack(members: dict[str, bytes]) -> io.BytesIO:
    """So that the library sees no more than we have surveyed."""
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    packed.seek(0)
    return packed


def _survey(file: str, members: dict[str, bytes]) -> dict[str, _Findings]:
    """Holds the workbook to the limits, and gives the findings by sheet."""
    parts = {name.lower(): content for name, content in members.items()}
    targets = {each["Id"]: each["Target"] for each in _elements(parts["xl/_rels/workbook.xml.rels"], "Relationship")}
    surveyor = _Surveyor(file, _padded_styles(parts.get("xl/styles.xml", b"<styleSheet/>")))
    surveyor.read(parts.get("xl/sharedstrings.xml", b"<sst/>"))
    findings = {}
    for sheet in _elements(parts["xl/workbook.xml"], "sheet"):
        target = next((targets.get(value, "") for key, value in sheet.items() if key.endswith(":id")), "")
        if content := parts.get(posixpath.join("/xl", target).lstrip("/").lower()):
            findings[sheet["name"]] = surveyor.read(content)
    return findings


def _padded_styles(content: bytes) -> dict[str, int]:
    """The styles with a format such as 000, and the digits that each shows."""
    codes: dict[str, str] = {}
    styles: list[str] = []

    def start(tag: str, attributes: dict[str, str]) -> None:
        if tag == "numFmt":  # those of conditional formats come later, and may repeat an id
            codes.setdefault(attributes.get("numFmtId", ""), attributes.get("formatCode", ""))
        elif tag == "cellXfs":  # those before it are named styles, to which no cell points
            styles.clear()
        elif tag == "xf":
            styles.append(codes.get(attributes.get("numFmtId", "0"), ""))

    _parse(content, start, None)
    return {str(number): len(code) for number, code in enumerate(styles) if _PADDING.fullmatch(code)}


def _parse(content: bytes, start: Callable[[str, dict[str, str]], None], text: Callable[[str], None] | None) -> None:
    def refuse_entities(*_: object) -> None:
        raise ValueError("it declares a document type")

    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartDoctypeDeclHandler = refuse_entities
    parser.StartElementHandler = lambda tag, attributes: start(tag.rpartition(":")[2], attributes)
    parser.CharacterDataHandler = text
    parser.Parse(content, True)


def _elements(content: bytes, wanted: str) -> list[dict[str, str]]:
    found: list[dict[str, str]] = []
    _parse(content, lambda tag, attributes: found.append(attributes) if tag == wanted else None, None)
    return found


class _Surveyor:
    """A sheet is held as a full rectangle, and a shared text is copied to each cell, so a small file can be huge."""

    def __init__(self, file: str, padded_styles: dict[str, int]) -> None:
        self._file, self._padded_styles = file, padded_styles
        self._text_lengths: list[int] = []
        self._cells = self._characters = self._xml = 0

    def read(self, content: bytes) -> _Findings:
        self._found = _Findings()
        self._tag = self._type = self._style = ""
        self._row = self._column = self._height = self._width = 0
        self._xml += len(content)  # many sheets may name the same part
        if self._xml > MOST_BYTES:
            raise InputError(f"{self._file}: larger than {MOST_BYTES // 2**20} MiB once unpacked")
        _parse(content, self._start, self._text)
        self._cells += self._height * self._width
        return self._found

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        self._tag = tag
        if tag == "c":
            self._type, self._column = attributes.get("t", ""), self._column + 1
            self._style = attributes.get("s", "0")
            if "r" in attributes:
                self._row, self._column = _coordinates(attributes["r"])
        elif tag in ("v", "is", "f"):
            self._height, self._width = max(self._height, self._row), max(self._width, self._column)
            self._check_cells(self._cells + self._height * self._width)
            if tag == "f" and self._type != "str":  # which may well have the result ""
                self._found.values[self._row, self._column] = NO_RESULT
        elif tag == "row":
            self._row, self._column = int(attributes.get("r", self._row + 1)), 0
            if attributes.get("hidden") in ("1", "true"):
                self._found.hidden_rows.add(self._row)
        elif tag == "si":
            self._type = "shared"
            self._text_lengths.append(0)
        elif tag == "sst":
            self._check_cells(int(attributes.get("uniqueCount", 0)))

    def _text(self, text: str) -> None:
        if self._type == "shared":
            self._text_lengths[-1] += len(text)
        elif self._tag == "v" and text.strip():
            values, place = self._found.values, (self._row, self._column)
            values.pop(place, None)
            is_number = self._type in ("", "n")
            if self._type == "e":
                values[place] = text
            elif is_number and text.startswith("-"):
                values[place] = float(text)
            elif is_number and text.isdigit() and len(text) < (digits := self._padded_styles.get(self._style, 0)):
                values[place] = text.zfill(digits)
            elif self._type == "s":
                self._characters += self._text_lengths[int(text)]
                if self._characters > MOST_BYTES:
                    raise InputError(f"{self._file}: its cells hold more than {MOST_BYTES // 2**20} MiB of text")

    def _check_cells(self, count: int) -> None:
        if count > MOST_CELLS:
            hint = "counting the empty ones up to each sheet's last row and column"
            raise InputError(f"{self._file}: more than {MOST_CELLS:,} cells, {hint}")


def _coordinates(address: str) -> tuple[int, int]:
    """Row and column, from 1."""
    if not (match := _ADDRESS.fullmatch(address.upper())):
        raise ValueError(f"no cell is called {address[:20]}")
    column = 0
    for letter in match[1]:
        column = column * 26 + ord(letter) - ord("A") + 1
    return int(match[2]), column


def _sheet(file: str, grid: CalamineSheet, findings: _Findings) -> Sheet:
    rows: dict[int, list[Value]] = {
        number: [tidy(value) for value in values]
        for number, values in enumerate(grid.to_python(skip_empty_area=False), 1)
    }
    for (row, column), found in findings.values.items():
        values = rows.setdefault(row, [])
        values += [""] * (column - len(values))
        values[column - 1] = found
    rows = {number: rows[number] for number in sorted(rows) if any(value != "" for value in rows[number])}
    # A value that is merged over several rows holds for each of them.
    left = MOST_CELLS
    for (top, column), (bottom, _) in grid.merged_cell_ranges or ():
        if (left := left - abs(bottom - top)) < 0:
            raise InputError(f"{file}: more than {MOST_CELLS:,} merged cells")
        first = rows.get(top + 1, [])
        for number in range(top + 2, bottom + 2):
            if column < min(len(first), len(rows.get(number, ()))):
                rows[number][column] = first[column]
    return Sheet(file, grid.name, rows, hidden_rows=frozenset(findings.hidden_rows))
