"""The numbers that a run produced, by name."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import product

import numpy as np

from flowsim.errors import FlowsimError, did_you_mean
from flowsim.model import name_key

Axis = Sequence[str] | range  # a named vector's keys, or 1..n
Path = tuple[str | int, ...]


@dataclass(frozen=True)
class Series:
    """Where one element's values are in a table, and what they mean."""

    name: str
    kind: str  # stock, flow, variable, converter or state
    units: str
    start: int  # its first column
    axes: tuple[Axis, ...] = ()  # empty for a single value
    ragged: tuple[Path, ...] | None = None  # the items of a vector that is not a rectangle
    constant: bool = False  # stored once, not in every row

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(map(len, self.axes)) if self.ragged is None else (len(self.ragged),)

    @cached_property
    def width(self) -> int:
        return math.prod(self.shape)

    @property
    def paths(self) -> Iterable[Path]:
        return product(*self.axes) if self.ragged is None else self.ragged

    @property
    def columns(self) -> list[str]:
        return [f"{self.name}[{','.join(map(str, path))}]" if path else self.name for path in self.paths]


class Layout:
    """The series of a table. Runs of one compiled model share it."""

    def __init__(self, series: Sequence[Series]) -> None:
        self.series = tuple(series)

    @cached_property
    def columns(self) -> list[str]:
        return [column for series in self.series for column in series.columns]

    @cached_property
    def plain_columns(self) -> dict[str, int]:
        """The column of each single value that changes, by its exact name: the commonest look-up, made quick."""
        return {one.name: one.start for one in self.series if not (one.shape or one.constant)}

    @cached_property
    def _elements(self) -> dict[str, Series]:
        return {name_key(series.name): series for series in self.series}

    @cached_property
    def _items(self) -> dict[str, tuple[Series, int]]:
        return {_item_key(name): (one, i) for one in self.series for i, name in enumerate(one.columns)}

    def find(self, name: str) -> tuple[Series, int | None]:
        """The series of that name, with the item's number if the name picks one out of a vector."""
        if series := self._elements.get(name_key(name)):
            # A value that is only sometimes a vector has a column under its bare name.
            return series, series.ragged.index(()) if series.ragged and () in series.ragged else None
        if item := self._items.get(_item_key(name)):
            return item
        names = self.columns[:5000] if "[" in name else [series.name for series in self.series]
        raise UnknownSeries(f'there is no series named "{name}"', hint=did_you_mean(name, names))

    def columns_of(self, names: Iterable[str]) -> list[str]:
        """A vector's name stands for all its items."""
        found = (self.find(str(name)) for name in names)
        columns = (series.columns if item is None else [series.columns[item]] for series, item in found)
        return list(dict.fromkeys(column for group in columns for column in group))


class UnknownSeries(FlowsimError, KeyError):
    pass


@dataclass(frozen=True, eq=False, repr=False)
class Table:
    """Values by time. An ensemble's arrays have one more axis in front, for the run."""

    time: np.ndarray
    layout: Layout
    rows: np.ndarray  # (..., times, columns); NaN where a vector had no such item
    constants: np.ndarray  # (..., columns)
    texts: dict[str, np.ndarray] = field(default_factory=dict)  # by element: (..., times, items) of objects

    @property
    def columns(self) -> list[str]:
        """A name for every column: `Prey`, or `N[1]`, `N[usa]`, `N[usa,2]` for a vector's items."""
        return list(self.layout.columns)

    def block(self, series: Series) -> np.ndarray:
        """One element's values as (..., times, items)."""
        if series.name in self.texts:
            return self.texts[series.name]
        columns = slice(series.start, series.start + series.width)
        if series.constant:
            return np.repeat(self.constants[..., None, columns], len(self.time), axis=-2)
        return self.rows[..., columns]

    def __getitem__(self, name: str) -> np.ndarray:
        name = str(name)
        if name in self.layout.plain_columns and name not in self.texts:
            return self.rows[..., self.layout.plain_columns[name]]
        series, item = self.layout.find(name)
        block = self.block(series)
        return block.reshape(block.shape[:-1] + series.shape) if item is None else block[..., item]

    def __contains__(self, name: str) -> bool:
        try:
            return bool(self.layout.find(name))
        except UnknownSeries:
            return False

    def __iter__(self) -> Iterator[str]:
        return iter(self.layout.columns)

    def items(self) -> Iterator[tuple[str, np.ndarray]]:
        """Each column's name and values."""
        for series in self.layout.series:
            yield from zip(series.columns, np.moveaxis(self.block(series), -1, 0), strict=True)


def _item_key(name: str) -> str:
    return name_key(name).replace(", ", ",").replace(" [", "[")
