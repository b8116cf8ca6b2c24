"""XML as a tree that remembers its lines and forgets its namespaces."""

import re
import sys
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from xml.sax import SAXParseException
from xml.sax.handler import ContentHandler
from xml.sax.xmlreader import AttributesImpl

from defusedxml import DefusedXmlException
from defusedxml.expatreader import DefusedExpatParser

from ...errors import InputError
from ...files.document import MOST_NESTING, read_text
from ...memory import reserve

MOST_ELEMENTS = 1_000_000
# In bytes. The parser hands text over in chunks, which end at each line and each entity.
_PER_ELEMENT, _PER_ATTRIBUTE, _PER_CHUNK, _COPIES = 600, 350, 90, 4

_DECLARATION = re.compile(r"\s*<\?xml\s[^>]*>")
_ENCODING = re.compile(r"""encoding\s*=\s*["']([\w-]+)""")
_READ_ALREADY = re.compile(r"utf.*|iso-8859-1|latin-?1|windows-1252|(us-)?ascii", re.IGNORECASE)


@dataclass(eq=False, slots=True)
class Element:
    tag: str
    attributes: dict[str, str]
    where: str
    children: list["Element"] = field(default_factory=list)
    chunks: list[str] = field(default_factory=list)

    @property
    def text(self) -> str:
        """Its own, or that of the `text` or `value` in which PNML wraps a label."""
        inner = self.child("text") or self.child("value")
        return "".join((inner or self).chunks).strip() or self.attributes.get("value", "")

    def all(self, tag: str) -> list["Element"]:
        return [child for child in self.children if child.tag == tag]

    def child(self, tag: str) -> "Element | None":
        return next((child for child in self.children if child.tag == tag), None)

    def label(self, tag: str) -> str:
        child = self.child(tag)
        return child.text if child else self.attributes.get(tag, "")

    def of_tool(self, tool: str) -> Iterator["Element"]:
        for block in self.all("toolspecific"):
            if block.attributes.get("tool") == tool:
                yield from block.children

    def required(self, attribute: str) -> str:
        if not self.attributes.get(attribute):
            raise self.error(f"<{self.tag}> has no '{attribute}'")
        return self.attributes[attribute]

    def error(self, cause: str) -> InputError:
        return InputError(f"{self.where}: {cause}")


def read_markup(path: Path) -> Element:
    builder, text = _Builder(path), _decoded(path)
    _reserve_tree(text)
    try:
        builder.parser.feed(text)
        builder.parser.close()
    except SAXParseException as error:
        raise InputError(f"{path}:{error.getLineNumber()}: not valid XML: {error.getMessage()}") from None
    except DefusedXmlException:
        raise InputError(f"{builder.where()}: XML entities and references to other files are not read") from None
    return builder.open[0].children[0]


def _reserve_tree(text: str) -> None:
    elements, attributes = min(MOST_ELEMENTS, text.count("<") - text.count("</")), text.count("=")
    chunks = sum(map(text.count, ("\n", "&", "<"))) + text.count("\r") - text.count("\r\n")
    size = _PER_ELEMENT * elements + _PER_ATTRIBUTE * attributes + _PER_CHUNK * chunks + _COPIES * sys.getsizeof(text)
    reserve(size, f"about {elements:,} elements and {attributes:,} attributes in {len(text) / 1e6:,.0f} MB of text")


def _decoded(path: Path) -> str:
    """Without the declaration, whose encoding is often out of date once an editor has saved the file."""
    text = read_text(path)
    declaration = _DECLARATION.match(text)
    if declaration and (named := _ENCODING.search(declaration[0])) and not _READ_ALREADY.fullmatch(named[1]):
        with suppress(LookupError, UnicodeError, OSError):
            declared = path.read_bytes().decode(named[1])
            text = declared if declared.startswith(declaration[0]) else text
    if not text.strip():
        raise InputError(f"{path}:1: the file is empty")
    return "\n" * declaration[0].count("\n") + text[declaration.end() :] if declaration else text


class _Builder(ContentHandler):
    def __init__(self, path: Path) -> None:
        super().__init__()
        self.parser = DefusedExpatParser()
        self.parser.setContentHandler(self)
        self.open = [Element("", {}, "")]
        self._source = str(path)
        self._count = 0

    def where(self) -> str:
        return f"{self._source}:{self.parser.getLineNumber()}"

    def startElement(self, name: str, attrs: AttributesImpl) -> None:
        element = Element(name.rpartition(":")[2], dict(attrs.items()), self.where())
        self._count += 1
        if len(self.open) > MOST_NESTING:
            raise element.error(f"nested more than {MOST_NESTING} levels deep")
        if self._count > MOST_ELEMENTS:
            raise element.error(f"more than {MOST_ELEMENTS:,} elements")
        self.open[-1].children.append(element)
        self.open.append(element)

    def endElement(self, name: str) -> None:
        self.open.pop()

    def characters(self, content: str) -> None:
        self.open[-1].chunks.append(content)
