"""A first guess at where bodies go: distances on the page should match distances through the model."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import product

import numpy as np

from flowsim.model.layout.bodies import Body
from flowsim.model.layout.crossings import crossings

_LINK = 105
_BETWEEN_FOLDERS = 170
_STRETCH = np.array([1.4, 1.0])  # names are wide, and so are pages
_ROUNDS = 80


def relax(bodies: Sequence[Body], links: Sequence[tuple[str, str]], folder_of: Mapping[str, str]) -> None:
    """Move the bodies to the best of several minima of stress. They may still overlap."""
    index = {name: place for place, name in enumerate(name for body in bodies for name in body.boxes)}
    owner = np.array([place for place, body in enumerate(bodies) for _ in body.boxes])
    offsets = np.array([box.centre for body in bodies for box in body.boxes.values()]) / _STRETCH
    pairs = np.array([(index[a], index[b]) for a, b in links], dtype=int).reshape(-1, 2)
    together = owner[:, None] == owner
    folders = np.unique([folder_of.get(name, "") for name in index], return_inverse=True)[1]
    wanted = _graph_distances(offsets, together, pairs, folders)
    weights = np.where(together, 0, np.maximum(wanted, 1) ** -2.0)
    shares = (np.arange(len(bodies))[:, None] == owner) / np.bincount(owner, weights.sum(axis=1))[:, None]

    def settle(points: np.ndarray) -> np.ndarray:
        shifts = (shares * weights.sum(axis=1)) @ (points - offsets)
        for _ in range(_ROUNDS):
            points = offsets + shifts[owner]
            push = weights * (wanted / np.maximum(_distances(points), 1e-3) - 1)
            shifts = shifts + 0.9 * shares @ (push.sum(axis=1)[:, None] * points - push @ points)
        return shifts

    def badness(shifts: np.ndarray) -> float:
        points = offsets + shifts[owner]
        arrows = points[pairs]
        stress = (weights * (_distances(points) - wanted) ** 2).sum()
        return round(float(stress + 0.6 * crossings(arrows, arrows).sum()), 3)

    start = _scaled(wanted)
    views = [start[:, axes] * flip for axes in ([0, 1], [1, 0]) for flip in product((1, -1), repeat=2)]
    best = min(map(settle, views[: 8 if len(index) < 130 else 2]), key=badness)
    for body, (dx, dy) in zip(bodies, np.round(best * _STRETCH, -1).tolist(), strict=True):
        body.move(dx, dy)


def _distances(points: np.ndarray) -> np.ndarray:
    x, y = points.T
    return np.sqrt((x[:, None] - x) ** 2 + (y[:, None] - y) ** 2)


def _graph_distances(offsets: np.ndarray, together: np.ndarray, pairs: np.ndarray, folders: np.ndarray) -> np.ndarray:
    degree = np.bincount(pairs.ravel(), minlength=len(offsets))
    lengths = np.where(together, _distances(offsets), np.inf)
    a, b = pairs[~together[pairs[:, 0], pairs[:, 1]]].T
    lengths[a, b] = lengths[b, a] = _LINK + 6 * np.minimum(degree[a], degree[b])  # busy elements need more room
    for via in range(len(lengths)):
        np.minimum(lengths, lengths[:, via, None] + lengths[via], out=lengths)
    lengths = np.where(np.isinf(lengths), 3 * _LINK, lengths)  # joined only by sharing a folder
    return lengths + _BETWEEN_FOLDERS * (folders[:, None] != folders)


def _scaled(distances: np.ndarray) -> np.ndarray:
    """Classical multidimensional scaling, shaken a little so that twins can part."""
    squares = distances**2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1)[:, None] + squares.mean()
    values, vectors = np.linalg.eigh(-centred / 2)
    turn = np.arange(len(distances))[:, None] * 2.4 + [0, np.pi / 2]
    return vectors[:, [-1, -2]] * np.sqrt(np.abs(values[[-1, -2]])) + 15 * np.sin(turn)
