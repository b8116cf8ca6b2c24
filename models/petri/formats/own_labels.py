"""The `toolspecific` elements of retakt, which carry what standard PNML cannot."""

from collections.abc import Mapping
from urllib.parse import unquote

from ...schema.base import suggestion
from ..net import Quota
from .markup import Element
from .reading import number, whole_number

TOOL = "retakt"
VERSION = "1"

_TAGS = {
    "net": ("name", "goal"),
    "place": ("name", "delay", "stamps"),
    "transition": ("name", "duration", "earliest", "origin", "binding"),
    "arc": ("time",),
}
_QUOTA_ATTRIBUTES = ("places", "tokens", "least", "most")


class OwnLabels:
    """Those of one element. They are written by hand, so anything unknown in them is an error."""

    def __init__(self, owner: Element) -> None:
        for block in owner.all("toolspecific"):
            if block.attributes.get("tool") == TOOL:
                if block.attributes.get("version") != VERSION:
                    raise block.error(f'the elements of {TOOL} must have version="{VERSION}"')
                if block.text or not block.attributes.keys() <= {"tool", "version"}:
                    raise block.error(f"the labels of {TOOL} are elements, such as <duration>5</duration>")
        known = _TAGS.get(owner.tag, ())
        self._labels: dict[str, Element] = {}
        for label in owner.of_tool(TOOL):
            if label.tag not in known:
                raise label.error(f"<{owner.tag}> cannot have <{label.tag}>{suggestion(label.tag, known)}")
            if self._labels.setdefault(label.tag, label) is not label:
                raise label.error(f"a second <{label.tag}>")

    def text(self, tag: str) -> str | None:
        label = self._labels.get(tag)
        return _unescaped(label.text, label) if label else None

    def time(self, tag: str) -> float | None:
        label = self._labels.get(tag)
        return number(label.text, f"{label.where}: <{tag}>") if label else None

    def stamps(self) -> list[float] | None:
        label = self._labels.get("stamps")
        return [number(word, f"{label.where}: <stamps>") for word in label.text.split()] if label else None

    def binding(self) -> dict[str, float] | None:
        if not (label := self._labels.get("binding")):
            return None
        pairs = (word.partition("=") for word in label.text.split())
        return {_unescaped(name, label): number(value, f"{label.where}: <binding>") for name, _, value in pairs}

    def goal(self, places: Mapping[str, str]) -> list[Quota] | None:
        """`places` has the name for each id."""
        label = self._labels.get("goal")
        if label and label.text:
            raise label.error('<goal> holds elements such as <quota places="done" tokens="2"/>, not text')
        return [_quota(each, places) for each in label.children] if label else None


def _unescaped(text: str, label: Element) -> str:
    try:
        return unquote(text, errors="surrogatepass")
    except UnicodeError:
        raise label.error(f"<{label.tag}> has a % escape that is not UTF-8; %25 is the sign itself") from None


def _quota(element: Element, places: Mapping[str, str]) -> Quota:
    given = element.attributes
    if element.tag != "quota":
        raise element.error(f"<goal> holds <quota> elements, not <{element.tag}>")
    for key in given:
        if key not in _QUOTA_ATTRIBUTES:
            raise element.error(f"<quota> cannot have '{key}'{suggestion(key, _QUOTA_ATTRIBUTES)}")
    if "places" not in given or ("tokens" in given) == ("least" in given or "most" in given):
        raise element.error("<quota> needs 'places', and either 'tokens' or one or both of 'least' and 'most'")
    ids = [given["places"]] if given["places"] in places else given["places"].split()
    for each in ids:
        if each not in places:
            raise element.error(f"no place has the id '{each}'{suggestion(each, places)}")
    counts = {key: whole_number(text, f"{element.where}: {key}") for key, text in given.items() if key != "places"}
    if min(counts.values()) < 0:
        raise element.error("a number of tokens cannot be negative")
    least, most = counts.get("tokens", counts.get("least", 0)), counts.get("tokens", counts.get("most"))
    if most is not None and least > most:
        raise element.error(f"'least' is {least}, which is more than 'most'")
    return Quota(tuple(dict.fromkeys(places[each] for each in ids)), least, most)
