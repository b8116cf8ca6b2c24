"""A long schedule's rows, column by column: each different value goes through its field's validator only once."""

import re
from collections.abc import Iterable
from functools import cache
from itertools import chain, repeat
from operator import itemgetter
from types import GenericAlias
from typing import Annotated, Any

from pydantic import FailFast, TypeAdapter, ValidationError

from ..schema.base import Record, Time
from ..schema.scalars import Unquoted
from ..schema.schedule import CellVisitRow, CraneRow, MoveRow, OperationRow, TransferRow

_TABLES = {
    "operations": OperationRow,
    "transfers": TransferRow,
    "moves": MoveRow,
    "cell_visits": CellVisitRow,
    "crane": CraneRow,
}
# Fewer rows do not repay the building of the validators.
_FEWEST_ROWS = 500
# Few times come twice. One that is written like this is within the limits of any time, and needs no validator.
_PLAIN_TIME = re.compile(r"[0-9]{1,9}(?:\.[0-9]{1,3})?")


class _Irregular(Exception):
    """The model has to read these rows, or say what is wrong with them."""


def read_rows(schedule: dict[str, Any]) -> None:
    """Puts models in the place of the rows that are plainly right, and leaves the others as they are."""
    for key, model in _TABLES.items():
        rows = schedule.get(key)
        if not isinstance(rows, list) or len(rows) < _FEWEST_ROWS or set(map(type, rows)) != {dict}:
            continue
        schedule[key] = rows = rows.copy()  # an alias may stand for the same list elsewhere
        by_keys: dict[tuple[str, ...], list[int]] = {}
        for index, keys in enumerate(map(tuple, rows)):
            by_keys.setdefault(keys, []).append(index)
        for keys, indices in by_keys.items():
            try:
                records = _records(model, keys, [rows[index] for index in indices])
            except (_Irregular, ValidationError):
                continue
            for index, record in zip(indices, records, strict=True):
                rows[index] = record


def _records(model: type[Record], keys: tuple[str, ...], rows: list[dict[str, Any]]) -> list[Record]:
    """From rows that all have these keys."""
    columns: list[Iterable[Any]] = []
    given = set()
    for name, field in model.model_fields.items():
        if (key := str(field.validation_alias or name)) in keys:
            columns.append(_column(model, name, list(map(itemgetter(key), rows))))
            given.add(name)
        elif field.is_required():
            raise _Irregular
        else:
            columns.append(repeat(field.default, len(rows)))
    if len(given) < len(keys):
        raise _Irregular
    return model.unchecked_rows(zip(*columns, strict=True), given)


def _column(model: type[Record], name: str, values: list[Any]) -> Iterable[Any]:
    scalars = values
    if set(map(type, values)) == {list}:
        scalars, values = chain.from_iterable(values), list(map(tuple, values))
    # A quoted and an unquoted text are equal as keys, but may not read alike.
    if set(map(type, scalars)) not in ({str}, {Unquoted}):
        raise _Irregular
    if model.__annotations__[name] is Time and scalars is values and all(map(_PLAIN_TIME.fullmatch, values)):
        return map(float, values)
    different = list(set(values))
    validated = _validator(model, name).validate_python(different)
    return map(dict(zip(different, validated, strict=True)).__getitem__, values)


@cache
def _validator(model: type[Record], name: str) -> TypeAdapter[list[Any]]:
    column: Any = Annotated[GenericAlias(list, model.model_fields[name].rebuild_annotation()), FailFast()]
    return TypeAdapter(column)
