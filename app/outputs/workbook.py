"""Tables as an XLSX workbook. Unlike CSV, it tells a spreadsheet that 007 is a name, whatever the locale."""

import io
from collections.abc import Sequence
from datetime import datetime
from typing import TYPE_CHECKING, NamedTuple

from ...models.errors import InputError
from ..terminal import printable

if TYPE_CHECKING:
    from xlsxwriter import Workbook

_MOST_ROWS = 1_048_576
_NARROWEST, _DATE_WIDTH, _WIDEST = 8, 16, 40
# The built-in formats that show date and time as is usual where the reader lives, and a percentage.
_LOCAL_DATE, _PERCENT = 22, 9
_A4 = 9


class Share(float):
    """It is shown as a percentage."""


class Sheet(NamedTuple):
    """The first row has the headings. If it is `paged`, each new name in the first column begins a page in print."""

    name: str
    rows: Sequence[Sequence[object]]
    paged: bool = False


def xlsx_bytes(*sheets: Sheet) -> bytes:
    import xlsxwriter  # commands that write no workbook need not load it

    if any(len(sheet.rows) > _MOST_ROWS for sheet in sheets):
        raise InputError(f"a workbook holds at most {_MOST_ROWS:,} rows; write the table as CSV")
    with xlsxwriter.Workbook(packed := io.BytesIO(), {"in_memory": True}) as book:
        for sheet in sheets:
            _add(book, *sheet)
    return packed.getvalue()


def _add(book: "Workbook", name: str, rows: Sequence[Sequence[object]], paged: bool) -> None:
    sheet = book.add_worksheet(name)
    date, share = book.add_format({"num_format": _LOCAL_DATE}), book.add_format({"num_format": _PERCENT})
    sheet.set_row(0, None, book.add_format({"bold": True}))
    widths = [_NARROWEST] * len(rows[0])
    for row, values in enumerate(rows):
        for column, value in enumerate(values):
            if isinstance(value, datetime):
                sheet.write_datetime(row, column, value, date)
                widths[column] = max(widths[column], _DATE_WIDTH)
            elif isinstance(value, int | float):
                sheet.write_number(row, column, value, share if isinstance(value, Share) else None)
            elif isinstance(value, str) and value:
                # Plain `write` would make formulas and links of some names. The status tells of a text cut short.
                if sheet.write_string(row, column, printable(value)):
                    raise InputError(f"the name '{value[:20]}...' is too long for a workbook; write the table as CSV")
                widths[column] = max(widths[column], len(value) + (1 if row else 3))
    for column, width in enumerate(widths):
        sheet.set_column(column, column, min(width, _WIDEST))
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, len(rows) - 1, len(widths) - 1)
    sheet.set_paper(_A4)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    sheet.repeat_rows(0)
    if paged:
        sheet.set_h_pagebreaks([row for row in range(2, len(rows)) if rows[row][0] != rows[row - 1][0]])
