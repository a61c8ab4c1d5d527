"""A document's elements as a diagram sees them: boxes, and the flows that run between them."""

from __future__ import annotations

import math
from collections import Counter

from flowsim.model.base import Point
from flowsim.model.document import Document
from flowsim.model.elements import Display, Flow, Link, Named, State, Stock, Transition
from flowsim.model.layout.geometry import Box
from flowsim.model.layout.labels import label_size
from flowsim.model.names import name_key
from flowsim.model.references import readers

_LARGEST = 1e9  # past this, a coordinate is a mistake


class Parts:
    """Everything by its name. A flow here is a flow or a transition, and a stock is a stock or a state."""

    def __init__(self, document: Document) -> None:
        parts = {part.name: part for part in readers(document)}
        self.flows = {name: part for name, part in parts.items() if isinstance(part, Flow | Transition)}
        self.nodes: dict[str, Named] = {name: part for name, part in parts.items() if name not in self.flows}
        self.ghosts: dict[str, str] = {}  # the element that each stands for
        taken = {*parts, *(folder.name for folder in document.folders)}
        for shape in document.shapes:
            if shape.of and shape.of in parts and shape.name not in taken and usable(shape.display.coordinates):
                self.nodes[shape.name], self.ghosts[shape.name] = shape, shape.of
        self.stocks = {name: None for name in self.nodes if isinstance(parts[self.element(name)], Stock | State)}
        stocks = {name_key(name): name for name in self.stocks}

        def end(stock: str | None, shape: str | None) -> str | None:
            stock = stocks.get(name_key(stock or ""))
            return shape if stock and shape and self.ghosts.get(shape) == stock else stock

        self.ends = {
            name: (end(flow.source, flow.display.from_shape), end(flow.target, flow.display.to_shape))
            for name, flow in self.flows.items()
        }
        self._between = Counter(frozenset(ends) for ends in self.ends.values() if all(ends))

    def element(self, name: str) -> str:
        """The name to show: for a ghost, that of its element."""
        return self.ghosts.get(name, name)

    def has_twin(self, flow: str) -> bool:
        """Whether another flow joins the same two stocks."""
        return self._between[frozenset(self.ends[flow])] > 1

    def size(self, name: str) -> Point:
        """The size that the file gives a node, or else one that holds its name."""
        if (size := usable(self.nodes[name].display.size)) and min(size) > 0:
            return size
        width, height = label_size(self.element(name))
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
    changes = {part.name: blank for part in (*readers(document), *document.folders)}
    return with_displays(document, changes).model_copy(update={"shapes": ()})


def with_displays(document: Document, changes: dict[str, dict[str, Point | None]]) -> Document:
    def changed(part: Named) -> Named:
        if isinstance(part, Link) or not changes.get(part.name):
            return part
        display: Display = part.display.model_copy(update=changes[part.name])
        return part.model_copy(update={"display": display})

    groups = [key for key in ("elements", "actions", "folders") if getattr(document, key)]
    return document.model_copy(update={key: tuple(map(changed, getattr(document, key))) for key in groups})
