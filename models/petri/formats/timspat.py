"""A coloured net in TIMSPAT's text: main.txt, and a file for each transition."""

import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from ...errors import InputError
from ...files.document import read_text
from ...memory import reserve
from ..coloured import ColouredNet
from ..colours.parts import PlaceKind
from ..colours.scanning import Located, locate
from ..net import MOST_TOKENS
from .reading import OnNote, number, some_of, whole_number

MOST_CHARACTERS = 2_000_000
_PER_CHARACTER, _PER_STAMP = 200, 30  # bytes
TRANSITION_FILE = re.compile(r"transition([0-9]{1,9})\.txt", re.IGNORECASE)

_COMMENT = re.compile(r"/\*.*?(\*/|\Z)|//[^\n]*|^[^\S\n]*%[^\n]*?(?=/\*|$)", re.DOTALL | re.MULTILINE)
_MAIN_KEYWORD = re.compile(r"(CS|EF|CT|FU)\b\s*")
_TRANSITION_KEYWORD = re.compile(r"(GU|FASD|(FAE|FAS) ?([0-9]{1,9}))\b\s*")
_COLOUR_SET = re.compile(r"(\w+)\s*=\s*([0-9]{1,3})\s*,\s*(timed|untimed|(?:untimed\s*,\s*)?static)")


class _ColourSet(NamedTuple):
    size: int
    kind: PlaceKind


@dataclass
class _Main:
    """The statements of main.txt by their role. `opening` has the markings, and then the stamps."""

    opening: list[Located] = field(default_factory=list)
    sets_of_places: list[Located] = field(default_factory=list)
    goal: list[Located] = field(default_factory=list)
    colour_sets: dict[str, _ColourSet] = field(default_factory=dict)
    definitions: list[Located] = field(default_factory=list)


def read_timspat(path: Path, on_note: OnNote) -> ColouredNet:
    main = _sorted_statements(path)
    count = len(main.sets_of_places)
    if not count:
        raise InputError(f"{path}: no statement lists the colour set of each place, as 'CS JOB; MACHINE;' does")
    for name in main.sets_of_places:
        if name not in main.colour_sets:
            raise _error(name, f"the colour set {_excerpt(name)} has no definition such as 'CS JOB = 2, timed;'")
    if len(main.opening) != 2 * count:
        cause = f"{count} places need {count} markings and then {count} lists of stamps, each ending with ';'"
        raise _error(main.sets_of_places[0], f"{cause}, but {len(main.opening)} statements come before this one")
    net = ColouredNet(path.resolve().parent.name or "net")
    for definition in main.definitions:
        net.define(definition)
    for index, name in enumerate(main.sets_of_places):
        _add_place(net, index + 1, main.opening[index], main.opening[count + index], main.colour_sets[name])
    if main.goal:
        if len(main.goal) != count:
            raise _error(main.goal[0], f"EF has {len(main.goal)} entries for {count} places; # is none, and * is any")
        net.set_goal({f"p{index}": entry for index, entry in enumerate(main.goal, 1)})
    files = _transition_files(path.parent)
    untimed = [f"t{index}" for index, file in enumerate(files, 1) if not _add_transition(net, f"t{index}", file, count)]
    if 0 < len(untimed) < len(files):
        on_note(f"{path}: no FASD gives a duration for {some_of(untimed)}")
    return net


def _statements(path: Path) -> list[Located]:
    text = re.sub(r"\r\n?", "\n", read_text(path))
    if len(text) > MOST_CHARACTERS:
        raise InputError(f"{path}: longer than {MOST_CHARACTERS:,} characters")
    reserve(_PER_CHARACTER * len(text), f"the {len(text):,} characters of {path.name}")
    statements, line = [], 1
    for piece in _without_comments(text, path).split(";"):
        indent = len(piece) - len(piece.lstrip())
        statements.append(Located(piece.strip(), str(path), line + piece.count("\n", 0, indent)))
        line += piece.count("\n")
    if last := statements.pop():
        raise _error(last, "this statement does not end with ';'")
    return statements


def _without_comments(text: str, path: Path) -> str:
    """Lines stay where they are. Inside a statement, a line that starts with % goes on with it."""
    kept, start, is_open = [], 0, False
    while match := _COMMENT.search(text, start):
        code = text[start : match.start()]
        is_open = not code.rstrip().endswith(";") if code.strip() else is_open
        if match[1] == "":
            line = text.count("\n", 0, match.start()) + 1
            raise InputError(f"{path}:{line}: this comment has no closing */")
        if is_open and match[0].lstrip().startswith("%"):
            start = text.index("%", match.start()) + 1
            kept += [code, "%"]
        else:
            start = match.end()
            kept += [code, " " + "\n" * match[0].count("\n")]
    return "".join([*kept, text[start:]])


