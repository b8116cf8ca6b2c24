"""From-to matrices, which have no known headings but the same names across the top and down the side."""

from itertools import islice

from ...schema.base import folded
from .headings import METRES, TOTALS, squeezed, unit_within
from .sheets import Column, Sheet, as_text

_SAMPLE = 200


def side_column(sheet: Sheet, row: int) -> int | None:
    """The column in which most of this row's names come again. It is at one end of the row."""
    names = {number: folded(as_text(value)) for number, value in enumerate(sheet.rows[row]) if value != ""}
    below = list(islice((values for number, values in sheet.rows.items() if number > row), _SAMPLE))
    for side in (min(names) - 1, min(names), max(names)):
        across = set(islice((name for number, name in names.items() if number != side), _SAMPLE))
        down = {folded(as_text(values[side])) for values in below if 0 <= side < len(values)}
        if len(across) > 1 and 2 * len(across & down) > len(across):
            return side
    return None


def matrix_columns(sheet: Sheet, header: int, texts: list[str], rows: list[int], title: str) -> dict[str, list[Column]]:
    """`texts` are the headings, each with the unit that stands below it."""
    side, names = side_column(sheet, header) or 0, [as_text(value) for value in sheet.rows[header]]
    added_units = (text.removeprefix(name) for name, text in zip(names, texts, strict=True))
    captions = (names[side], *added_units, title, sheet.name or "")
    unit = next(filter(None, map(unit_within, captions)), None)
    if unit is None and any(word in squeezed("".join(captions)) for word in ("distan", "entfernung")):
        unit = METRES
    down = {folded(as_text(value)) for row in rows for value in sheet.rows[row][side : side + 1]}

    def is_station(number: int, name: str) -> bool:
        """As against a column of remarks or of totals."""
        cells = (as_text(value) for row in rows for value in sheet.rows[row][number : number + 1])
        return squeezed(name) not in TOTALS and (folded(name) in down or any(each[:1].isdigit() for each in cells))

    targets = [Column(n, name, unit) for n, name in enumerate(names) if name and n != side and is_station(n, name)]
    return {"from": [Column(side, names[side], None)], "distance" if unit == METRES else "time": targets}
