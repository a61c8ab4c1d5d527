"""Counting crossed arrows, and moving variables so that there are fewer."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from flowsim.model.layout.bodies import Body, neighbours_of
from flowsim.model.layout.geometry import Box, spiral

_CROSSED_LINK, _THROUGH_A_BOX = 90, 110  # costs, in pixels of link
_SHORTEST_GAP = 45
_SWEEPS = 3


def crossings(these: np.ndarray, those: np.ndarray) -> np.ndarray:
    """Whether each of these segments crosses each of those. Segments are (n, 2 ends, 2); touching does not count."""

    def straddles(lines: np.ndarray, others: np.ndarray) -> np.ndarray:
        normals = (lines[:, 1] - lines[:, 0])[:, ::-1] * [1, -1]
        levels = (normals * lines[:, 0]).sum(axis=1)[:, None]
        return (normals @ others[:, 0].T - levels) * (normals @ others[:, 1].T - levels) < -1

    return straddles(these, those) & straddles(those, these).T


def untangle(bodies: Sequence[Body], links: Sequence[tuple[str, str]], margin: float) -> None:
    """Give each variable in turn the free place nearby where its links are short and cross little."""
    boxes = {name: box for body in bodies for name, box in body.boxes.items()}
    fixed = [box for body in bodies for box in (*body.clouds.values(), *body.filled)]
    neighbours = neighbours_of(links)
    loose = {name: body for body in bodies if not (body.is_chain or body.is_pinned) for name in body.boxes}
    steps = np.array(spiral()[:69])
    for _ in range(_SWEEPS):
        for name in filter(neighbours.get, loose):
            box = boxes.pop(name)
            others = np.array([*boxes.values(), *fixed])
            ends = np.array([boxes[other] for other in neighbours[name]])
            spots = np.vstack([box.centre + steps[:21] * 20, ends[:, :2].mean(axis=0).round(-1) + steps * (40, 30)])
            free = _gaps(spots, box, others).min(axis=1) >= margin
            free[0] = True  # it may always stay
            spots = spots[free]
            arrows = np.array([(boxes[a].centre, boxes[b].centre) for a, b in links if name not in (a, b)])
            costs = _costs(spots, box, ends, arrows.reshape(-1, 2, 2), others)
            boxes[name] = Box.at(spots[costs.round(3).argmin()], (box.width, box.height))
    for name, body in loose.items():
        body.boxes[name] = boxes[name]


def _costs(spots: np.ndarray, box: Box, ends: np.ndarray, arrows: np.ndarray, others: np.ndarray) -> np.ndarray:
    mine = np.stack(np.broadcast_arrays(spots[:, None], ends[:, :2]), axis=2).reshape(-1, 2, 2)
    lengths = np.linalg.norm((mine[:, 0] - mine[:, 1]) / (1.3, 1), axis=1)
    per_link = lengths + lengths**2 / 600 + _CROSSED_LINK * crossings(mine, arrows).sum(axis=1)
    per_link += _THROUGH_A_BOX * crossings(mine, _diagonals(others)).reshape(len(mine), 2, -1).any(axis=1).sum(axis=1)
    here = _diagonals(np.column_stack([spots, np.full(spots.shape, (box.width, box.height))]))
    in_the_way = crossings(here, arrows).reshape(2, len(spots), -1).any(axis=0).sum(axis=1)
    cramped = np.maximum(0, _SHORTEST_GAP - _gaps(spots, box, ends)).sum(axis=1)
    return per_link.reshape(len(spots), -1).sum(axis=1) + _THROUGH_A_BOX * in_the_way + 8 * cramped


def _gaps(spots: np.ndarray, box: Box, others: np.ndarray) -> np.ndarray:
    """The clear distance from the box at each spot to each of the others."""
    return (np.abs(spots[:, None] - others[:, :2]) - (others[:, 2:] + (box.width, box.height)) / 2).max(axis=2)


def _diagonals(boxes: np.ndarray) -> np.ndarray:
    """A line through a box crosses one of its diagonals, unless it starts at the centre."""
    centres, halves = boxes[:, :2], boxes[:, 2:] / 2
    return np.vstack([np.stack([centres - half, centres + half], axis=1) for half in (halves, halves * (1, -1))])
