import io

import openpyxl
import pytest
import yaml

from retakt.models.errors import InputError
from retakt.models.imports.importer import import_plant


@pytest.fixture
def save(tmp_path, monkeypatch):
    """Writes a file into an empty working folder, and gives its name. Rows by sheet name make a workbook."""
    monkeypatch.chdir(tmp_path)

    def save(name, content):
        if isinstance(content, dict):
            book = openpyxl.Workbook()
            book.remove(book.active)
            for title, rows in content.items():
                sheet = book.create_sheet(title)
                for row in rows:
                    sheet.append(row)
            content = book
        if isinstance(content, openpyxl.Workbook):
            content.save(packed := io.BytesIO())
            content = packed.getvalue()
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return name

    return save


@pytest.fixture
def take(save):
    """Imports texts as a.csv, b.csv, ..., and a workbook as an .xlsx file."""

    def take(*contents, **choices):
        names = (
            f"{'abcdefgh'[n]}.{'csv' if isinstance(each, str | bytes) else 'xlsx'}" for n, each in enumerate(contents)
        )
        return import_plant([save(name, each) for name, each in zip(names, contents, strict=True)], **choices)

    return take


@pytest.fixture
def refusal():
    def refusal(read, *arguments, **choices):
        with pytest.raises(InputError) as caught:
            read(*arguments, **choices)
        return str(caught.value)

    return refusal


@pytest.fixture
def data(take):
    """Imports likewise, and gives the plant file as plain data."""
    return lambda *contents, **choices: yaml.safe_load(take(*contents, **choices).text)
