"""The parser's complaints, in terms of what the user typed."""

import re

import yaml

# The parser takes some of these for the start of a value, and stumbles only a few lines on.
_LINES_BACK = 3
_SLIPS = (
    (re.compile(r"^\s*```"), "a Markdown code fence; remove it"),
    (re.compile(r"(^|\s)(//|/\*)"), "a // or /* comment; JSON has no comments, and YAML's start with #"),
    (re.compile(r"(^ *-?|:)[\u00a0\u2007\u202f\u3000]"), "a no-break or wide space; type a plain one"),
)


def syntax_fault(error: yaml.MarkedYAMLError, text: str) -> tuple[int, str]:
    """The line and the cause."""
    mark, lines = error.problem_mark, text.splitlines()
    line = min(mark.line + 1, len(lines)) if mark else 1
    if mark and lines[line - 1][mark.column :].startswith("\t"):
        return line, "a tab; indent with spaces"
    if error.context == "while scanning an alias":
        return line, "a bare * starts an alias; write '*' in quotes"
    for number in range(line, max(0, line - 1 - _LINES_BACK), -1):
        for pattern, cause in _SLIPS:
            if pattern.search(lines[number - 1].partition("#")[0]):
                return number, cause
    if error.context and error.context_mark:
        return line, f"{error.problem} ({error.context} that starts on line {error.context_mark.line + 1})"
    return line, str(error.problem)
