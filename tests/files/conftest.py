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
