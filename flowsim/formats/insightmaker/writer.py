"""A Document as an .InsightMaker file. It must already be portable: linked, laid out, and without `_DISCRETE`."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from functools import cached_property
from itertools import count
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from flowsim.formats.insightmaker.attributes import part_attributes, setting_attributes, visualization_attributes
from flowsim.formats.insightmaker.drawing import DETAILS, draw
from flowsim.formats.insightmaker.vocabulary import DISPLAY_TYPES, USUAL, in_engine_order
from flowsim.model import Document, Flow, Folder, Link, Shape, Stock, Transition
from flowsim.model.elements import Display, Named

_PAGE = "1"  # the id of the layer that everything lies on
_ATTRIBUTE_NAME = re.compile(r"(?!xml)[A-Za-z_][\w.-]*", re.ASCII)
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def to_xml(document: Document) -> tuple[str, list[str]]:
    """The text of the file, and what it could not carry."""
    writer = _Writer(document)
    text, replaced = _NOT_XML.subn("\ufffd", tostring(writer.tree(), encoding="unicode"))
    notes = ["control characters, which XML cannot hold, were replaced"] if replaced else []
    return f"{text}\n", notes + writer.order_notes() + _unseen(document)


def _unseen(document: Document) -> list[str]:
    links = [element for element in document.elements if isinstance(element, Link)]
    kept = {
        "the model's title and notes": document.name or document.description or document.file_notes,
        "symbols": any(element.display.symbol for element in document.elements),
        "the polarity of links": any(link.behavior.polarity != "NEUTRAL" for link in links),
        "logarithmic scales": any(view.log for view in document.visualizations),
        "bars, pyramids and heat maps (it draws time series instead)": any(
            view.type not in DISPLAY_TYPES.values() for view in document.visualizations
        ),
    }
    listed = "; ".join(what for what, present in kept.items() if present)
    return [f"Insight Maker has no place for these, which only flowsim will read back: {listed}"] if listed else []


class _Writer:
    def __init__(self, document: Document) -> None:
        self._document = document
        self._parts: list[Named] = [*document.folders, *document.shapes, *_without_return_links(document)]
        self._parts += document.actions
        self._ids = _number(self._parts)
        named = [(part.name, index) for index, part in enumerate(self._parts) if not isinstance(part, Link)]
        self._id_of = {name: self._ids[index] for name, index in named}  # an element outranks a shape
        self._shape_ids = self._id_of | {
            p.name: self._ids[i] for i, p in enumerate(self._parts) if isinstance(p, Shape)
        }
        self._contents = self._group()

    def tree(self) -> Element:
        model = Element("InsightMakerModel")
        root = SubElement(model, "root")
        SubElement(root, "mxCell", id="0")
        SubElement(root, "mxCell", {"id": _PAGE, "parent": "0"})
        document, spare_ids = self._document, map(str, count(max(map(int, self._ids), default=2) + 1))
        hidden = [("Setting", document.attributes, setting_attributes(document, self._id_of))]
        hidden += [("Display", v.attributes, visualization_attributes(v, self._id_of)) for v in document.visualizations]
        for tag, kept, stated in hidden:
            node = _node(root, tag, kept, stated | {"id": next(spare_ids)})
            draw(node, Display(), (0, 0), {"mxCell.visible": "0"}, parent=_PAGE)
        for folder in [None, *(index for index in in_engine_order(self._contents) if index in self._contents)]:
            for index in self._contents.get(folder, ()):
                self._add(root, index, folder)
        indent(model)
        return model

    def order_notes(self) -> list[str]:
        met = [self._parts[index] for index in in_engine_order(self._contents)]
        limited = {part.name for part in met if isinstance(part, Stock) and part.behavior.non_negative}
        ours, theirs = _flows_by_stock(self._parts), _flows_by_stock(met)
        return [
            f'stock "{stock}": Insight Maker orders flows by folder, so it may serve them in another order'
            for stock in ours
            if stock in limited and ours[stock] != theirs[stock]
        ]

    def _group(self) -> dict[int | None, list[int]]:
        """Each folder's contents in file order: backwards, so that Insight Maker meets them in the document's."""
        folders = {part.name: index for index, part in enumerate(self._parts) if isinstance(part, Folder)}
        homes = {name: folders[folder.name] for folder in self._document.folders for name in folder.elements}
        contents: dict[int | None, list[int]] = defaultdict(list)
        for index, part in enumerate(self._parts):
            if isinstance(part, Shape):
                contents[folders.get(part.folder or "")].append(index)
            else:
                contents[None if isinstance(part, Link) else homes.get(part.name)].append(index)
        return {folder: members if folder is None else members[::-1] for folder, members in contents.items()}

    def _add(self, root: Element, index: int, folder: int | None) -> None:
        part = self._parts[index]
        tag = getattr(part, "type", type(part).__name__).title()
        node = _node(root, tag, part.attributes, part_attributes(part, tag, self._id_of) | {"id": self._ids[index]})
        structure = {"parent": _PAGE if folder is None else self._ids[folder]}
        if isinstance(part, Flow | Transition | Link):
            ends = {"source": (part.source, part.display.from_shape), "target": (part.target, part.display.to_shape)}
            structure |= {end: found for end, names in ends.items() if (found := self._end(part, *names))}
        origin = None if folder is None else self._parts[folder].display.coordinates
        draw(node, part.display, origin or (0, 0), _safe(part.attributes), **structure)

    def _end(self, arrow: Named, element: str | None, shape: str | None) -> str | None:
        if element:  # a shape may stand in for an element only if it is its ghost
            return self._shape_ids[shape] if shape and (shape, element) in self._ghosts else self._id_of[element]
        return self._shape_ids.get(shape or "") if isinstance(arrow, Link) else None

    @cached_property
    def _ghosts(self) -> set[tuple[str, str | None]]:
        return {(shape.name, shape.of) for shape in self._document.shapes if shape.type == "GHOST"}


def _node(root: Element, tag: str, kept: dict[str, str], stated: dict[str, str]) -> Element:
    kept = {name: text for name, text in _safe(kept).items() if not name.startswith(DETAILS)}
    return SubElement(root, tag, stated | USUAL[tag] | kept | stated)  # the stated ones lead, and win


def _safe(attributes: dict[str, str]) -> dict[str, str]:
    return {name: text for name, text in attributes.items() if _ATTRIBUTE_NAME.fullmatch(name)}


def _number(parts: list[Named]) -> list[str]:
    """An id for each part. Those from the original file stay, because its slider and optimizer settings use them."""
    kept = [part.attributes.get("id", "") for part in parts]
    usable = {text for text, uses in Counter(kept).items() if uses == 1 and re.fullmatch("[2-9]|[1-9][0-9]{1,8}", text)}
    fresh = map(str, count(max(map(int, usable), default=1) + 1))
    return [text if text in usable else next(fresh) for text in kept]


def _without_return_links(document: Document) -> list[Named]:
    """A two-way link is one cell in the file, and two links in a row in the document."""
    parts: list[Named] = []
    way_back = None
    for element in document.elements:
        ends = (element.source, element.target) if isinstance(element, Link) else None
        if not ends or ends != way_back:
            parts.append(element)
        way_back = ends[::-1] if ends and element.attributes.get("BiDirectional") == "true" else None
    return parts


def _flows_by_stock(parts: list[Named]) -> dict[str | None, list[str]]:
    flows = defaultdict(list)
    for flow in parts:
        if isinstance(flow, Flow):
            flows[flow.source].append(flow.name)
    return flows
