import pytest
import yaml

from retakt.models.files.document import Document
from retakt.models.imports.writing import as_yaml
from retakt.models.schema.scalars import resolve

NUMBERS = ["1e3", "-1E3", ".5e1", "007", "08", "0o7", "0x1F", "1_000", "12:30", "2026-03-02", ".inf"]
OTHERS = ["NO", "true", "Null", "~", "", "<<", "=", " a ", "a, b", "a #b", "a\nb", "a\x85b", "a\u2028b", "a  b " * 60]


@pytest.mark.parametrize("name", NUMBERS + OTHERS)
def test_text_stays_text_in_both_versions_of_yaml(name):
    data = {name: [name, 1e-7], "block": {name: {}, "value": name}}
    text = as_yaml(data, [name])
    assert resolve(Document("written", text).data) == yaml.safe_load(text) == data


def test_a_step_has_one_line_and_no_alias():
    step = {"use": "Säge", "id": "10"}
    assert as_yaml({"hub": [step, step]}, ["Mine"]) == "# Mine\nhub:\n" + "- {use: Säge, id: '10'}\n" * 2
