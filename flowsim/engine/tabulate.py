"""Turns the interpreter's values, which may be text or vectors that change shape, into a table."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from itertools import product

import numpy as np

from flowsim.compiler.plan import Element
from flowsim.engine.table import Axis, Layout, Path, Series, Table
from flowsim.equations.values import Function, Value, Vector


def describe(element: Element, start: int, paths: Sequence[Path], constant: bool = False) -> Series:
    """The series of an element whose items have these paths."""
    axes = _axes(paths)
    return series_of(element, start, axes or (), tuple(paths) if axes is None else None, constant)


def series_of(
    element: Element, start: int, axes: tuple[Axis, ...], ragged: tuple[Path, ...] | None = None, constant: bool = False
) -> Series:
    units = (getattr(element.spec.behavior, "units", None) or "").strip() if element.unit else ""
    return Series(element.name, element.kind, units, start, axes, ragged, constant)


def tabulate(time: np.ndarray, elements: Sequence[Element], rows: Sequence[Sequence[Value]]) -> Table:
    series, blocks, texts, start = [], [np.empty((len(rows), 0))], {}, 0
    for index, element in enumerate(elements):
        paths, block = _block([row[index] for row in rows])
        series.append(describe(element, start, paths))
        if block.dtype == object:
            texts[element.name] = block
        blocks.append(np.full(block.shape, math.nan) if block.dtype == object else block)
        start += len(paths)
    return Table(time, Layout(series), np.concatenate(blocks, axis=1), np.empty(0), texts)


def _block(values: list[Value]) -> tuple[list[Path], np.ndarray]:
    if all(type(value) is float for value in values):
        return [()], np.array(values, dtype=float).reshape(-1, 1)
    rows = [dict(_items(value, ())) for value in values]
    paths = list(dict.fromkeys(path for row in rows for path in row))
    has_text = any(isinstance(item, str) for row in rows for item in row.values())
    block = np.array([[row.get(path, math.nan) for path in paths] for row in rows], dtype=object if has_text else float)
    return paths, block.reshape(len(rows), len(paths))


def _items(value: Value, path: Path) -> Iterator[tuple[Path, float | str]]:
    if isinstance(value, Vector):
        keys: Sequence[str | int] = value.keys or range(1, len(value) + 1)
        for key, item in zip(keys, value.items, strict=True):
            yield from _items(item, (*path, key))
    elif not isinstance(value, Function):
        yield path, value if isinstance(value, str) else float(value)


def _axes(paths: Sequence[Path]) -> tuple[Axis, ...] | None:
    """The axes of items that fill a rectangle, in order."""
    if not paths or any(len(path) != len(paths[0]) for path in paths):
        return None
    levels = [list(dict.fromkeys(level)) for level in zip(*paths, strict=True)]
    if math.prod(map(len, levels)) != len(paths) or list(product(*levels)) != list(paths):
        return None
    counted = [range(1, len(level) + 1) for level in levels]
    return tuple(
        count if level == list(count) else tuple(map(str, level)) for level, count in zip(levels, counted, strict=True)
    )
