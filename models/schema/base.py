"""What all documents share: their scalar types, and their rule for unknown keys."""

import unicodedata
from collections.abc import Iterable, Mapping
from difflib import get_close_matches
from functools import cache
from typing import Annotated, Any, ClassVar, Self

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Discriminator,
    Field,
    PlainSerializer,
    WithJsonSchema,
    model_validator,
)

from ..errors import InputError
from ..times import LARGEST_TIME, plain, ticks, units
from .notes import is_note_key
from .scalars import is_null, is_truth_value, resolve

KeyPath = tuple[str | int, ...]


class Fault(ValueError):
    """A flaw at `path`, counted from the model that raises it. The file reader turns the path into a line."""

    def __init__(self, cause: str, *path: str | int) -> None:
        super().__init__(cause)
        self.path: KeyPath = path


def folded(word: str) -> str:
    """The same for words that differ only in case, or in how their letters and spaces are encoded."""
    return unicodedata.normalize("NFKC", word).casefold()


def suggestion(word: str, known: Iterable[str]) -> str:
    """The tail of a message about a word that is not among the known ones."""
    known = list(known)
    by_folded = {folded(name): name for name in known}
    if nearest := get_close_matches(folded(word), by_folded, n=1, cutoff=0.5):
        name = by_folded[nearest[0]]
        looks_alike = unicodedata.normalize("NFKC", name) == unicodedata.normalize("NFKC", word)
        return f"; did you mean '{name}'?" + (f" They differ in Unicode: {word!a}, {name!a}" if looks_alike else "")
    if not known:
        return ""
    return f"; expected one of {', '.join(known[:12])}{', ...' if len(known) > 12 else ''}"


def one_of(word: str, known: Iterable[str], what: str) -> None:
    """For an argument that names a choice."""
    if word not in known:
        raise InputError(f"unknown {what} '{word}'{suggestion(str(word), known)}")


def told_by_key(kinds: Mapping[str, type], default: type) -> Discriminator:
    """For a union whose members each have a key of their own. Tags are `<Name>`, as they show in error paths."""

    tags = {kind: f"<{kind.__name__}>" for kind in (*kinds.values(), default)}

    def tag(value: Any) -> str:
        if isinstance(value, dict):
            for key, kind in kinds.items():
                if key in value:
                    return tags[kind]
        return tags.get(type(value), tags[default])

    return Discriminator(tag)


def listed(value: Any) -> Any:
    """For a list that may be written as its only member."""
    return value if isinstance(value, (list, tuple)) else [value]


def _as_name(value: Any) -> Any:
    if type(value) is str:
        return value
    if value is None or (value == "" and is_null(value)):
        raise ValueError("expected a name, not nothing")
    if is_null(value) or is_truth_value(value):
        raise ValueError(f"expected a name, not {value}; put it in quotes if that is the name")
    return value


def _as_number(value: Any) -> Any:
    if (number := resolve(value)) is None or isinstance(number, bool):
        raise ValueError(f"expected a number, not {'nothing' if value in (None, '') else str(value).lower()}")
    return number


def _three_decimals(value: float) -> float:
    rounded = units(ticks(value))
    if abs(value - rounded) > 1e-9 + 1e-15 * abs(value):  # float noise, as in 0.1 + 0.2, is no fourth decimal
        raise ValueError(f"{value} has more than three decimals")
    return rounded


_NUMERIC = BeforeValidator(_as_number)
_TEXT_OR_NUMBER = WithJsonSchema({"type": ["string", "number"], "minLength": 1}, mode="validation")

