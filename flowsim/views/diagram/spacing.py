"""From the document's coordinates to boxes that hold their names and do not touch."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping

from flowsim.model.elements import Action, Converter, State, Stock
from flowsim.model.layout.geometry import Box, Space
from flowsim.model.layout.parts import Parts
from flowsim.model.layout.pipes import CLOUD
from flowsim.views.diagram.lettering import lettering_size

_LARGEST_STOCK = (180, 100)
_WIDEST_GAP = 450
_SHORTEST_PIPE = 60
_ZOOMS = (1.0, 1.15, 1.3, 1.5)

End = tuple[str, int]  # a flow, and 0 for where it comes from or 1 for where it goes


def kind_of(parts: Parts, name: str) -> str:
    node = parts.nodes.get(parts.element(name))
    if isinstance(node, Stock):
        behavior = node.behavior
        return "conveyor" if behavior.delay is not None else "stock" if behavior.next_value is None else "map"
    kinds: dict[type, str] = {State: "state", Converter: "converter", Action: "action"}
    return kinds.get(type(node), "variable")


def spaced(parts: Parts) -> tuple[dict[str, Box], dict[End, Box], Space]:
    """The boxes of the nodes and the clouds, in the document's arrangement, and the space that they fill."""
    nodes = {name: _fitted(parts, name, box) for name in parts.nodes if (box := parts.given_box(name))}
    ends = {(flow, end): at for flow in parts.flows for end, at in enumerate(parts.given_clouds(flow)) if at}
    points = [*(box.centre for box in nodes.values()), *ends.values()]
    across, down = _without_voids(x for x, _ in points), _without_voids(y for _, y in points)

    def zoomed(zoom: float) -> dict[str, Box]:
        return {name: box._replace(x=across(box.x) * zoom, y=down(box.y) * zoom) for name, box in nodes.items()}

    zoom = min(_ZOOMS, key=lambda zoom: _crowding(parts, zoomed(zoom)) + (zoom - 1) * (2 + len(nodes) / 5))
    wanted, space = zoomed(zoom), Space()
    boxes = {name: space.add(space.nearest_free(wanted[name], 24, 10)) for name in parts.stocks}
    clouds: dict[End, Box] = {}
    for (flow, end), (x, y) in ends.items():
        cloud, stock = Box(across(x) * zoom, down(y) * zoom, *CLOUD), parts.ends[flow][1 - end]
        if other := boxes[stock] if stock else clouds.get((flow, 0)):
            cloud = _squared_up(cloud, other, -1 if end == 0 else 1)
        clouds[flow, end] = space.add(space.nearest_free(cloud, 2, 10))
    for name in parts.nodes:
        boxes[name] = boxes.get(name) or space.add(space.nearest_free(wanted[name], 9, 10))
    return boxes, clouds, space


def _fitted(parts: Parts, name: str, box: Box) -> Box:
    kind = kind_of(parts, name)
    width, height = lettering_size(parts.element(name), bold=name in parts.stocks)
    if name not in parts.stocks:
        return Box(box.x, box.y, max(28, width + (26 if kind == "converter" else 16)), height + 10)
    height += 24 if kind == "conveyor" else 16
    given = min(box.width, _LARGEST_STOCK[0]), min(box.height, _LARGEST_STOCK[1])
    return Box(box.x, box.y, max(60, width + 16, given[0]), max(44, height, given[1]))


def _without_voids(values: Iterable[float]) -> Callable[[float], float]:
    """Close up wide empty bands, so that one stray element does not shrink all the rest to specks."""
    closed, cut, last = {}, 0.0, math.inf
    for value in sorted(set(values)):
        cut += max(0, value - last - _WIDEST_GAP)
        closed[value], last = value - cut, value
    return closed.__getitem__


def _crowding(parts: Parts, boxes: Mapping[str, Box]) -> int:
    """How many nodes, and labels of flows between stocks, would have to move."""
    labels = [
        Box.between(boxes[source].centre, boxes[target].centre)._replace(width=lettering_size(flow)[0], height=20)
        for flow, (source, target) in parts.ends.items()
        if source and target and not parts.has_twin(flow)
    ]
    space, crowded = Space(), 0
    for box in (*boxes.values(), *labels):
        if space.is_free(box.grown(12)):
            space.add(box)
        else:
            crowded += 1
    return crowded


def _squared_up(cloud: Box, stock: Box, way: int) -> Box:
    """A cloud that is nearly in line with its stock is put in line, far enough off to leave room for the valve."""
    dx, dy = cloud.x - stock.x, cloud.y - stock.y
    reach_x, reach_y = (stock.width + cloud.width) / 2, (stock.height + cloud.height) / 2
    if abs(dx) - reach_x >= abs(dy) - reach_y:
        dx = math.copysign(max(abs(dx), reach_x + _SHORTEST_PIPE), dx or way)
        dy = _within(dy, stock.height)
    else:
        dy = math.copysign(max(abs(dy), reach_y + _SHORTEST_PIPE), dy or way)
        dx = _within(dx, stock.width)
    return cloud._replace(x=stock.x + dx, y=stock.y + dy)


def _within(offset: float, side: float) -> float:
    if abs(offset) > side / 2 + 30:
        return offset
    return 0 if abs(offset) < 8 else math.copysign(min(abs(offset), max(0, side / 2 - 13)), offset)
