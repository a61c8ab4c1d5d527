"""One series against another."""

from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import SubFigure

from flowsim.errors import FlowsimError
from flowsim.views.figures import INK
from flowsim.views.plots.data import Picture, Subject, Trace, value_label
from flowsim.views.plots.panels import MOST_STYLES, add_legend, can_be_logarithmic, legend_label, line_style, panels

_MOST_POINTS = 200_000


def phase(subject: Subject) -> Picture:
    """The first series runs across and the others up. Vectors are paired item by item."""
    traces = subject.numbers()
    if len(traces) == 1 and traces[0].width == 2:
        one = traces[0]
        traces = [Trace(name, one.units, one.kind, one.values[:, [i]], [name]) for i, name in enumerate(one.labels)]
    if len(traces) < 2:
        raise FlowsimError("a phase plot needs two series", hint="Name the one to go across, then the one to go up.")
    across, *up = traces
    for trace in up:
        if across.width not in (1, trace.width):
            sizes = f'"{across.name}" has {across.width:,} items and "{trace.name}" has {trace.width:,}'
            raise FlowsimError(f"{sizes}, so they cannot be paired", hint=f'Name one item, such as "{across.name}[1]".')
    paths = [
        (label, across.values[:, item % across.width], trace.values[:, item])
        for trace in up
        for item, label in enumerate(trace.labels)
    ]

    def draw(area: SubFigure) -> None:
        (axes,) = panels(area)
        if subject.view.log and can_be_logarithmic(across.name, [across.values]):
            axes.set_xscale("log", nonpositive="mask")
        if subject.view.log and can_be_logarithmic(up[0].name, (trace.values for trace in up)):
            axes.set_yscale("log", nonpositive="mask")
        shown = paths[:: -(-len(paths) // MOST_STYLES) or 1]
        for style, (label, x, y) in enumerate(shown):
            _path(axes, subject, x, y, legend_label(label) if len(paths) > 1 else "", style)
        for row, face in ((0, "white"), (-1, INK)):
            ends = [x[row] for _, x, _ in shown], [y[row] for _, _, y in shown]
            axes.plot(*ends, "o", color=INK, markerfacecolor=face, markersize=6, label=subject.moment(row))
        axes.set(xlabel=value_label([across], width=50), ylabel=value_label(up, width=40))
        add_legend(axes)

    return Picture(7, max(4.6, 0.25 * min(len(paths), MOST_STYLES) + 1), draw)


def _path(axes: Axes, subject: Subject, x: np.ndarray, y: np.ndarray, label: str, style: int) -> None:
    every = -(-len(x) // _MOST_POINTS)
    jumps = subject.simulation.algorithm == "_DISCRETE"
    look = {"marker": "o", "markersize": 2.5, "linewidth": 0.5} if jumps else {"linewidth": 1.3}
    axes.plot(x[::every], y[::every], label=label, **look, **line_style(style))
