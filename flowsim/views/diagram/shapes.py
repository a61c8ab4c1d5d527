"""The outlines of a diagram's symbols."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from matplotlib.path import Path

from flowsim.model.base import Point
from flowsim.model.layout.geometry import Box


def rounded(box: Box, radius: float) -> Path:
    left, top, right, bottom = box.edges
    if not radius:
        return _polygon([(left, top), (right, top), (right, bottom), (left, bottom)])
    r = min(radius, box.width / 2, box.height / 2)
    corners = [
        [(right - r, top), (right, top), (right, top + r)],
        [(right, bottom - r), (right, bottom), (right - r, bottom)],
        [(left + r, bottom), (left, bottom), (left, bottom - r)],
        [(left, top + r), (left, top), (left + r, top)],
    ]
    points = [(left + r, top), *(point for corner in corners for point in corner), (left + r, top)]
    return Path(points, [Path.MOVETO, *[Path.LINETO, Path.CURVE3, Path.CURVE3] * 4, Path.CLOSEPOLY])


def hexagon(box: Box) -> Path:
    left, top, right, bottom = box.edges
    upper = [(left, box.y), (left + 9, top), (right - 9, top)]
    return _polygon([*upper, (right, box.y), (right - 9, bottom), (left + 9, bottom)])


def slats(box: Box) -> Path:
    """A conveyor's belt, along the top and the bottom."""
    left, top, right, bottom = box.edges
    lines = [[(left, y), (right, y)] for y in (top + 7, bottom - 7)]
    lines += [[(x, y), (x, y + 7)] for x in np.linspace(left, right, 11)[1:-1] for y in (top, bottom - 7)]
    return Path.make_compound_path(*map(Path, lines))


def valve(box: Box, upright: bool) -> Path:
    """An hourglass across the pipe."""
    corners = np.array([(-0.4, -0.55), (0.4, -0.55), (-0.4, 0.55), (0.4, 0.55)]) * box.width
    return _polygon(box.centre + (corners[:, ::-1] if upright else corners))


def cloud(box: Box) -> Path:
    """Seven puffs around an ellipse."""
    turns = np.linspace(0, 2 * np.pi, 22) + 0.3
    reach = np.where(np.arange(22) % 3, 0.6, 0.4)[:, None] * (box.width, box.height)
    points = box.centre + reach * np.column_stack([np.cos(turns), np.sin(turns)])
    return Path([*points, points[0]], [Path.MOVETO, *[Path.CURVE4] * 21, Path.CLOSEPOLY])


def arrow(points: Sequence[Point], length: float, half_width: float) -> tuple[Path, Path]:
    """The shaft, cut short of the tip, and the head."""
    line = np.array(points)
    tip, distances = line[-1], np.linalg.norm(line - line[-1], axis=1)
    last = max(np.flatnonzero(distances >= length), default=0)
    way = (tip - line[last]) / max(distances[last], 1e-9)
    base, side = tip - way * length, way[::-1] * (1, -1) * half_width
    return Path([*line[: last + 1], base]), _polygon([tip, base + side, base - side])


def _polygon(corners: Sequence[Point] | Sequence[np.ndarray] | np.ndarray) -> Path:
    return Path(np.array([*corners, corners[0]]), closed=True)
