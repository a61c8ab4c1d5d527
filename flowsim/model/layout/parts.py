"""A document's elements as a diagram sees them: boxes, and the flows that run between them."""

from __future__ import annotations

import math
from collections import Counter

from flowsim.model.document import Document
from flowsim.model.elements import Display, Flow, Link, Named, Point, State, Stock, Transition
from flowsim.model.layout.geometry import Box
from flowsim.model.layout.labels import label_size
from flowsim.model.names import name_key

_LARGEST = 1e9  # past this, a coordinate is a mistake


class Parts:
    """Everything by its name. A flow here is a flow or a transition, and a stock is a stock or a state."""

    def __init__(self, document: Document) -> None:
        parts = [*document.elements, *document.actions]
        self.flows = {part.name: part for part in parts if isinstance(part, Flow | Transition)}
        self.nodes: dict[str, Named] = {p.name: p for p in parts if not isinstance(p, Flow | Transition | Link)}
        stocks = {name_key(name): name for name, node in self.nodes.items() if isinstance(node, Stock | State)}
        self.stocks = dict.fromkeys(stocks.values())
        self.ends = {
            name: (stocks.get(name_key(flow.source or "")), stocks.get(name_key(flow.target or "")))
            for name, flow in self.flows.items()
        }
        self._between = Counter(frozenset(ends) for ends in self.ends.values() if all(ends))

    def has_twin(self, flow: str) -> bool:
        """Whether another flow joins the same two stocks."""
        return self._between[frozenset(self.ends[flow])] > 1

    def size(self, name: str) -> Point:
        """The size that the file gives a node, or else one that holds its name."""
        if (size := usable(self.nodes[name].display.size)) and min(size) > 0:
            return size
        width, height = label_size(name)
        least = (100, 50) if name in self.stocks else (50, 30)
        return max(least[0], math.ceil((width + 24) / 10) * 10), max(least[1], math.ceil((height + 14) / 10) * 10)

    def given_box(self, name: str) -> Box | None:
        """Where the file puts a node. Its coordinates are those of the top left corner."""
        if corner := usable(self.nodes[name].display.coordinates):
            width, height = self.size(name)
            return Box(corner[0] + width / 2, corner[1] + height / 2, width, height)
        return None

    def given_clouds(self, flow: str) -> tuple[Point | None, Point | None]:
        """Where the file puts the ends of a flow that are outside the model."""
        display, (source, target) = self.flows[flow].display, self.ends[flow]
        return None if source else usable(display.from_coordinates), None if target else usable(display.to_coordinates)


def usable(point: Point | None) -> Point | None:
    return point if point and all(abs(value) < _LARGEST for value in point) else None


def without_positions(document: Document) -> Document:
    blank = dict.fromkeys(("coordinates", "size", "from_coordinates", "to_coordinates"))
    return with_displays(document, {p.name: blank for p in (*document.elements, *document.actions, *document.folders)})


def with_displays(document: Document, changes: dict[str, dict[str, Point | None]]) -> Document:
    def changed(part: Named) -> Named:
        if isinstance(part, Link) or not changes.get(part.name):
            return part
        display: Display = part.display.model_copy(update=changes[part.name])
        return part.model_copy(update={"display": display})

    groups = [key for key in ("elements", "actions", "folders") if getattr(document, key)]
    return document.model_copy(update={key: tuple(map(changed, getattr(document, key))) for key in groups})


def folder_members(document: Document) -> dict[str, list[str]]:
    """What each folder holds directly, inner folders first. A part counts only in the first folder that names it."""
    parts = [*document.folders, *document.elements, *document.actions]
    unclaimed = {name_key(part.name): part.name for part in parts if not isinstance(part, Link)}
    members = {
        folder.name: [unclaimed.pop(key) for key in map(name_key, folder.elements) if key in unclaimed]
        for folder in document.folders
    }
    order = [name for name in members if name_key(name) in unclaimed]
    seen = set(order)
    for folder in order:
        inner = [name for name in members[folder] if name in members and name not in seen]
        seen.update(inner)
        order += inner
    return {folder: members[folder] for folder in reversed(order)}
