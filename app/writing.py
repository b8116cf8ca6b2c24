"""A command's results as files. None replaces an input or another result, and none is left half written."""

import os
import shutil
import sys
import uuid
from pathlib import Path

from ..models.errors import InputError
from ..models.files.document import files_read
from ..models.schema.base import Record
from .terminal import console

_DEVICE_FOLDERS = (Path("/dev"), Path("/dev/fd"))


def check_outputs(*paths: Path | None) -> None:
    """Call once the inputs are read and before the work, so that none is lost to a slip in a path."""
    outputs: list[Path] = []
    for path in filter(None, paths):
        if path.is_dir() or not path.parent.is_dir():
            raise InputError(f"{path}: cannot write there: {'it is a folder' if path.is_dir() else 'no such folder'}")
        if _is_a_stream(path):
            continue
        if any(_is_same(path, each) for each in files_read):
            raise InputError(f"{path}: cannot write there: this command reads that file")
        if any(_is_same(path, each) for each in outputs):
            raise InputError(f"{path}: cannot write there: another result of this command goes to that file")
        outputs.append(path)


def deliver(result: Record, as_json: bool, path: Path | None) -> None:
    document = result.to_json().encode() + b"\n"
    if path is not None:
        write(path, document)
    if as_json:
        try:
            sys.stdout.buffer.write(document)
            sys.stdout.buffer.flush()
        except BrokenPipeError:
            console().on_broken_pipe()


def write(path: Path, content: bytes) -> None:
    try:
        if _is_a_stream(path):
            path.write_bytes(content)
        else:
            _replace(path.resolve(), content)
    except OSError as error:
        raise InputError(f"{path}: cannot write there: {error.strerror}") from None


def _replace(path: Path, content: bytes) -> None:
    draft = path.with_name(f".retakt-{uuid.uuid4().hex}")
    try:
        with draft.open("xb") as file:
            if path.exists():
                path.open("ab").close()  # a file that is read-only stays as it is
                shutil.copymode(path, draft)
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def _is_a_stream(path: Path) -> bool:
    """Such as a pipe, or /dev/stdout wherever that leads."""
    return path.parent in _DEVICE_FOLDERS or (path.exists() and not path.is_file())


def _is_same(one: Path, other: Path) -> bool:
    return one.samefile(other) if one.exists() and other.exists() else one.resolve() == other.resolve()
