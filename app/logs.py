"""The log, on standard error: as sentences, or as one JSON object for each line."""

import json
import logging
import sys
import traceback

from ..models.wire.devices import iso
from .terminal import note

_USUAL_FIELDS = {*vars(logging.makeLogRecord({})), "message", "style", "taskName"}


class _Sentences(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        note(record.getMessage(), getattr(record, "style", "yellow" if record.levelno > logging.INFO else ""))
        if record.exc_info and record.exc_info[1]:
            note("".join(traceback.format_tb(record.exc_info[2], limit=-3)).rstrip(), "dim")


class _Objects(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        line = {"time": iso(record.created), "level": record.levelname.lower(), "event": "note"}
        line |= {key: value for key, value in vars(record).items() if key not in _USUAL_FIELDS}
        line["message"] = record.getMessage().strip()
        if record.exc_info and record.exc_info[1]:
            line["traceback"] = "".join(traceback.format_exception(record.exc_info[1]))
        print(json.dumps(line, default=str), file=sys.stderr, flush=True)


def show_log(level: int, as_json: bool = False) -> None:
    logger = logging.getLogger("retakt")
    logger.handlers, logger.propagate = [_Objects() if as_json else _Sentences()], False
    logger.setLevel(level)
    logging.getLogger("retakt.notice").setLevel(logging.INFO)
