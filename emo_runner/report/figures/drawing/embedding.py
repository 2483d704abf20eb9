"""Makes matplotlib's SVG fit to stand in a page beside hundreds of others."""

import re
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from emo_runner.report.figures.drawing.text import printable
from emo_runner.report.figures.model import Figure

_SVG = "http://www.w3.org/2000/svg"
_XLINK = "http://www.w3.org/1999/xlink"
# On a screen, 8-point text then has about the size of the report's captions.
_PIXELS_PER_POINT = 1.7
# The digits after the first decimal. A tenth of a point is too little to see.
_FINE_DIGITS = re.compile(r"(?<=\.\d)\d+")
# A stroke that ends where it starts, which is a dot.
_DOT = re.compile(r"M([^ML]+)L\1(?=M|$)")


def embeddable(svg: bytes, figure: Figure) -> bytes:
    """It is compact, has a description, and holds no style or id that would touch another."""
    root = ElementTree.fromstring(svg)
    _tidy(root)
    _, _, width, height = map(float, root.attrib["viewBox"].split())
    subject = f"{figure.problem}: " if figure.problem else ""
    root.attrib |= {
        "xmlns": _SVG,
        "xmlns:xlink": _XLINK,
        "width": f"{width * _PIXELS_PER_POINT:.0f}",
        "height": f"{height * _PIXELS_PER_POINT:.0f}",
        "stroke-linejoin": "round",
        "role": "img",
        "aria-label": printable(subject + figure.caption),
    }
    description = Element("desc")
    description.text = printable(figure.description)
    root.insert(0, description)
    return ElementTree.tostring(root, encoding="unicode").encode()


def _tidy(element: Element) -> None:
    """Groups that only have an id are dissolved, since each figure numbers them from 1."""
    element.tag = element.tag.removeprefix(f"{{{_SVG}}}")
    element.tail = None
    if element.tag != "text":
        element.text = None
    if element.tag == "g":
        element.attrib.pop("id", None)
    if target := element.attrib.pop(f"{{{_XLINK}}}href", None):
        element.set("xlink:href", target)
    if steps := element.get("d"):
        element.set("d", _compact(steps))
    children = []
    for child in element:
        _tidy(child)
        if child.tag == "g" and not child.attrib:
            children += list(child)
        elif child.tag not in ("style", "metadata"):
            children.append(child)
    element[:] = children


def _compact(steps: str) -> str:
    """A path's steps."""
    steps = " ".join(_FINE_DIGITS.sub("", steps).split())
    for command in "MLCz":
        steps = steps.replace(f" {command}", command).replace(f"{command} ", command)
    return _DOT.sub(r"M\1h.01", steps)
