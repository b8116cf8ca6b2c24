"""Nets as matrices, and how a net's file is told from a plant's."""

import re

import pytest

from retakt.models import InputError
from retakt.models.petri.files import is_net_file, load_net
from retakt.models.petri.net import Arc, Place, Quota

INIT = "2 0 0 3\n\n0 4.5 0 0\n0 0 2 3\n"
MATRIX = "-1 1 0 -2\n\n0 -1 1 2"


def write(folder, init=INIT, matrix=MATRIX, encoding="utf-8"):
    (folder / "line_init.txt").write_bytes(init.encode(encoding))
    (folder / "line_matrix.txt").write_bytes(matrix.encode(encoding))
    return folder / "line_init.txt", folder / "line_matrix.txt"


def test_either_file_gives_the_net(tmp_path):
    init, matrix = write(tmp_path)
    net = load_net(init)
    assert list(net.places.values()) == [Place((0, 0), 0), Place((), 4.5), Place((), 0), Place((0, 0, 0), 0)]
    assert net.transitions["t1"][:2] == ((Arc("p1"), Arc("p4", 2)), (Arc("p2"),))
    assert net.goal[2] == Quota(("p3",), 2, 2)
    assert is_net_file(init)
    assert load_net(matrix) == net


@pytest.mark.parametrize(("gap", "encoding"), [("\t", "utf-16"), (", ", "utf-8-sig"), (";", "cp1252")])
def test_as_spreadsheets_save_them(tmp_path, gap, encoding):
    net = load_net(write(tmp_path)[0])
    texts = (text.replace(" ", gap).replace("\n", "\r\n") for text in (INIT, MATRIX))
    assert load_net(write(tmp_path, *texts, encoding)[0]) == net


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("0 0 2 3\n", "", "line_init.txt:3: expected 3 rows"),
        ("4.5", "4,5", "line_init.txt:3: 5 numbers"),
        ("4.5", "-4", "line_init.txt:3: 'p2': a time must be"),
        ("2 0 0 3", "2.5 0 0 3", "line_init.txt:1: expected a whole number"),
        ("1 2", "1 nan", "line_matrix.txt:3: expected a number, not 'nan'"),
        ("1 2", "1", "line_matrix.txt:3: 3 numbers"),
    ],
)
def test_a_fault_names_file_line_and_cause(tmp_path, old, new, message):
    with pytest.raises(InputError, match=re.escape(message)):
        load_net(write(tmp_path, INIT.replace(old, new), MATRIX.replace(old, new))[0])


@pytest.mark.parametrize("lost", [0, 1])
def test_half_a_pair_asks_for_the_other(tmp_path, lost):
    pair = write(tmp_path)
    pair[lost].unlink()
    assert is_net_file(pair[1 - lost])
    with pytest.raises(InputError, match=f"{pair[lost].name}, is not beside it"):
        load_net(pair[1 - lost])


@pytest.mark.parametrize("name", ["plant.yaml", "main.txt", "shop_matrix.txt", "shop_init.txt", "shop", "shop.xml"])
@pytest.mark.parametrize("text", ["format: retakt-plant/1\n# <pnml>", '{"parts": {}}', "2 2\n0 1 1 2\n1 3 0 4\n"])
def test_plants_folders_and_missing_files_are_no_nets(tmp_path, name, text):
    assert not is_net_file(tmp_path / name)
    (tmp_path / name).write_text(text)
    assert not is_net_file(tmp_path / name)
    assert not is_net_file(tmp_path)
    with pytest.raises(InputError, match=re.escape(name)):
        load_net(tmp_path / name)
