"""The panels that pictures of a sweep are made of. Each draws one series."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import LogNorm, Normalize

from flowsim.analysis.outcomes import BANDS, quantiles
from flowsim.views.figures import GREY, PALETTE

_COLOURS = "viridis"
_MOST_LINES = 300
_MOST_POINTS = 5000
_MOST_MARKERS = 40
_MOST_TIMES = 2000


class Labelled(NamedTuple):
    label: str
    values: np.ndarray


def fan(axes: Axes, time: Labelled, series: Labelled, log: bool) -> None:
    shown = _some(len(time.values), _MOST_TIMES)
    _bands(axes, time.values[shown], quantiles(series.values[:, shown], BANDS))
    _finish(axes, time, series, log)


def lines(axes: Axes, time: Labelled, series: Labelled, varied: Sequence[Labelled], log: bool) -> None:
    """A line for each run, named if they are few, and coloured by the parameter if only one varies."""
    runs, shown = _some(len(series.values), _MOST_LINES), _some(len(time.values), _MOST_TIMES)
    curves = series.values[np.ix_(runs, shown)]
    if len(runs) <= len(PALETTE) or (len(runs) <= 2 * len(PALETTE) and len(varied) > 1):
        for run, curve in zip(runs, curves, strict=True):
            name = ", ".join(f"{one.label} = {one.values[run]:.6g}" for one in varied if len(varied) <= 2)
            style = "-" if run < len(PALETTE) else "--"
            axes.plot(time.values[shown], curve, style, label=name or f"run {run}")
    else:
        paths: Any = np.stack(np.broadcast_arrays(time.values[shown], curves), axis=-1)
        bundle = LineCollection(paths, linewidths=1.3 if len(runs) < 30 else 0.6, alpha=1 if len(runs) < 30 else 0.5)
        axes.add_collection(bundle)
        if len(varied) == 1:
            bundle.set(array=varied[0].values[runs], cmap=_COLOURS)
            _colour_bar(axes, bundle, varied[0].label)
        else:
            bundle.set_color(PALETTE[0])
    if len(runs) < len(series.values):
        axes.set_title(f"{len(runs)} of the runs", loc="right", fontsize=9, color=GREY)
    _finish(axes, time, series, log)


def histogram(axes: Axes, outcome: Labelled, log: bool) -> None:
    values = outcome.values[~np.isnan(outcome.values)]
    if values.size:
        scaled = np.log10(values) if log else values
        low, high, count = scaled.min(), scaled.max(), min(60, math.ceil(2 * len(values) ** (1 / 3)))
        if high - low <= 1e-9 * abs(high):
            edges = low + np.array([-0.5, 0.5]) * (abs(low) / 100 or 1)
        elif not log and (values == values.round()).all():  # each bar must span as many whole numbers
            width = math.ceil((high - low + 1) / count)
            edges = low - 0.5 + float(width) * np.arange((high - low) // width + 2)
        else:
            edges = np.linspace(low, high, count + 1)
        counts, _ = np.histogram(scaled, edges)
        edges = 10**edges if log else edges
        axes.bar(edges[:-1], counts, np.diff(edges), align="edge", color=PALETTE[0], edgecolor="white", linewidth=0.5)
    axes.set(xlabel=outcome.label, ylabel="Runs", xscale="log" if log else "linear")


def response(axes: Axes, parameter: Labelled, outcome: Labelled, log: bool) -> None:
    """A curve against one parameter, with bands if each of its values was run several times."""
    levels, groups = _grouped(parameter.values, outcome.values)
    if groups is None or (len(groups) == 1 and len(levels) > _MOST_MARKERS and (np.diff(parameter.values) < 0).any()):
        scatter(axes, parameter, outcome, log)
        return
    if len(groups) == 1:
        axes.plot(levels, groups[0], marker="o" if len(levels) <= _MOST_MARKERS else "", markersize=4)
    else:
        _bands(axes, levels, quantiles(groups, BANDS))
    _finish(axes, parameter, outcome, log)


def surface(axes: Axes, first: Labelled, second: Labelled, outcome: Labelled, log: bool) -> None:
    """Against two parameters. A grid shows the median of its replicates: as curves if one side is short, or a map."""
    (xs, column), (ys, row) = (np.unique(one.values, return_inverse=True) for one in (first, second))
    cells, groups = _grouped(row * len(xs) + column, outcome.values)
    scale = LogNorm() if log else Normalize()
    painted: Any
    if groups is None or len(cells) < len(xs) * len(ys):
        runs = _some(len(outcome.values), _MOST_POINTS)
        points = first.values[runs], second.values[runs]
        painted = axes.scatter(*points, c=outcome.values[runs], s=_dot_area(len(runs)), cmap=_COLOURS, norm=scale)
    else:
        grid = quantiles(groups, 0.5).reshape(len(ys), len(xs))
        if min(grid.shape) <= 5:
            if len(xs) < len(ys):
                first, second, xs, ys, grid = second, first, ys, xs, grid.T
            for y, curve in zip(ys, grid, strict=True):
                marker = "o" if len(xs) <= _MOST_MARKERS else ""
                axes.plot(xs, curve, marker=marker, markersize=4, label=f"{second.label} = {y:.6g}")
            _finish(axes, first, outcome, log)
            return
        axes.grid(False)
        painted = axes.pcolormesh(xs, ys, grid, shading="nearest", cmap=_COLOURS, norm=scale, rasterized=True)
    _colour_bar(axes, painted, outcome.label)
    axes.set(xlabel=first.label, ylabel=second.label)


def scatter(axes: Axes, parameter: Labelled, outcome: Labelled, log: bool) -> None:
    runs = _some(len(outcome.values), _MOST_POINTS)
    points = parameter.values[runs], outcome.values[runs]
    axes.scatter(*points, s=_dot_area(len(runs)) / 2, color=PALETTE[0], alpha=0.6, linewidths=0)
    _finish(axes, parameter, outcome, log)


def _bands(axes: Axes, x: np.ndarray, levels: np.ndarray) -> None:
    lowest, low, median, high, highest = levels
    axes.plot(x, median, color=PALETTE[0], linewidth=1.8, label="median", zorder=3)
    axes.fill_between(x, low, high, color="#8CBFDC", linewidth=0, label="middle 50% of runs", zorder=2)
    axes.fill_between(x, lowest, highest, color="#D1E5F1", linewidth=0, label="middle 90% of runs", zorder=1)


def _grouped(keys: np.ndarray, values: np.ndarray) -> tuple[np.ndarray, np.ndarray | None]:
    """The different keys, and the values as a column for each, if each has as many."""
    levels, counts = np.unique(keys, return_counts=True)
    return levels, None if np.ptp(counts) else values[np.argsort(keys, kind="stable")].reshape(len(levels), -1).T


def _some(count: int, most: int) -> np.ndarray:
    """Evenly spaced indices."""
    return np.linspace(0, count - 1, min(count, most)).round().astype(int)


def _dot_area(count: int) -> float:
    return float(np.clip(12_000 / count, 6, 40))


def _colour_bar(axes: Axes, painted: Any, label: str) -> None:
    bar: Any = axes.figure.colorbar(painted, ax=axes, label=label)
    bar.outline.set_visible(False)
    bar.ax.tick_params(labelsize=9)
    bar.solids.set_alpha(1)


def _finish(axes: Axes, x: Labelled, y: Labelled, log: bool) -> None:
    axes.set(xlabel=x.label, ylabel=y.label, yscale="log" if log else "linear")
    axes.autoscale_view()
    if not log:
        axes.ticklabel_format(useOffset=False)
