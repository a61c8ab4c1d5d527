"""A run drawn over its reference, beside what is left when one is taken from the other."""

from __future__ import annotations

import numpy as np
from matplotlib.figure import Figure

from flowsim.analysis.compare import Differences
from flowsim.errors import FlowsimError
from flowsim.views.figures import GREY, PALETTE, new_figure, plain

_MOST_SERIES = 6
_MOST_MARKERS = 80


def plot_comparison(found: Differences) -> Figure:
    numeric = [series for series in found.series if series.model.dtype != object]
    if not numeric:
        raise FlowsimError("there is nothing to draw: every series that was compared is text")
    # Among those that match, the ones that move say more than the constants.
    shown = sorted(numeric, key=lambda one: one.first_difference is None and np.ptp(one.model) == 0)[:_MOST_SERIES]
    title = "The model matches the reference" if found.matches else "Where the model and the reference part"
    if len(shown) < len(found.series):
        title += f" ({len(shown)} of {len(found.series):,} series)"
    figure = new_figure(len(shown), 2, size=(11, 1.4 + 2 * len(shown)), title=title, sharex=True)
    for series, overlay, residual in zip(shown, figure.axes[::2], figure.axes[1::2], strict=True):
        dotted = len(series.time) <= _MOST_MARKERS
        overlay.plot(series.time, series.model, color=PALETTE[0], label="model")
        style = "o" if dotted else "--"
        overlay.plot(series.time, series.reference, style, color=PALETTE[1], markersize=3.5, label="reference")
        overlay.set_title(plain(series.name, width=55, lines=1), loc="left", fontsize=11)
        allowed = found.atol + found.rtol * np.abs(series.reference)
        residual.fill_between(series.time, -allowed, allowed, color=GREY, alpha=0.2, linewidth=0, label="tolerance")
        residual.plot(series.time, series.model - series.reference, color=PALETTE[2], marker="." if dotted else "")
        residual.set_title("model − reference", loc="right", fontsize=10, color=GREY)
        if series.first_difference is not None:
            for axes, label in ((overlay, None), (residual, "first difference")):
                axes.axvline(series.first_difference, color=GREY, linestyle=":", label=label)
    for axes in figure.axes[-2:]:
        axes.set_xlabel("Time")
    handles = [handle for axes in figure.axes[:2] for handle in axes.get_legend_handles_labels()[0]]
    figure.legend(handles=handles, loc="outside lower center", ncols=4, frameon=False)
    return figure
