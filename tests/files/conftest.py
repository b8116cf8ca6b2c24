import pytest

from retakt.models.errors import InputError


@pytest.fixture
def write(tmp_path, monkeypatch):
    """Writes a file into an empty working folder, and gives its name."""
    monkeypatch.chdir(tmp_path)

    def write(content, name="plant.yaml"):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return name

    return write


@pytest.fixture
def refusal():
    """The message with which a loader refuses a file."""

    def refusal(load, path):
        with pytest.raises(InputError) as caught:
            load(path)
        return str(caught.value)

    return refusal


FLOOR = """\
time_unit: min
start: 2026-03-02T06:00:00+01:00
resources:
  Saw: {output_buffer: 1}
  Mill: {capacity: 2, input_buffer: 0, output_buffer: 0}
  Lathe: {input_buffer: 1, unavailable: [[240, 270]]}
  Operator: {}
  Check: {}
  Bevel: {output_buffer: 0}
cells:
  Lens: {slots: 3, machines: {Check: front, Bevel: back}}
parts:
  shaft:
    - {use: Saw, time: 8, id: cut}
    - one_of: [{use: Mill, time: 23}, {use: [Lathe, Operator], time: 20}]
    - {use: Saw, time: 1}
  hub:
    - any_order: [{use: Lathe, time: 6}, {sequence: [{use: Saw, time: 2}, {use: Mill, time: 4}]}]
  glasses:
    - pieces:
        - [{use: Check, time: 0.2}, {use: [Bevel, Operator], time: 3.5}]
        - [{one_of: [{use: Check, time: 0.3}, {use: Bevel, time: 3.6}]}]
    - {use: Lathe, time: 1}
orders:
  - {id: A, part: shaft, quantity: 2}
transport:
  depot: Store
  vehicles: {V1: n0, V2: n3}
  stations: {Store: n0, Saw: n1, Mill: n2, Lathe: n4, Lens: n5}
  paths:
    - {from: n0, to: n1, time: 1}
    - {from: n1, to: n2, time: 1}
    - {from: n2, to: n3, time: 1}
    - {from: n3, to: n0, time: 2}
    - {from: n3, to: n4, time: 1, two_way: true}
    - {from: n0, to: n5, time: 1, two_way: true}
"""


@pytest.fixture
def floor():
    """The text of a plant with a cell, guide paths and a start, after edits that are given as old, new, old, ..."""

    def floor(*edits):
        text = FLOOR
        for old, new in zip(edits[::2], edits[1::2], strict=True):
            assert text.count(old) == 1, old
            text = text.replace(old, new)
        return text

    return floor
