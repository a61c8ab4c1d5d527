"""A sensitivity analysis as bars: a panel for each output, the most important parameter on top."""

from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from flowsim.analysis.sensitivity.findings import (
    Intervals,
    MorrisEffects,
    Numbers,
    SobolIndices,
    Study,
    Tornado,
    ranked,
)
from flowsim.views.figures import INK, PALETTE, new_figure, plain
from flowsim.views.fit_text import span_text
from flowsim.views.sensitivity_text import TITLES

_MOST_OUTPUTS = 6
_MOST_PARAMETERS = 20
_BAR = 0.38


def plot_sensitivity(study: Study) -> Figure:
    shown = list(study.outputs.items())[:_MOST_OUTPUTS]
    bars = min(len(study.ranges), _MOST_PARAMETERS)
    title = TITLES[study.analysis]
    if len(shown) < len(study.outputs):
        title += f", {len(shown)} of {len(study.outputs):,} outputs"
    if bars < len(study.ranges):
        title += f", the top {bars} of {len(study.ranges):,} parameters"
    figure = new_figure(len(shown), size=(8.5, 1 + len(shown) * (1.1 + 0.45 * bars)), title=title)
    for axes, (output, finding) in zip(figure.axes, shown, strict=True):
        names = ranked(finding)[:bars]
        if isinstance(finding, SobolIndices):
            _paired_bars(axes, names, 0, "alone (first order)", finding.first_order, finding.first_order_interval)
            _paired_bars(axes, names, 1, "with interactions (total)", finding.total, finding.total_interval)
            axes.set_xlabel(f"Share of the variance, with {100 * study.confidence:g}% intervals")
        elif isinstance(finding, MorrisEffects):
            _paired_bars(axes, names, 0, "size of the effect (μ*)", finding.mu_star, finding.mu_star_interval)
            _paired_bars(axes, names, 1, "its spread (σ): curvature or interactions", finding.sigma)
            axes.set_xlabel("Change in the output across the parameter's range")
        else:
            _tornado(axes, names, finding)
        labels = [f"{plain(name, width=38, lines=1)}\n{span_text(study.ranges[name], 4)}" for name in names]
        axes.set_yticks(range(bars), labels)
        axes.set_ylim(bars - 0.4, -0.6)
        axes.grid(visible=False, axis="y")
        axes.set_title(plain(study.statistic.describe(output), width=60, lines=1), loc="left", fontsize=11)
    figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=3, frameon=False)
    return figure


def _paired_bars(
    axes: Axes, names: list[str], side: int, label: str, values: Numbers, intervals: Intervals | None = None
) -> None:
    reach = [np.ptp(intervals[name]) / 2 for name in names] if intervals else None
    places = np.arange(len(names)) + (side - 0.5) * _BAR
    axes.barh(places, [values[name] for name in names], _BAR, xerr=reach, color=PALETTE[side], ecolor=INK, label=label)


def _tornado(axes: Axes, names: list[str], tornado: Tornado) -> None:
    ends = np.array([[values[name] for name in names] for values in (tornado.low, tornado.high)])
    has_baseline = np.isfinite(tornado.baseline)
    centre = tornado.baseline if has_baseline else np.nanmean(ends)
    overlap = np.sign(ends[0] - centre) == np.sign(ends[1] - centre)  # then one bar would hide the other
    for side, label in enumerate(("parameter at its low end", "at its high end")):
        places = np.arange(len(names)) + overlap * (side - 0.5) * _BAR
        axes.barh(places, ends[side] - centre, (2 - overlap) * _BAR, centre, color=PALETTE[side], label=label)
    if has_baseline:
        axes.axvline(centre, color=INK, linewidth=1, label="baseline")
    axes.use_sticky_edges = False
    axes.set_xlabel("Value of the output")
