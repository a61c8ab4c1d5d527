"""A run's series in the shapes that pictures need."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import product

import numpy as np
from matplotlib.figure import SubFigure

from flowsim.engine.table import Table
from flowsim.errors import FlowsimError
from flowsim.model import Simulation, Visualization
from flowsim.views.figures import plain

_LONGEST_LIST = 44
_HUGE = 1e200  # matplotlib's ticks overflow near the largest float


@dataclass(frozen=True, eq=False)
class Trace:
    """One element, or one item of it, through time."""

    name: str
    units: str
    kind: str
    values: np.ndarray  # (times, items)
    labels: Sequence[str]  # a full name for each item
    keys: tuple[Sequence[str] | range, ...] = ()  # the axes of a vector

    @property
    def is_text(self) -> bool:
        return self.values.dtype == object

    @property
    def width(self) -> int:
        return int(self.values.shape[1])


@dataclass(frozen=True, eq=False)
class Subject:
    """Everything that one picture is drawn from."""

    view: Visualization
    traces: Sequence[Trace]
    time: np.ndarray
    simulation: Simulation

    @property
    def time_label(self) -> str:
        return f"Time ({self.simulation.time_units.lower()})"

    def moment(self, row: int) -> str:
        return f"{self.simulation.time_units.capitalize().removesuffix('s')} {self.time[row]:.10g}"

    def rows(self, default_count: int) -> list[int]:
        """The saved rows nearest to the view's times, or else some that span the run."""
        times = self.view.times or np.linspace(self.time[0], self.time[-1], default_count)
        return list(dict.fromkeys(int(np.abs(self.time - time).argmin()) for time in times))

    def numbers(self) -> Sequence[Trace]:
        for trace in self.traces:
            if trace.is_text:
                raise FlowsimError(f'"{trace.name}" is text, which only a plot of lines can show')
        return self.traces


@dataclass(frozen=True)
class Picture:
    """A part of a figure that knows its size, in inches, before it is drawn."""

    width: float
    height: float
    draw: Callable[[SubFigure], None]


def read_trace(table: Table, name: str) -> Trace:
    series, item = table.layout.find(name)
    values = table.block(series)
    units = "" if series.units.lower() == "unitless" else series.units
    if values.dtype != object:
        values = values.astype(float, copy=False)
        if values.size and not -_HUGE < values.min() <= values.max() < _HUGE:
            values = np.where(np.abs(values) < _HUGE, values, np.nan)
    if item is not None:
        label = series.columns[item]
        return Trace(label, units, series.kind, values[:, [item]], [label])
    keys = series.axes if series.ragged is None else ([",".join(map(str, path)) for path in series.ragged],)
    return Trace(series.name, units, series.kind, values, series.columns, keys)


def by_class(traces: Sequence[Trace]) -> list[Trace]:
    """Vectors with one axis. Single values make one vector together, and a matrix makes one for each short side."""
    singles = [trace for trace in traces if not trace.keys]
    vectors = [vector for trace in traces if trace.keys and trace.width for vector in _flattened(trace)]
    if singles and vectors:
        cause = f'"{singles[0].name}" is a single value, so it cannot be drawn class by class with "{vectors[0].name}"'
        raise FlowsimError(cause, hint="Name only vectors, or only single values.")
    if singles:
        names = [trace.name for trace in singles]
        values = np.hstack([trace.values for trace in singles])
        return [Trace("", common_units(singles), singles[0].kind, values, names, (names,))]
    if not vectors:
        raise FlowsimError(f'"{traces[0].name}" has no items to draw')
    return vectors


def common_units(traces: Sequence[Trace]) -> str:
    return traces[0].units if len({trace.units.lower() for trace in traces}) == 1 else ""


def value_label(traces: Sequence[Trace], width: int) -> str:
    """An axis's label, ready to draw. Several series go by their units, or else by their names if those are short."""
    name, units = ", ".join(trace.name for trace in traces), common_units(traces)
    if len(traces) > 1 and (units or len(name) > _LONGEST_LIST):
        name = ""
    if not (name and units):
        return plain(name or units or "Value", width=width)
    gap = " " if len(name + units) + 3 <= width else "\n"
    return f"{plain(name, width=width, lines=2)}{gap}({plain(units, width=width, lines=2)})"


def _flattened(trace: Trace) -> list[Trace]:
    if len(trace.keys) == 1:
        return [trace]
    shape = [len(axis) for axis in trace.keys]
    longest = max(range(len(shape)), key=lambda axis: (shape[axis], axis))
    cube = np.moveaxis(trace.values.reshape(-1, *shape), longest + 1, -1).reshape(len(trace.values), -1, shape[longest])
    paths = product(*(["*"] if axis == longest else map(str, keys) for axis, keys in enumerate(trace.keys)))
    return [
        replace(
            trace,
            name=f"{trace.name}[{','.join(path).removesuffix(',*')}]",
            values=cube[:, index],
            keys=(trace.keys[longest],),
        )
        for index, path in enumerate(paths)
    ]
