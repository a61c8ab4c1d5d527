"""Boxes on a page, and finding room for one more. Lengths are pixels and y runs down, as in Insight Maker."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from typing import NamedTuple

from flowsim.model.base import Point

_CELL = 200
_MOST_CELLS = 400
_SEARCH_STEPS = 18


class Box(NamedTuple):
    """A rectangle, by its centre and size."""

    x: float
    y: float
    width: float = 0
    height: float = 0

    @staticmethod
    def around(boxes: Iterable[Box]) -> Box:
        lefts, tops, rights, bottoms = zip(*(box.edges for box in boxes), strict=True)
        return Box.between((min(lefts), min(tops)), (max(rights), max(bottoms)))

    @staticmethod
    def between(a: Point, b: Point) -> Box:
        return Box(a[0] / 2 + b[0] / 2, a[1] / 2 + b[1] / 2, abs(a[0] - b[0]), abs(a[1] - b[1]))

    @staticmethod
    def at(centre: Iterable[float], size: Point) -> Box:
        x, y = map(float, centre)
        return Box(x, y, *size)

    @property
    def centre(self) -> Point:
        return self.x, self.y

    @property
    def edges(self) -> tuple[float, float, float, float]:
        """Left, top, right, bottom."""
        x, y, width, height = self
        return x - width / 2, y - height / 2, x + width / 2, y + height / 2

    def grown(self, margin: float) -> Box:
        return Box(self.x, self.y, self.width + 2 * margin, self.height + 2 * margin)

    def moved(self, dx: float, dy: float) -> Box:
        return Box(self.x + dx, self.y + dy, self.width, self.height)

    def overlaps(self, other: Box) -> bool:
        return abs(self[0] - other[0]) * 2 < self[2] + other[2] and abs(self[1] - other[1]) * 2 < self[3] + other[3]


class Space:
    """The boxes placed so far, indexed so that asking about one spot takes constant time."""

    def __init__(self, boxes: Iterable[Box] = ()) -> None:
        self._cells: defaultdict[tuple[int, int] | None, list[Box]] = defaultdict(list)  # None: too big to index
        self._searched: dict[tuple[int, ...], int] = {}
        self._bottom = -math.inf
        self._overflow: Shelf | None = None
        for box in boxes:
            self.add(box)

    def add(self, box: Box) -> Box:
        for cell in _cells(box) or [None]:
            self._cells[cell].append(box)
        self._bottom = max(self._bottom, box.y + box.height / 2)
        return box

    def remove(self, box: Box) -> None:
        for cell in _cells(box) or [None]:
            self._cells[cell].remove(box)

    def hits(self, box: Box) -> Iterator[Box]:
        """The boxes that overlap this one. A big one may come more than once."""
        cells = _cells(box)
        for cell in [*cells, None] if cells else list(self._cells):
            yield from filter(box.overlaps, self._cells.get(cell, ()))

    def is_free(self, box: Box) -> bool:
        return next(self.hits(box), None) is None

    def nearest_free(self, box: Box, margin: float, step: float) -> Box:
        """The box, moved as little as will give it that margin, or below everything if the area is full."""
        wanted, offsets = box.grown(margin), spiral()
        crowd = tuple(round(value / step) for value in wanted)  # the next box of this kind resumes the search
        for index in range(self._searched.get(crowd, 0), len(offsets)):
            dx, dy = offsets[index]
            if self.is_free(wanted.moved(dx * step, dy * step)):
                self._searched[crowd] = index
                return box.moved(dx * step, dy * step)
        self._searched[crowd] = len(offsets)
        self._overflow = self._overflow or Shelf((box.x - 2000, self._bottom), 4000)
        while not self.is_free(spot := self._overflow.put(wanted.grown(1))):
            pass
        return box._replace(x=spot.x, y=spot.y)


class Shelf:
    """Sets boxes in rows, as words are set on a page."""

    def __init__(self, corner: Point, width: float) -> None:
        self._left, self._right = corner[0], corner[0] + width
        self._x, self._top = corner
        self._row_height = 0.0

    @staticmethod
    def to_hold(boxes: Sequence[Box], corner: Point, least_width: float = 0) -> Shelf:
        """One on which these boxes make a landscape page."""
        area = sum(box.width * box.height for box in boxes)
        return Shelf(corner, max([least_width, math.sqrt(1.8 * area), *(box.width for box in boxes)]))

    def put(self, box: Box) -> Box:
        if self._x > self._left and self._x + box.width > self._right:
            self._x, self._top, self._row_height = self._left, self._top + self._row_height, 0.0
        placed = box._replace(x=self._x + box.width / 2, y=self._top + box.height / 2)
        self._x += box.width
        self._row_height = max(self._row_height, box.height)
        return placed


@cache
def spiral() -> list[tuple[int, int]]:
    """Whole-number offsets, nearest first."""
    reach = range(-_SEARCH_STEPS, _SEARCH_STEPS + 1)
    disc = [(x, y) for x in reach for y in reach if math.hypot(x, y) <= _SEARCH_STEPS]
    return sorted(disc, key=lambda offset: (math.hypot(*offset), abs(offset[0]), offset[1], offset[0]))


def _cells(box: Box) -> list[tuple[int, int] | None]:
    x, y, width, height = box
    if (width / _CELL + 1) * (height / _CELL + 1) > _MOST_CELLS:
        return []
    rows = range(int((y - height / 2) // _CELL), int((y + height / 2) // _CELL) + 1)
    columns = range(int((x - width / 2) // _CELL), int((x + width / 2) // _CELL) + 1)
    return [(column, row) for column in columns for row in rows]
