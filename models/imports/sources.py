"""What each file is: tables, a layout, a benchmark shop or a plant."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

from ..errors import InputError
from ..files.document import Document, decode, read_bytes
from ..files.load import load_plant
from ..files.shops import is_shop, read_shop
from ..memory import NO_CAP
from ..schema.base import folded, suggestion
from ..schema.plant import Plant
from .choices import SHOP_SUFFIXES, SKIP, TABLE_KINDS, Choices
from .draft import Draft
from .layouts.lif import Lif, read_lif
from .spreadsheets.headings import squeezed
from .spreadsheets.kinds import TOP_ROWS, find_header, why_no_table
from .spreadsheets.reading import read_table
from .spreadsheets.sheets import SEPARATORS, Sheet, as_text, read_csv
from .spreadsheets.tables import Table
from .spreadsheets.workbooks import read_workbook

_ZIP, _OLD_OFFICE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_TABLE_SUFFIXES, _DOCUMENT_SUFFIXES = (".csv", ".tsv"), (".json", ".lif", ".yaml", ".yml")


@dataclass
class Sources:
    """`misfits` says why some sheets hold no table."""

    tables: list[Table] = field(default_factory=list)
    layouts: list[Lif] = field(default_factory=list)
    plants: list[tuple[str, Plant]] = field(default_factory=list)
    misfits: list[str] = field(default_factory=list)

    def of_kind(self, *kinds: str) -> list[Table]:
        return [table for table in self.tables if table.kind in kinds]


def read_sources(paths: Iterable[Path], choices: Choices, draft: Draft) -> Sources:
    reader = _Reader(choices, draft)
    for path in dict.fromkeys(paths):
        reader.read(path)
    reader.check_flags()
    return reader.sources


class _Reader:
    def __init__(self, choices: Choices, draft: Draft) -> None:
        self.sources, self._choices, self._draft = Sources(), choices, draft
        self._names: dict[str, None] = {}
        self._headings: dict[str, None] = {}

    def read(self, path: Path) -> None:
        raw, kind = read_bytes(path), self._kind(str(path), path.name)
        if kind == SKIP:
            self._draft.note(f"{path}: left out (--as)")
        elif raw.startswith(_OLD_OFFICE):
            raise InputError(f"{path}: an old XLS workbook, or one with a password; save it as plain XLSX or CSV")
        elif raw.startswith(_ZIP):
            self._read_workbook(path, raw, kind)
        else:
            text = decode(path, raw)
            # Any bytes pass for this encoding, so those of another code page give wrong letters.
            if not raw.isascii() and text.encode("cp1252", "replace") == raw:
                self._draft.note(f"{path}: taken for Windows-1252; if names look wrong, save it as UTF-8")
            self._read_text(path, text, kind)

    def check_flags(self) -> None:
        """A slip in a flag would otherwise change nothing, in silence."""
        for name in self._choices.kinds:
            if folded(name) not in map(folded, self._names):
                raise InputError(f"--as: there is no file or sheet '{name}'{suggestion(name, self._names)}")
        for heading in self._choices.columns:
            if squeezed(heading) not in map(squeezed, self._headings):
                raise InputError(f"--column: no table has the heading '{heading}'{suggestion(heading, self._headings)}")

    def _kind(self, *names: str) -> str | None:
        self._names |= dict.fromkeys(names)
        return next((kind for name, kind in self._choices.kinds.items() if folded(name) in map(folded, names)), None)

    def _read_workbook(self, path: Path, raw: bytes, kind: str | None) -> None:
        sheets, hidden = read_workbook(str(path), raw)
        for name in hidden:
            self._draft.note(f"{path}: the hidden sheet '{name}' is left out")
        count, misfits = len(self.sources.tables), []
        for sheet in sheets:
            own_kind = self._kind(sheet.name or "")
            if own_kind == SKIP:
                self._draft.note(f"{sheet.label}: left out (--as)")
            elif sheet.rows and not self._take(sheet, own_kind or kind):
                misfits.append(why_no_table(sheet, self._choices, own_kind or kind))
                if own_kind:
                    raise InputError(misfits[-1])
                self._draft.note(f"sheet left out: {misfits[-1]}")
        if len(self.sources.tables) == count:
            raise InputError("\n".join(misfits) or f"{path}: no sheet has anything to read")
        self.sources.misfits += misfits

    def _read_text(self, path: Path, text: str, kind: str | None) -> None:
        file, suffix = str(path), path.suffix.lower()
        if not text.strip():
            raise InputError(f"{file}: the file is empty")
        is_document = not kind and (suffix in _DOCUMENT_SUFFIXES or text.lstrip().startswith("{"))
        is_table = kind in TABLE_KINDS or (not kind and suffix in _TABLE_SUFFIXES)
        if not is_document and kind not in SHOP_SUFFIXES:
            separator, has_header = self._separator(file, text, kind)
            if is_table or has_header:
                sheet = read_csv(file, text, separator)
                if not self._take(sheet, kind):
                    raise InputError(why_no_table(sheet, self._choices, kind))
                return
        if is_shop(text):
            name = path.stem.encode(errors="replace").decode()
            self.sources.plants.append((file, read_shop(path, text, name, SHOP_SUFFIXES.get(kind or ""))))
        elif is_document or "retakt-plant/" in text:
            self._read_document(path, text)
        else:
            kinds = "a table with known headings, a JSPLIB, Taillard or FJSPLIB shop, a LIF layout or a plant"
            raise InputError(f"{file}: not {kinds}; if it is a table, say which with --as '{path.name}=routing'")

    def _read_document(self, path: Path, text: str) -> None:
        document = Document(str(path), text)
        if document.data.keys() & {"layouts", "origins"}:
            self.sources.layouts.append(read_lif(document))
        elif document.data.keys() & {"format", "resources", "parts"}:
            self.sources.plants.append((str(path), load_plant(path, memory=NO_CAP)))
        else:
            raise InputError(
                f"{path}:1: neither a LIF layout, which has 'layouts' or 'origins', nor a plant, which has 'resources'"
            )

    def _separator(self, file: str, text: str, kind: str | None) -> tuple[str, bool]:
        """The one under which there are known headings, since counting cannot tell it from a decimal comma."""
        top = text[: 2**18]
        separators = sorted(SEPARATORS, key=top.count, reverse=True)
        for separator in separators:
            sheet = read_csv(file, top, separator, first=4 * TOP_ROWS)
            # A heading alone may be several under another separator, or the word Machines in a shop.
            if (header := find_header(sheet, self._choices, kind)) and len(sheet.rows[header.row]) > 1:
                return separator, True
        return max(separators, key=top.lstrip().splitlines()[0].count if top.strip() else len), False

    def _take(self, sheet: Sheet, kind: str | None) -> bool:
        if kind in SHOP_SUFFIXES:
            raise InputError(f"{sheet.label}: a sheet cannot be read as {kind}")
        if header := find_header(sheet, self._choices, kind):
            self._headings |= dict.fromkeys(map(as_text, sheet.rows[header.row]))
            self.sources.tables.append(read_table(sheet, header, self._choices, self._draft))
        return header is not None