def _sorted_statements(path: Path) -> _Main:
    main = _Main()
    section: list[Located] | None = main.opening
    for statement in _statements(path):
        if not (match := _MAIN_KEYWORD.match(statement)):
            if section is not None:
                section.append(statement)
            elif statement:
                raise _error(statement, f"expected CS, EF, CT or FU, not {_excerpt(statement)}")
            continue
        body, section = statement.after(match.end()), None
        if match[1] in ("CT", "FU"):
            main.definitions.append(body)
        elif match[1] == "CS" and "=" in body:
            _add_colour_set(main, body)
        else:
            section = main.goal if match[1] == "EF" else main.sets_of_places
            if section:
                raise _error(statement, f"a second {match[1]} list; the first is on line {section[0].line}")
            section.append(body)
    return main


def _add_colour_set(main: _Main, body: Located) -> None:
    if not (match := _COLOUR_SET.fullmatch(body)) or not int(match[2]):
        raise _error(body, "expected 'CS NAME = SIZE, KIND;', where KIND is 'timed', 'untimed' or 'untimed, static'")
    if match[1] in main.colour_sets:
        raise _error(body, f"the colour set '{match[1]}' is defined already")
    kind = "timed" if match[3] == "timed" else "untimed" if match[3] == "untimed" else "static"
    main.colour_sets[match[1]] = _ColourSet(int(match[2]), kind)


def _add_place(net: ColouredNet, index: int, marking: Located, stamps: Located, colours: _ColourSet) -> None:
    if not (match := re.match(rf"{index}(\s+|$)", marking)):
        raise _error(marking, f"expected the number of place {index}, and then its tokens, not {_excerpt(marking)}")
    times = _stamps(stamps, f"the stamps of place {index}") if stamps or colours.kind == "timed" else None
    net.add_place(f"p{index}", marking.after(match.end()), stamps=times, kind=colours.kind, size=colours.size)


def _stamps(text: Located, what: str) -> list[float]:
    """`5,6+3+2@0` is 5, 6, 3, 0, 0: one for each token, in the order of the marking."""
    where = locate(text, what)
    stamps: list[float] = []
    for item in re.split("[,+]", text) if text else ():
        count, at_sign, time = item.rpartition("@")
        repeats = whole_number(count, where) if at_sign else 1
        if not 1 <= repeats <= MOST_TOKENS - len(stamps):
            raise InputError(f"{where}: expected from 1 to {MOST_TOKENS:,} stamps")
        reserve(_PER_STAMP * repeats, what)
        stamps += [number(time, where)] * repeats
    return stamps


def _transition_files(folder: Path) -> list[Path]:
    try:
        matches = [(TRANSITION_FILE.fullmatch(path.name), path) for path in folder.iterdir()]
    except OSError as error:
        raise InputError(f"{folder}: {(error.strerror or str(error)).lower()}") from None
    numbered = sorted((int(match[1]), path) for match, path in matches if match)
    if not numbered:
        raise InputError(f"{folder}: there is no transition1.txt beside main.txt")
    for expected, (index, path) in enumerate(numbered, 1):
        if index != expected:
            raise InputError(f"{path}: expected transition{expected}.txt, since they are numbered from 1 with no gap")
    return [path for _, path in numbered]


def _add_transition(net: ColouredNet, name: str, path: Path, places: int) -> bool:
    """Whether it has a duration."""
    parts: dict[str, Located] = {}
    arcs: dict[str, dict[str, str]] = {"FAE": {}, "FAS": {}}
    for statement in filter(None, _statements(path)):
        if not (match := _TRANSITION_KEYWORD.match(statement)):
            raise _error(statement, f"expected FAE or FAS with a place's number, GU or FASD, not {_excerpt(statement)}")
        keyword = f"{match[2]}{int(match[3])}" if match[2] else match[1]
        if keyword in parts:
            raise _error(statement, f"{keyword} is on line {parts[keyword].line} already; % joins tokens or guards")
        parts[keyword] = statement.after(match.end())
        if match[2]:
            if not 1 <= int(match[3]) <= places:
                raise _error(statement, f"there is no place {match[3]}; main.txt has {places}")
            arcs[match[2]][f"p{int(match[3])}"] = parts[keyword]
    if not arcs["FAE"] and not arcs["FAS"]:
        raise InputError(f"{path}:1: the transition has no arcs")
    net.add_transition(name, arcs["FAE"], arcs["FAS"], parts.get("FASD"), guard=parts.get("GU"))
    return "FASD" in parts


def _error(statement: Located, cause: str) -> InputError:
    return InputError(locate(statement, cause))


def _excerpt(statement: str) -> str:
    return repr(statement.partition("\n")[0][:40])
