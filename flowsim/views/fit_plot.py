"""A fitted run over its observations with the residuals, and an output around its optimum."""

from __future__ import annotations

import numpy as np
from matplotlib.figure import Figure

from flowsim.analysis.fitting.estimates import Calibration
from flowsim.analysis.fitting.optimise import Extreme
from flowsim.engine.table import Table
from flowsim.views.figures import GREY, PALETTE, new_figure, plain
from flowsim.views.fit_text import optimum_title

_MOST_SERIES = 6
_MOST_PARAMETERS = 12


def plot_fit(fit: Calibration, run: Table, time_units: str) -> Figure:
    """With many series, those that fit worst."""
    worst = sorted(fit.series, key=lambda one: np.nan_to_num(one.r_squared, nan=1.0))[:_MOST_SERIES]
    shown = [one for one in fit.series if one in worst]
    title = "The fitted model and the observations"
    if len(shown) < len(fit.series):
        title += f" (the worst {len(shown)} of {len(fit.series):,} series)"
    figure = new_figure(len(shown), 2, size=(11, 1.6 + 2.4 * len(shown)), title=title, sharex=True)
    proportional = fit.noise == "proportional"
    for series, overlay, residual in zip(shown, figure.axes[::2], figure.axes[1::2], strict=True):
        dot = 4.5 if len(series.time) < 100 else 2
        overlay.plot(series.time, series.values, "o", markersize=dot, color=PALETTE[1], label="observed")
        overlay.plot(run.time, run[series.name], color=PALETTE[0], label="model")
        overlay.set_title(plain(series.name, width=55, lines=1), loc="left", fontsize=11)
        overlay.set_ylabel(plain(run.layout.find(series.name)[0].units, width=25, lines=1))
        with np.errstate(all="ignore"):
            left = np.log(series.values / series.fitted) if proportional else series.residuals
        if proportional:
            overlay.set_yscale("log")
        residual.axhline(0, color=GREY, linewidth=1)
        residual.plot(series.time, left, "o", markersize=dot, color=PALETTE[2])
        label = "ln(observed / model)" if proportional else "observed − model"
        residual.set_title(label, loc="right", fontsize=10, color=GREY)
    for axes in figure.axes[-2:]:
        axes.set_xlabel(f"Time ({time_units.lower()})")
    figure.legend(handles=figure.axes[0].lines[:], loc="outside lower center", ncols=2, frameon=False)
    return figure


def plot_optimum(optimum: Extreme) -> Figure:
    """The output across each parameter's range, with the others at their best values."""
    shown = list(optimum.parameters.items())[:_MOST_PARAMETERS]
    columns = 2 if len(shown) == 4 else min(len(shown), 3)
    rows = -(-len(shown) // columns)
    size = (3 + 3.2 * columns, 1.2 + 2.8 * rows)
    figure = new_figure(rows, columns, size=size, title=optimum_title(optimum))
    for axes in figure.axes[len(shown) :]:
        axes.remove()
    for axes, (name, setting) in zip(figure.axes, shown, strict=True):
        axes.plot(*setting.profile)
        axes.plot(setting.value, optimum.value, "o", color=PALETTE[1])
        axes.set_xlabel(f"{plain(name, width=35, lines=2)}\nbest: {setting.value:.6g}")
    for axes in figure.axes[::columns]:
        axes.set_ylabel(plain(optimum.statistic.describe(optimum.output), width=30, lines=2))
    return figure
