"""The rigid pieces of a layout: a chain of stocks with its pipes and clouds, or a single variable."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from flowsim.model.layout.chains import chain_cells
from flowsim.model.layout.geometry import Box, Space
from flowsim.model.layout.labels import label_size
from flowsim.model.layout.parts import Parts
from flowsim.model.layout.pipes import CLOUD, Plumbing, pieces

_ROW_GAP = 150
_LEAST_PIPE = 130


@dataclass(eq=False)
class Body:
    boxes: dict[str, Box] = field(default_factory=dict)  # by element; a flow's box is its valve
    clouds: dict[tuple[str, int], Box] = field(default_factory=dict)  # by flow and end: 0 from, 1 to
    filled: list[Box] = field(default_factory=list)  # pipes and their labels
    is_chain: bool = False
    is_pinned: bool = False

    @property
    def obstacles(self) -> list[Box]:
        return [*self.boxes.values(), *self.clouds.values(), *self.filled]

    @property
    def extent(self) -> Box:
        return Box.around(self.obstacles)

    def move(self, dx: float, dy: float) -> None:
        self.boxes = {name: box.moved(dx, dy) for name, box in self.boxes.items()}
        self.clouds = {end: box.moved(dx, dy) for end, box in self.clouds.items()}
        self.filled = [box.moved(dx, dy) for box in self.filled]

    def move_to(self, spot: Box) -> None:
        extent = self.extent
        self.move(spot.x - extent.x, spot.y - extent.y)


def make_bodies(parts: Parts) -> list[Body]:
    """Whatever the file has placed, with the chains attached to it, is one pinned body. It comes first."""
    given = {name: box for name in parts.nodes if (box := parts.given_box(name))}
    joins = [(flow, stock) for flow, ends in parts.ends.items() for stock in ends if stock]
    bodies, pinned_flows, space = [], [], Space(given.values())
    pinned = dict(given)
    for chain in connected([*parts.stocks, *parts.flows], joins):
        flows = [name for name in chain if name in parts.flows]
        boxes = _grid(parts, [name for name in chain if name in parts.stocks], flows)
        if anchor := next((name for name in boxes if name in given), None):
            dx, dy = given[anchor].x - boxes[anchor].x, given[anchor].y - boxes[anchor].y
            for name in [name for name in boxes if name not in given]:
                pinned[name] = space.add(space.nearest_free(boxes[name].moved(dx, dy), 35, 50))
        if anchor or (not boxes and any(parts.given_clouds(flows[0]))):
            pinned_flows += flows
        else:
            bodies.append(_plumbed(Body(boxes, is_chain=True), parts, flows))
    if pinned or pinned_flows:
        bodies.insert(0, _plumbed(Body(pinned, is_pinned=True), parts, pinned_flows))
    loose = [name for name in parts.nodes if name not in given and name not in parts.stocks]
    return bodies + [Body({name: Box(0, 0, *parts.size(name))}) for name in loose]


def connected(names: Iterable[str], joins: Iterable[tuple[str, str]]) -> Iterator[list[str]]:
    """Each connected set, with its names in their given order."""
    place = {name: index for index, name in enumerate(names)}
    neighbours, seen = neighbours_of(joins), set[str]()
    for name in place:
        if name not in seen:
            yield sorted(outwards([name], neighbours, seen), key=place.__getitem__)


def neighbours_of(joins: Iterable[tuple[str, str]]) -> defaultdict[str, list[str]]:
    neighbours = defaultdict(list)
    for a, b in joins:
        neighbours[a].append(b)
        neighbours[b].append(a)
    return neighbours


def outwards(starts: Sequence[str], neighbours: Mapping[str, list[str]], seen: set[str]) -> list[str]:
    """Breadth first from the starts, through what is not yet seen."""
    order = list(starts)
    seen.update(starts)
    for name in order:
        for other in neighbours[name]:
            if other not in seen:
                seen.add(other)
                order.append(other)
    return order


def _grid(parts: Parts, stocks: Sequence[str], flows: Sequence[str]) -> dict[str, Box]:
    if not stocks:
        return {}
    inner = [(source, target) for source, target in (parts.ends[flow] for flow in flows) if source and target]
    sizes = {stock: parts.size(stock) for stock in stocks}
    pipe = max([_LEAST_PIPE, *(label_size(flow)[0] + 50 for flow in flows)])
    across = round(max(width for width, _ in sizes.values()) + pipe, -1)
    down = max(height for _, height in sizes.values()) + _ROW_GAP + (70 if len(inner) < len(flows) - 2 else 0)
    cells = chain_cells(stocks, inner)
    return {stock: Box(cells[stock][0] * across, cells[stock][1] * down, *sizes[stock]) for stock in stocks}


def _plumbed(body: Body, parts: Parts, flows: Sequence[str]) -> Body:
    plumbing = Plumbing(Space(body.boxes.values()))
    ends: dict[str, list[Box | None]] = {}
    for flow in flows:
        clouds = parts.given_clouds(flow) if body.is_pinned else (None, None)
        ends[flow] = [
            body.boxes[stock] if stock else plumbing.space.add(Box(*cloud, *CLOUD)) if cloud else None
            for stock, cloud in zip(parts.ends[flow], clouds, strict=True)
        ]
    pipes = {}
    for flow in sorted(flows, key=lambda flow: laying_order(*ends[flow])):
        source, target = ends[flow]
        if target is None:
            source = source or Box(0, 0, *CLOUD)
            target = plumbing.cloud_for(source, label_size(flow), inflow=False)
        source = source or plumbing.cloud_for(target, label_size(flow), inflow=True)
        body.clouds |= {(flow, end): box for end, box in enumerate([source, target]) if not parts.ends[flow][end]}
        pipes[flow] = plumbing.connect(source, target, twin=parts.has_twin(flow))
    for flow, pipe in pipes.items():
        body.boxes[flow] = pipe.valve
        label = plumbing.label_spots(pipe, label_size(flow))[0]
        body.filled += [plumbing.space.add(label), *(pieces(pipe.points) if pipe.is_routed else ())]
    return body


def laying_order(source: Box | None, target: Box | None) -> tuple[bool, float]:
    """Short pipes get the straight ways; those that still need a cloud take what is left, inflows first."""
    if source and target:
        return False, abs(source.x - target.x) + 1.5 * abs(source.y - target.y)
    return True, target is None
