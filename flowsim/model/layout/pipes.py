"""Routing flows: the pipe, its valve, its clouds and its label."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice, pairwise

from flowsim.model.base import Point
from flowsim.model.layout.geometry import Box, Space, spiral

CLOUD = (40, 26)
VALVE = 18
_PIPE_MARGIN = 5
_FAR, _BUSY = 2500, 24  # longer pipes, or more at one stock, go direct: routing them would take more than linear time
_BEND, _CROSSING, _SHARED_RUN, _BLOCKED, _SLANT = 45, 70, 500, 1500, 330  # costs, in pixels of pipe

Route = list[Point]


@dataclass(frozen=True)
class Pipe:
    points: Route  # from the edge of one end to the edge of the other
    valve: Box
    upright: bool  # whether the pipe runs up or down at the valve
    is_routed: bool = True  # or direct, with no heed to what is in its way


class Plumbing:
    """Lays pipes one after another, around what is in `space` and clear of each other."""

    def __init__(self, space: Space) -> None:
        self.space = space
        self.pipes = Space()
        self._laid: Counter[Box] = Counter()

    def connect(self, source: Box, target: Box, *, twin: bool = False) -> Pipe:
        """Lay the cheapest pipe. `twin` leaves room for a second one between the same ends."""
        self._laid.update([source, target])
        if math.dist(source.centre, target.centre) > _FAR or max(self._laid[source], self._laid[target]) > _BUSY:
            valve = self.space.add(self.space.nearest_free(_valves(_slanted(source, target))[0][0], 20, 40))
            route = [_slanted(source, valve)[0], valve.centre, _slanted(target, valve)[0]]
            return Pipe(route, valve, upright=False, is_routed=False)
        best, lowest = _slanted(source, target), math.inf
        for route in sorted(_routes(source, target, twin), key=_length):
            if _length(route) >= lowest:
                break
            if (cost := _length(route) + self._trouble(route, source, target)) < lowest:
                best, lowest = route, cost
        for piece in pieces(best):
            self.pipes.add(piece)
        valves = _valves(best)
        valve, upright = next((spot for spot in valves if self.space.is_free(spot[0].grown(1))), valves[0])
        return Pipe(best, self.space.add(valve), upright)

    def cloud_for(self, stock: Box, label: Point, *, inflow: bool) -> Box:
        """A free place for a cloud. Flows run left to right where they can, and otherwise downwards."""
        way = -1 if inflow else 1
        across = stock.width / 2 + max(120, label[0] + 50)
        down = stock.height / 2 + max(105, label[1] + 70)
        sides = [(1, 0), (0, 1), (0, -1), (-1, 0)]
        corners = [(x, y * far) for far in (0.9, 1.6, 2.3) for x, y in [(1, 1), (1, -1), (-1, 1), (-1, -1)]]
        clouds = [Box(stock.x + way * x * across, stock.y + way * y * down, *CLOUD) for x, y in [*sides, *corners]]
        for cloud in clouds if self._laid[stock] < _BUSY else ():
            if self.is_clear(cloud.grown(12)):
                routes = islice(_routes(stock, cloud, False), 1 if cloud in clouds[:4] else 18)
                if any(self._trouble(route, stock, cloud) == 0 for route in routes):
                    return self.space.add(cloud)
        return self.space.add(self.space.nearest_free(clouds[4], 25, 40))

    def label_spots(self, pipe: Pipe, size: Point) -> list[Box]:
        """Where a label fits beside the valve, best first; failing that, the nearest place where it fits."""
        label = Box(*pipe.valve.centre, *size)
        dx, dy = (size[0] + VALVE) / 2 + 4, (size[1] + VALVE) / 2 + 3
        below, beside = [(0, dy), (0, -dy)], [(dx, 0), (-dx, 0)]
        slid = [(x * share * dx, y * dy) for share in (0.35, 0.7, 1) for y in (1, -1) for x in (1, -1)]
        if pipe.upright:
            slid = [(x * dx, y * share * dy) for share in (0.5, 1) for x in (1, -1) for y in (1, -1)] + slid
        offsets = [*(beside + below if pipe.upright else below + beside), *slid]
        spots = [label.moved(*offset) for offset in offsets]
        if clear := [spot for spot in spots if self.is_clear(spot.grown(2))]:
            return clear
        around = (label.moved(x * 12, y * 10) for x, y in spiral()[: 300 if pipe.is_routed else 0])
        nearest = next((spot for spot in around if self.is_clear(spot.grown(2))), None)
        return [nearest or self.space.nearest_free(label, 2, 20)]

    def is_clear(self, box: Box) -> bool:
        return self.space.is_free(box) and self.pipes.is_free(box)

    def _trouble(self, route: Route, source: Box, target: Box) -> float:
        blocked, crossed, shared = set[Box](), set[Box](), set[Box]()
        for piece in pieces(route):
            blocked.update(islice(self.space.hits(piece), 6))
            for other in islice(self.pipes.hits(piece), 12):
                alongside = (other.width > other.height) == (piece.width > piece.height)
                (shared if alongside and min(max(piece[2:]), max(other[2:])) > 26 else crossed).add(other)
        return _BLOCKED * len(blocked - {source, target}) + _SHARED_RUN * len(shared) + _CROSSING * min(len(crossed), 5)


def pieces(route: Route) -> Iterable[Box]:
    """Boxes that cover a pipe."""
    for a, b in pairwise(route):
        count = 1 if _is_square(a, b) else min(200, math.ceil(math.dist(a, b) / 14))
        for start, end in pairwise(along(a, b, i / count) for i in range(count + 1)):
            yield Box.between(start, end).grown(_PIPE_MARGIN)


def along(a: Point, b: Point, share: float) -> Point:
    return a[0] + (b[0] - a[0]) * share, a[1] + (b[1] - a[1]) * share


def _routes(a: Box, b: Box, twin: bool) -> Iterator[Route]:
    """Straight first, then with one bend, then with two."""
    flipped = [Box(box.y, box.x, box.height, box.width) for box in (a, b)]
    for shape in (_straight, _elbows, _doglegs):
        yield from shape(a, b, twin)
        yield from ([(y, x) for x, y in route] for route in shape(flipped[0], flipped[1], twin))
    if a != b:
        yield _slanted(a, b)


def _ports(middle: float, side: float, twin: bool) -> list[float]:
    """Where pipes may meet one side of a box. A cloud takes them only in the middle."""
    if side <= CLOUD[0]:
        return [middle]
    offset = max(11, side / 4)
    return [middle - offset, middle + offset] if twin else [middle, middle - offset, middle + offset]


def _straight(a: Box, b: Box, twin: bool) -> Iterator[Route]:
    way = math.copysign(1, b.x - a.x)
    start, end = a.x + way * a.width / 2, b.x - way * b.width / 2
    top, bottom = max(a.edges[1], b.edges[1]), min(a.edges[3], b.edges[3])
    if (end - start) * way > 0 and bottom - top >= 12:
        for y in _ports((top + bottom) / 2, bottom - top, twin):
            yield [(start, y), (end, y)]


def _elbows(a: Box, b: Box, twin: bool) -> Iterator[Route]:
    start, end = a.x + math.copysign(a.width / 2, b.x - a.x), b.y - math.copysign(b.height / 2, b.y - a.y)
    for y in _ports(a.y, a.height, False):
        for x in _ports(b.x, b.width, False):
            if abs(x - a.x) > a.width / 2 + 16 and abs(y - b.y) > b.height / 2 + 16:
                yield [(start, y), (x, y), (x, end)]


def _doglegs(a: Box, b: Box, twin: bool) -> Iterator[Route]:
    """Out of the top or bottom of one box, along a lane, and into the top or bottom of the other."""
    upper, lower = sorted([a, b], key=lambda box: box.y)
    gap = upper.edges[3], lower.edges[1]
    lanes = [gap[0] + (gap[1] - gap[0]) * share for share in (0.5, 0.3, 0.7)] if gap[1] - gap[0] > 50 else []
    _, top, _, bottom = Box.around([a, b]).edges
    lanes += [lane for out in (45, 90, 135, 180) for lane in (top - out, bottom + out)]
    for lane in lanes:
        start, end = (box.y + math.copysign(box.height / 2, lane - box.y) for box in (a, b))
        for x0 in _ports(a.x, a.width, False):
            for x1 in _ports(b.x, b.width, False):
                if abs(x1 - x0) > 20 and (a == b or gap[0] < lane < gap[1] or abs(a.x - b.x) > (a.width + b.width) / 2):
                    yield [(x0, start), (x0, lane), (x1, lane), (x1, end)]


def _slanted(a: Box, b: Box) -> Route:
    def edge(box: Box, other: Box) -> Point:
        reach = max(abs(other.x - box.x) / box.width, abs(other.y - box.y) / box.height, 0.5)
        return along(box.centre, other.centre, 0.5 / reach)

    return [edge(a, b), edge(b, a)]


def _is_square(a: Point, b: Point) -> bool:
    return abs(a[0] - b[0]) < 0.01 or abs(a[1] - b[1]) < 0.01


def _length(route: Route) -> float:
    """Measured so that every route costs at least this much, with bends, slants and cramped valves counted in."""
    runs = [abs(a[0] - b[0]) + abs(a[1] - b[1]) for a, b in pairwise(route)]
    slant = 0 if _is_square(route[0], route[1]) else _SLANT
    return round(sum(runs) + _BEND * (len(runs) - 1) + slant + 8 * max(0, 2 * VALVE - max(runs)), 3)


def _valves(route: Route) -> list[tuple[Box, bool]]:
    runs = sorted(pairwise(route), key=lambda run: -math.dist(*run))
    return [
        (Box(*along(a, b, share), VALVE, VALVE), abs(a[1] - b[1]) > abs(a[0] - b[0]))
        for a, b in runs
        for share in (0.5, 0.35, 0.65, 0.2, 0.8)
    ]