Name = Annotated[str, Field(min_length=1), BeforeValidator(_as_name)]
# The same, where a schema should say that a number will do.
Label = Annotated[Name, _TEXT_OR_NUMBER]
Number = Annotated[float, Field(allow_inf_nan=False), _NUMERIC, PlainSerializer(plain)]
Time = Annotated[
    float,
    Field(ge=0, le=LARGEST_TIME, allow_inf_nan=False),
    _NUMERIC,
    AfterValidator(_three_decimals),
    PlainSerializer(plain),
]
SignedTime = Annotated[
    float,
    Field(ge=-LARGEST_TIME, le=LARGEST_TIME, allow_inf_nan=False),
    _NUMERIC,
    AfterValidator(_three_decimals),
    PlainSerializer(plain),
]
Weight = Time
# Of items, or of kilograms, metres and the like. It is an int if it is whole.
Amount = Annotated[
    float,
    Field(gt=0, le=1e15, allow_inf_nan=False),
    _NUMERIC,
    AfterValidator(lambda value: plain(_three_decimals(value))),
    PlainSerializer(plain),
]
Share = Annotated[Number, Field(ge=0, le=1)]
Count = Annotated[int, Field(ge=0), _NUMERIC]
PositiveCount = Annotated[int, Field(ge=1), _NUMERIC]


class Record(BaseModel):
    """A mapping with known keys. `meta` and `x-...` keys are the user's own, and are kept."""

    model_config = ConfigDict(
        extra="allow",
        frozen=True,
        coerce_numbers_to_str=True,
        validate_by_name=True,
        serialize_by_alias=True,
        defer_build=True,
    )

    # Keys that would have made this mapping another model, so that a misspelling of them gets its suggestion too.
    sibling_keys: ClassVar[tuple[str, ...]] = ()

    @model_validator(mode="before")
    @classmethod
    def _sort_keys_out(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            return {} if is_null(data) else data
        required, written = _keys(cls)
        kept = {}
        for key, value in data.items():
            if key in required:
                if required[key] or not is_null(value):
                    kept[key] = value
            elif is_note_key(key):
                if not is_null(value):  # like any optional key
                    kept[key] = resolve(value)
            elif key in cls.sibling_keys:
                raise Fault(f"'{key}' does not go together with the other keys here; give it an entry of its own", key)
            elif str(key).isdigit() and is_null(value):  # {time: 1,5} is two entries
                raise Fault(f"stray number '{key}'; write numbers with a decimal point and no commas", key)
            else:
                raise Fault(
                    f"unknown key '{key}'{suggestion(str(key), dict.fromkeys([*written, *cls.sibling_keys]))}", key
                )
        return kept

    @classmethod
    def unchecked(cls, **fields: Any) -> Self:
        """From all its fields, by name and in order, where they cannot be wrong. That is five times as quick."""
        record = cls.__new__(cls)
        _put_fields(record, fields)
        _put_given(record, _shared_set(*[name for name, value in fields.items() if value is not None]))
        _put_notes(record, _NO_NOTES)
        _put_private(record, None)
        return record

    @classmethod
    def unchecked_rows(cls, rows: Iterable[Iterable[Any]], given: set[str]) -> list[Self]:
        """The same for many, from their values in order. The fields that are not `given` have their defaults."""
        names, new, records = tuple(cls.model_fields), cls.__new__, []
        for row in rows:
            records.append(record := new(cls))
            _put_fields(record, dict(zip(names, row)))  # noqa: B905, since `strict` takes a third longer
            _put_given(record, given)
            _put_notes(record, _NO_NOTES)
            _put_private(record, None)
        return records

    def compact(self) -> Self:
        """Shares pydantic's bookkeeping with like records, which halves the memory that one takes."""
        if not self.__pydantic_extra__:
            _put_given(self, _shared_set(*self.__pydantic_fields_set__))
            _put_notes(self, _NO_NOTES)
        return self

    def to_json(self) -> str:
        return self.model_dump_json(exclude_none=True)


_put_fields, _put_given, _put_notes, _put_private = (
    vars(BaseModel)[slot].__set__
    for slot in ("__dict__", "__pydantic_fields_set__", "__pydantic_extra__", "__pydantic_private__")
)
# Records are frozen, and a copy of one gets its own, so they can share this and their sets of given fields.
_NO_NOTES: dict[str, Any] = {}


@cache
def _shared_set(*names: str) -> set[str]:
    return set(names)


@cache
def _keys(model: type[Record]) -> tuple[dict[str, bool], list[str]]:
    """Whether each accepted key is required, and the keys as files spell them."""
    fields = model.model_fields
    written = {str(field.validation_alias or name): field.is_required() for name, field in fields.items()}
    return {name: field.is_required() for name, field in fields.items()} | written, list(written)
