"""The parser's complaints, in terms of what the user typed."""

import re
from collections import deque
from itertools import islice

import yaml

# The parser takes some of these for the start of a value, and stumbles only a few lines on.
_LINES_BACK = 3
_LINE = re.compile(r"(?!\Z)([^\r\n\x85\u2028\u2029]*)(?:\r\n|.|\Z)", re.DOTALL)
_SLIPS = (
    (re.compile(r"^\s*```"), "a Markdown code fence; remove it"),
    (re.compile(r"(^|\s)(//|/\*)"), "a // or /* comment; JSON has no comments, and YAML's start with #"),
    (re.compile(r"(^ *-?|:)[\u00a0\u2007\u202f\u3000]"), "a no-break or wide space; type a plain one"),
)


def syntax_fault(error: yaml.MarkedYAMLError, text: str) -> tuple[int, str]:
    """The line and the cause."""
    mark = error.problem_mark
    last = deque(enumerate(islice(_LINE.finditer(text), mark.line + 1 if mark else 1), 1), maxlen=_LINES_BACK + 1)
    lines, line = {number: match[1] for number, match in last}, last[-1][0]
    if mark and lines[line].startswith("\t", mark.column):
        return line, "a tab; indent with spaces"
    if error.context == "while scanning an alias":
        return line, "a bare * starts an alias; write '*' in quotes"
    for number in reversed(lines):
        for pattern, cause in _SLIPS:
            if pattern.search(lines[number].partition("#")[0]):
                return number, cause
    if error.context and error.context_mark:
        return line, f"{error.problem} ({error.context} that starts on line {error.context_mark.line + 1})"
    return line, str(error.problem)
