"""From-to matrices, which have no known headings but the same names across the top and down the side."""

from itertools import islice

from ...schema.base import folded
from .headings import METRES, TOTALS, read_heading, squeezed, unit_within
from .sheets import Column, Sheet, as_text

_SAMPLE = 200


def side_column(sheet: Sheet, row: int) -> int | None:
    """The column in which most of this row's names come again. It is at one end, or after a column of machines."""
    names = {number: folded(as_text(value)) for number, value in enumerate(sheet.rows[row]) if value != ""}
    first, machines = min(names), _machine_column(sheet, row)
    if _is_data(sheet, row):
        return None
    # The corner of a travel matrix may say Machine too.
    for side, other in ((first - 1, None), (first, None), (max(names), None), (first + 1, machines)):
        if side < 0 or (side == first + 1 and machines is None):
            continue
        across = list(islice((name for number, name in names.items() if number not in (side, other)), _SAMPLE))
        down = {folded(as_text(value)) for value in sheet.below(row, side)}
        if len(set(across)) == len(across) > 1 and 2 * len(down.intersection(across)) > len(across):
            return side
    return None


def _machine_column(sheet: Sheet, row: int) -> int | None:
    number, text = next((number, as_text(value)) for number, value in enumerate(sheet.rows[row]) if value != "")
    return number if (heading := read_heading(text)) and heading.field == "machine" else None


def _is_data(sheet: Sheet, row: int) -> bool:
    """Numbers may come again down a column by chance, so they are no headings if there is a full row above."""
    filled = [as_text(value) for value in sheet.rows[row] if value != ""]
    above = (values for number, values in islice(sheet.rows.items(), _SAMPLE) if number < row)
    is_numbers = 2 * sum(text[0].isdigit() for text in filled) > len(filled)
    return is_numbers and any(sum(value != "" for value in values) >= len(filled) for values in above)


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

    columns = {"from": [Column(side, names[side], None)]}
    if (machines := _machine_column(sheet, header)) == side - 1:
        columns["machine"] = [Column(side - 1, names[side - 1], None)]
    others = (each for each in enumerate(names) if each[1] and each[0] not in (side, machines))
    targets = [Column(number, name, unit) for number, name in others if is_station(number, name)]
    return columns | {"distance" if unit == METRES else "time": targets}
