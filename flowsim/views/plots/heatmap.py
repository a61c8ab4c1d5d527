"""A vector as colour, class by time."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import CenteredNorm, LogNorm, Normalize
from matplotlib.figure import SubFigure

from flowsim.errors import FlowsimError
from flowsim.views.plots.data import Picture, Subject, Trace, by_class, value_label
from flowsim.views.plots.panels import Classes, can_be_logarithmic, panels, positive_range

_MOST_CELLS = 1000  # along each side; more are averaged
_MOST_PANELS = 12


def heatmap(subject: Subject) -> Picture:
    vectors = by_class(subject.numbers())
    if len(vectors) > _MOST_PANELS:  # a large matrix: one row for each of its items
        vectors = [replace(trace, keys=(trace.labels,)) for trace in subject.traces]
    if len(vectors) > _MOST_PANELS:
        raise FlowsimError(
            f"{len(vectors):,} heat maps are too many for one plot", hint=f"Name at most {_MOST_PANELS}."
        )

    def draw(area: SubFigure) -> None:
        stack = panels(area, len(vectors), sharex=True)
        for axes, vector in zip(stack, vectors, strict=True):
            _map(axes, subject, vector)
        stack[-1].set_xlabel(subject.time_label)

    return Picture(8, max(4.1, 0.7 + 2.4 * len(vectors)), draw)


def _map(axes: Axes, subject: Subject, vector: Trace) -> None:
    classes, time = Classes(subject.view, vector), subject.time
    half_steps = np.diff(time) / 2 if len(time) > 1 else np.array([subject.simulation.time_step / 2])
    time_edges = np.concatenate([time[:1] - half_steps[0], time + np.append(half_steps, half_steps[-1])[: len(time)]])
    time_edges, values = _coarsened(time_edges, vector.values)
    class_edges, values = _coarsened(classes.edges, values.T)
    colours, norm = colormaps["viridis"], Normalize()
    if subject.view.log and can_be_logarithmic(vector.name, [values]):
        low, high = positive_range(values)
        norm, values = LogNorm(low, high), np.maximum(values, low)
    elif (values < -0.01 * np.fmax.reduce(values, axis=None, initial=0)).any() and (values > 0).any():
        colours, norm = colormaps["RdBu_r"], CenteredNorm()
    mesh = axes.pcolorfast(time_edges, class_edges, np.ma.masked_invalid(values), cmap=colours, norm=norm)
    axes.grid(False)
    axes.set_ylabel(classes.label)
    classes.mark(axes.yaxis, upright=True)
    label = value_label([vector], width=28)
    axes.figure.colorbar(mesh, cax=axes.inset_axes((1.02, 0, 0.025, 1)), label=label).ax.tick_params(labelsize=9)


def _coarsened(edges: np.ndarray, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    starts = np.arange(0, len(values), -(-len(values) // _MOST_CELLS))
    counts = np.diff(starts, append=len(values))
    return np.append(edges[starts], edges[-1]), np.add.reduceat(values, starts) / counts[:, None]
