"""Where the elements of an XML file stand, so that a few can be changed and no byte besides.

A library that parses and writes the whole file would rename prefixes on which Excel depends.
"""

import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from typing import NamedTuple
from xml.parsers import expat
from xml.sax.saxutils import quoteattr

_TAG = re.compile(rb"""<(?:[^>"']|"[^"]*"|'[^']*')*>""")


class Splice(NamedTuple):
    """The bytes from `start` to `stop` give way to the text."""

    start: int
    stop: int
    text: str


@dataclass(slots=True)
class Element:
    # With its prefix, if it has one.
    name: str
    attributes: dict[str, str]
    # The offsets of its start tag, its content, its end tag and what follows it.
    start: int
    content: int
    end_tag: int = 0
    stop: int = 0
    children: list["Element"] = field(default_factory=list)

    @property
    def prefix(self) -> str:
        return self.name[: self.name.find(":") + 1]

    @property
    def is_self_closing(self) -> bool:
        return self.content == self.stop

    def named(self, *names: str) -> list["Element"]:
        """Those of its children, whatever their prefix."""
        return [each for each in self.children if each.name.rpartition(":")[2] in names]

    def retagged(self, attributes: dict[str, str]) -> Splice:
        tag = start_tag(self.name, attributes, self.is_self_closing)
        return Splice(self.start, self.content, tag)


def start_tag(name: str, attributes: dict[str, str], is_self_closing: bool = False) -> str:
    pairs = "".join(f" {key}={quoteattr(value)}" for key, value in attributes.items())
    return f"<{name}{pairs}{'/' if is_self_closing else ''}>"


def parse(data: bytes, rows: Collection[int] = ()) -> Element:
    """The root. Of a sheet's rows only those with these numbers keep their cells, and every row
    gets its number as the attribute `r`, which a file may leave out."""
    parser = expat.ParserCreate("utf-8")
    document = Element("", {}, 0, 0)
    open_elements = [document]

    def begin(name: str, attributes: dict[str, str]) -> None:
        tag = _TAG.match(data, parser.CurrentByteIndex)
        if not tag:
            raise expat.ExpatError("it declares entities")
        element = Element(name, attributes, tag.start(), tag.end())
        if tag[0].endswith(b"/>"):
            element.end_tag = element.stop = tag.end()
        open_elements.append(element)

    def end(name: str) -> None:
        element, parent = open_elements.pop(), open_elements[-1]
        if not element.stop:
            element.end_tag = parser.CurrentByteIndex
            element.stop = data.index(b">", element.end_tag) + 1
        if parent.name.endswith("sheetData"):
            previous = int(parent.children[-1].attributes["r"]) if parent.children else 0
            if int(element.attributes.setdefault("r", str(previous + 1))) not in rows:
                element.children = []
        parent.children.append(element)

    parser.StartElementHandler, parser.EndElementHandler = begin, end
    parser.Parse(data, True)
    return document.children[0]


def spliced(data: bytes, splices: Iterable[Splice]) -> bytes:
    """Insertions at one place keep their order."""
    parts, done = [], 0
    for start, stop, text in sorted(splices, key=lambda each: each[:2]):
        parts += [data[done:start], text.encode()]
        done = stop
    return b"".join([*parts, data[done:]])
