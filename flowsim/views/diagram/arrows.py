"""Curving links around what is in their way, and finding room for their signs."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from itertools import islice

import numpy as np

from flowsim.model.layout.geometry import Box, Space
from flowsim.model.layout.influences import Influence
from flowsim.model.layout.pipes import Plumbing
from flowsim.views.diagram.scene import Arrow

_BENDS = np.array([side * bend for bend in (0.2, 0.08, 0.35, 0.5, 0.7, 0.95, 1.3) for side in (1, -1)])
_STEPS = np.arange(81)
_SHARES = _STEPS[:, None] / _STEPS[-1]
_FAR = 1800  # a longer link takes the first curve: looking along every one would take more than linear time
_MOST_OBSTACLES = 250
_SIGN = (11, 14)
_POINTS_KEPT = 20


class Archery:
    """Draws arrows one after another, so that each avoids the names, the pipes and the heads of the others."""

    def __init__(self, plumbing: Plumbing, middle: Box, labels: Mapping[Box, Box]) -> None:
        self._plumbing = plumbing
        self._middle = np.array(middle.centre)
        self._labels = labels  # by valve: an arrow that meets the label has reached the flow
        self._marks = Space()  # the head and the middle of each arrow

    def curve(self, source: Box, target: Box) -> np.ndarray:
        """Points from the edge of one box to the edge of the other."""
        curves = _loops(source) if source == target else self._arcs(source, target)
        tail, head = ([box, self._labels.get(box, box)] for box in (source, target))
        tail_edges, head_edges = [box.grown(1) for box in tail], [box.grown(2) for box in head]
        arrived = _inside(curves, head_edges).any(axis=2) & ((_STEPS[-1] / 2 if source == target else 2) < _STEPS)
        lasts = arrived.argmax(axis=1)[:, None] - 1
        firsts = (_STEPS * (_inside(curves, tail_edges).any(axis=2) & (lasts - 1 > _STEPS))).max(axis=1)[:, None] + 1
        far = math.dist(source.centre, target.centre) > _FAR
        best = 0 if far else self._best(curves, (firsts <= _STEPS) & (lasts >= _STEPS), tail + head)
        curve, first, last = curves[best], firsts[best, 0], lasts[best, 0]
        points = curve[np.unique(np.linspace(first, last, _POINTS_KEPT).round().astype(int))]
        points[0] = _at_edge(curve[first], curve[first - 1], tail_edges)
        points[-1] = _at_edge(curve[last], curve[last + 1], head_edges)
        for point in () if far else (points[-1], points[len(points) // 2]):
            self._marks.add(Box.at(point, (12, 12)))
        return points

    def signed(self, link: Influence, points: np.ndarray) -> Arrow:
        sign = self._plumbing.space.add(self._sign_spot(points)) if link.polarity else None
        return Arrow(link.source, link.target, [(x, y) for x, y in points.tolist()], link.polarity, link.initial, sign)

    def _arcs(self, source: Box, target: Box) -> np.ndarray:
        """The first bulges away from the middle of the page, which makes feedback loops look round."""
        start, end = np.array(source.centre), np.array(target.centre)
        halfway, normal = (start + end) / 2, (end - start)[::-1] * (1, -1)
        normal *= min(1, 450 / np.hypot(*normal)) * (1 if normal @ (halfway - self._middle) >= 0 else -1)
        controls = halfway + _BENDS[:, None, None] * normal
        return (1 - _SHARES) ** 2 * start + 2 * _SHARES * (1 - _SHARES) * controls + _SHARES**2 * end

    def _best(self, curves: np.ndarray, shown: np.ndarray, ends: list[Box]) -> int:
        region = Box.between(curves.min(axis=(0, 1)).tolist(), curves.max(axis=(0, 1)).tolist())
        steps = np.linalg.norm(np.gradient(curves, axis=1), axis=2) * shown

        def within(space: Space, margin: float) -> np.ndarray:
            """The length of each curve inside each box."""
            boxes = [box for box in dict.fromkeys(islice(space.hits(region), _MOST_OBSTACLES)) if box not in ends]
            return np.einsum("cp,cpb->cb", steps, _inside(curves, (box.grown(margin) for box in boxes)))

        names, lengths = within(self._plumbing.space, 3), steps.sum(axis=1)
        costs = (45 * (names > 0) + names).sum(axis=1) + 0.8 * within(self._marks, 2).sum(axis=1)
        costs += within(self._plumbing.pipes, 12).sum(axis=1)
        costs += 0.25 * lengths + 3 * np.maximum(0, 22 - lengths) + 2.5 * np.arange(len(curves))
        return int(costs.round(3).argmin())

    def _sign_spot(self, points: np.ndarray) -> Box:
        """Beside the arrow, as near its head as there is room."""
        back = points[::-1]
        travelled = np.concatenate([[0], np.linalg.norm(np.diff(back, axis=0), axis=1).cumsum()])

        def at(distance: float) -> np.ndarray:
            return np.array([np.interp(distance, travelled, axis) for axis in back.T])

        spots = []
        for distance in np.arange(min(15, travelled[-1] / 2), min(travelled[-1], 150), 9):
            normal = (at(distance + 2) - at(distance - 2))[::-1] * (1, -1)
            normal *= 10 / max(np.hypot(*normal), 1e-9)
            outwards = 1 if normal @ (at(distance) - (back[0] + back[-1]) / 2) >= 0 else -1
            spots += [Box.at(at(distance) + side * normal, _SIGN) for side in (outwards, -outwards)]
        clear = (spot for spot in spots if self._plumbing.is_clear(spot) and self._marks.is_free(spot.grown(-3)))
        return next(clear, None) or self._plumbing.space.nearest_free(Box.at(at(15), _SIGN), 0.5, 6)


def _loops(box: Box) -> np.ndarray:
    """A ring at each corner, for an element that depends on itself."""
    turn = np.pi / 4 + _SHARES * 2 * np.pi
    ring = np.hstack([-np.cos(turn), -np.sin(turn)]) * 17 + 3
    corner = np.array([box.width, box.height]) / 2
    return np.array([box.centre + (corner + ring) * flip for flip in [(1, -1), (-1, -1), (1, 1), (-1, 1)]])


def _inside(points: np.ndarray, boxes: Iterable[Box]) -> np.ndarray:
    x, y, width, height = np.array(list(boxes)).reshape(-1, 4).T
    return (np.abs(points[..., :1] - x) < width / 2) & (np.abs(points[..., 1:] - y) < height / 2)


def _at_edge(out: np.ndarray, into: np.ndarray, boxes: list[Box]) -> np.ndarray:
    between = out + (into - out) * _SHARES[::4]
    return between[np.argmax(_inside(between, boxes).any(axis=1))]
