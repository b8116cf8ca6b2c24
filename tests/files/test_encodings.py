"""Short files, which give too little to guess their encoding by."""

from pathlib import Path

import pytest

from retakt.models import InputError
from retakt.models.files.document import decode

WESTERN = [
    "",
    "€",
    "±0,5°",
    "Part,Machine,Time\nÉ,É,1\n",
    "Part,Machine,Time\nÜ1,Ü1,1\n",
    "# coding: cp1252\nSäge: 1",
    "4711;M1;2,5\r\n" * 1000 + "4712;Fräse;3\r\n",
]


@pytest.mark.parametrize(
    "text", [*WESTERN, "Part,Machine,Time\n Печь,Печь,1\n", "resources: {旋盤: {}}", "🙂"], ids=len
)
@pytest.mark.parametrize(
    ("mark", "encoding"), [("", "utf-8"), ("\ufeff", "utf-8"), ("\ufeff", "utf-16-le"), ("\ufeff", "utf-16-be")]
)
def test_unicode(text, mark, encoding):
    assert decode(Path("a"), (mark + text).encode(encoding)) == text


@pytest.mark.parametrize("text", WESTERN, ids=len)
def test_windows_1252(text):
    assert decode(Path("a"), text.encode("cp1252")) == text


@pytest.mark.parametrize("raw", [b"\x81\x8d", "Saw".encode("utf-16-le"), "Saw".encode("utf-16")[:-1]])
def test_other_bytes_are_refused(raw):
    with pytest.raises(InputError, match="a: not a text file in UTF-8, UTF-16 or Windows-1252"):
        decode(Path("a"), raw)
