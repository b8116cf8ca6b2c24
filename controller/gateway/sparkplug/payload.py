"""Sparkplug's payload, which is protobuf. Only metrics with a single value are read, also within templates."""

import struct
import zlib
from collections.abc import Iterator
from typing import Any, NamedTuple

MOST_BYTES = 16 * 2**20
# The bits of each signed integer type, by its number.
_SIGNED = {1: 8, 2: 16, 3: 32, 4: 64}
_BOOLEAN = 11


class Metric(NamedTuple):
    """`time` is in milliseconds since 1970. An integer is unsigned, since only a birth need give its `kind`."""

    name: str | None
    alias: int | None
    time: int | None
    kind: int | None
    value: Any


class Payload(NamedTuple):
    time: int | None
    seq: int | None
    metrics: list[Metric]


def read_payload(raw: bytes) -> Payload:
    """Raises a ValueError for a damaged one."""
    try:
        fields = dict(_fields(raw))
        if fields.get(4) == b"SPBV1.0_COMPRESSED":
            fields = dict(_fields(raw := zlib.decompressobj(32 + zlib.MAX_WBITS).decompress(fields[5], MOST_BYTES)))
        return Payload(_integer(fields.get(1)), _integer(fields.get(3)), list(_metrics(raw)))
    except (IndexError, KeyError, TypeError, AttributeError, struct.error, zlib.error):
        raise ValueError("it is no Sparkplug B payload") from None


def signed(value: Any, kind: int | None) -> Any:
    if (bits := _SIGNED.get(kind or 0)) is None or not isinstance(value, int):
        return value
    return (value + 2 ** (bits - 1)) % 2**bits - 2 ** (bits - 1)


def rebirth_request(time: int) -> bytes:
    name = b"Node Control/Rebirth"
    metric = _head(1, 2, len(name)) + name + _head(3, 0, time) + _head(4, 0, _BOOLEAN) + _head(14, 0, 1)
    return _head(1, 0, time) + _head(2, 2, len(metric)) + metric


def _metrics(raw: bytes) -> Iterator[Metric]:
    """A template lists its members as a payload does. What is historical is left out."""
    for fields in (dict(_fields(body)) for number, body in _fields(raw) if number == 2):
        if not fields.get(5):
            name = fields[1].decode() if fields.get(1) else None
            members = (
                {each.name: signed(each.value, each.kind) for each in _metrics(fields[18])} if 18 in fields else None
            )
            value = None if fields.get(7) else members or _value(fields)
            yield Metric(name, _integer(fields.get(2)), _integer(fields.get(3)), _integer(fields.get(4)), value)


def _value(fields: dict[int, Any]) -> Any:
    if 12 in fields:
        return float(f"{struct.unpack('<f', fields[12])[0]:.7g}")
    if 13 in fields:
        return struct.unpack("<d", fields[13])[0]
    if 14 in fields:
        return bool(fields[14])
    return fields[15].decode() if 15 in fields else _integer(fields.get(10, fields.get(11)))


def _integer(value: Any) -> int | None:
    return None if value is None else 0 + value


def _fields(raw: bytes) -> Iterator[tuple[int, Any]]:
    at = 0
    while at < len(raw):
        key, at = _varint(raw, at)
        number, wire = divmod(key, 8)
        size, at = _varint(raw, at) if wire in (0, 2) else ({1: 8, 5: 4}[wire], at)
        if wire and at + size > len(raw):
            raise IndexError(at)
        yield number, raw[at : at + size] if wire else size
        at += size if wire else 0


def _varint(raw: bytes, at: int) -> tuple[int, int]:
    value = 0
    for count in range(10):
        value |= (raw[at + count] & 127) << 7 * count
        if raw[at + count] < 128:
            return value, at + count + 1
    raise IndexError(at)


def _head(number: int, wire: int, value: int) -> bytes:
    """A field's key, and its integer or its length."""
    digits = [value >> shift & 127 for shift in range(0, max(1, value.bit_length()), 7)]
    return bytes([number << 3 | wire, *(digit | 128 for digit in digits[:-1]), digits[-1]])
