"""A table as an XLSX workbook. Unlike CSV, it tells a spreadsheet that 007 is a name, whatever the locale."""

import io
from collections.abc import Sequence
from datetime import datetime

from ...models.errors import InputError
from ..terminal import printable

_MOST_ROWS = 1_048_576
_COLUMN_WIDTH = 16
# The built-in format that shows date and time as is usual where the reader lives.
_LOCAL_DATE = 22


def xlsx_bytes(rows: Sequence[Sequence[object]]) -> bytes:
    import xlsxwriter  # commands that write no workbook need not load it

    if len(rows) > _MOST_ROWS:
        raise InputError(f"a workbook holds at most {_MOST_ROWS:,} rows; write the table as CSV")
    with xlsxwriter.Workbook(packed := io.BytesIO(), {"in_memory": True}) as book:
        sheet, date = book.add_worksheet("Schedule"), book.add_format({"num_format": _LOCAL_DATE})
        sheet.set_column(0, len(rows[0]) - 1, _COLUMN_WIDTH)
        for row, values in enumerate(rows):
            for column, value in enumerate(values):
                if isinstance(value, datetime):
                    sheet.write_datetime(row, column, value, date)
                elif isinstance(value, int | float):
                    sheet.write_number(row, column, value)
                # Plain `write` would make formulas and links of some names. The status tells of a text cut short.
                elif isinstance(value, str) and value and sheet.write_string(row, column, printable(value)):
                    raise InputError(f"the name '{value[:20]}...' is too long for a workbook; write the table as CSV")
    return packed.getvalue()
