"""Positions and styles, in both directions. The file measures from a folder's corner, a Document from the page's."""

from __future__ import annotations

from typing import Any
from xml.etree.ElementTree import Element, SubElement

from flowsim.formats.insightmaker.cells import Cell, as_number
from flowsim.formats.insightmaker.vocabulary import ARROWS, usual_style
from flowsim.model.base import Point
from flowsim.model.elements import Display

# Details of the drawing that only Insight Maker uses are kept among a part's attributes, under these prefixes.
_CELL, _GEOMETRY, _OFFSET, _FOLDED = "mxCell.", "mxGeometry.", "offset.", "alternateBounds."
DETAILS = (_CELL, _GEOMETRY, _OFFSET, _FOLDED)
_STRUCTURE = ("style", "parent", "vertex", "edge", "source", "target")
_ENDS = {"source": "from_coordinates", "target": "to_coordinates"}
_USUAL_SIZE = (120, 50)


def read_display(cell: Cell) -> dict[str, Any]:
    origin, style = _corner(cell.folder), cell.drawing.get("style", "")
    display: dict[str, Any] = {"_style": "" if style == usual_style(cell.tag) else style}
    geometry = cell.drawing.find("mxGeometry")
    if geometry is None:
        return display
    if cell.tag not in ARROWS:
        size = _pair(geometry, "width", "height")
        return display | {"coordinates": _moved(_pair(geometry), origin), "size": size if min(size) > 0 else None}
    for end, key in _ENDS.items():
        point = geometry.find(f"mxPoint[@as='{end}Point']")
        if point is not None and not cell.drawing.get(end):
            display[key] = _moved(_pair(point), origin)
    return display | {"_waypoints": [_moved(_pair(point), origin) for point in geometry.iterfind("Array/mxPoint")]}


def read_details(cell: Cell) -> dict[str, str]:
    details = {_CELL + key: text for key, text in cell.drawing.items() if key not in _STRUCTURE}
    for geometry in cell.drawing.iterfind("mxGeometry[@relative='1']"):  # where an arrow's label lies along it
        details |= {_GEOMETRY + key: text for key, text in geometry.items() if key in ("x", "y", "relative")}
    for node in cell.drawing.iterfind("mxGeometry/*"):
        if (prefix := f"{node.get('as')}.") in DETAILS:
            details |= {prefix + key: text for key, text in node.items() if key != "as"}
    return details


def draw(node: Element, display: Display, origin: Point, details: dict[str, str], **structure: str) -> None:
    """Add the drawing to `node`; `structure` has the ids of its parent, source and target."""

    def detail(prefix: str) -> dict[str, str]:
        return {key.removeprefix(prefix): text for key, text in details.items() if key.startswith(prefix)}

    def place(point: Point) -> dict[str, str]:
        x, y = _moved(point, (-origin[0], -origin[1]))
        return {"x": number_text(x), "y": number_text(y)}

    is_arrow = node.tag in ARROWS
    extra = {key: text for key, text in detail(_CELL).items() if key not in _STRUCTURE}
    style = {"style": display.style or usual_style(node.tag)}
    cell = SubElement(node, "mxCell", style | structure | {"edge" if is_arrow else "vertex": "1"} | extra)
    width, height = map(number_text, display.size or _USUAL_SIZE)
    box = {**({} if is_arrow else place(display.coordinates or origin)), "width": width, "height": height}
    geometry = SubElement(cell, "mxGeometry", box | detail(_GEOMETRY) | {"as": "geometry"})
    if is_arrow:
        SubElement(geometry, "mxPoint", place(display.from_coordinates or (0, 0)) | {"as": "sourcePoint"})
        SubElement(geometry, "mxPoint", place(display.to_coordinates or (100, 0)) | {"as": "targetPoint"})
        if display.waypoints:
            points = SubElement(geometry, "Array", {"as": "points"})
            points.extend([Element("mxPoint", place(point)) for point in display.waypoints])
    for tag, prefix in [("mxPoint", _OFFSET), ("mxRectangle", _FOLDED)]:
        if detail(prefix):
            SubElement(geometry, tag, detail(prefix) | {"as": prefix.rstrip(".")})


def number_text(number: float) -> str:
    return repr(number).removesuffix(".0")


def _corner(folder: Cell | None) -> Point:
    corner = (0.0, 0.0)
    while folder:
        if (geometry := folder.drawing.find("mxGeometry")) is not None:
            corner = _moved(corner, _pair(geometry))
        folder = folder.folder
    return corner


def _pair(node: Element, first: str = "x", second: str = "y") -> Point:
    return as_number(node.get(first, "")) or 0.0, as_number(node.get(second, "")) or 0.0


def _moved(point: Point, by: Point) -> Point:
    return round(point[0] + by[0], 3), round(point[1] + by[1], 3)
