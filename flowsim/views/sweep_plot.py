"""Pictures of a sweep: a panel for each series, through time or against what was varied."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import islice
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from flowsim.analysis.outcomes import Outcomes, parameter_columns
from flowsim.errors import FlowsimError, did_you_mean
from flowsim.model import Document, name_key
from flowsim.views import sweep_panels as panels
from flowsim.views.figures import new_figure, plain
from flowsim.views.sweep_panels import Labelled
from flowsim.views.sweep_text import counted

KINDS = ("fan", "lines", "outcome", "histogram")
_MOST_SERIES = 6
_MOST_PARAMETERS = 6
_FEW_RUNS = 12
_HUGE = 1e200  # matplotlib's ticks overflow near the largest float


def checked_kind(kind: str | None) -> str | None:
    if kind is not None and name_key(kind) not in KINDS:
        hint = did_you_mean(kind, KINDS) or f"Choose from {', '.join(KINDS)}."
        raise FlowsimError(f'a sweep has no plot of kind "{kind}"', hint=hint)
    return kind and name_key(kind)


def plot_sweep(sweep: Outcomes, document: Document, names: Sequence[str], kind: str | None, log: bool) -> Figure:
    varied = [Labelled(_label(name), values) for name, values in parameter_columns(sweep.parameters)]
    varied = [one for one in varied if np.ptp(one.values)][:_MOST_PARAMETERS]
    kind = _suitable_kind(sweep, checked_kind(kind), bool(varied))
    columns = _columns(sweep, document, names)
    series = [_series(sweep, column, log) for column in columns[:_MOST_SERIES]]
    units = document.simulation.time_units.lower()
    title = f"{document.name or 'Sweep'}: {counted(len(sweep) - len(sweep.failures))}"
    if kind in ("outcome", "histogram"):
        title += f", at {units.removesuffix('s')} {sweep.time[-1]:.10g}"
        series = [Labelled(one.label, one.values[:, -1]) for one in series]
    if len(series) < len(columns):
        title += f" ({len(series)} of {len(columns):,} series)"
    if kind == "outcome" and len(varied) > 2:
        return _each_against_each(series, varied, title, log)
    across = 1 if len(series) == 1 else 2
    down = math.ceil(len(series) / across)
    figure = new_figure(down, across, size=(2.5 + 4.7 * across, 1.5 + 3 * down), title=title)
    for spare in figure.axes[len(series) :]:
        spare.remove()
    time = Labelled(f"Time ({units})", sweep.time)
    for axes, one in zip(list(figure.axes), series, strict=True):
        if kind == "fan":
            panels.fan(axes, time, one, log)
        elif kind == "lines":
            panels.lines(axes, time, one, varied, log)
        elif kind == "histogram":
            panels.histogram(axes, one, log)
        elif len(varied) == 1:
            panels.response(axes, varied[0], one, log)
        else:
            panels.surface(axes, varied[0], varied[1], one, log)
    handles, labels = figure.axes[0].get_legend_handles_labels()
    if handles:
        place: Any = "outside lower center" if len(handles) <= 3 else "outside right center"
        figure.legend(handles, labels, loc=place, ncols=3 if len(handles) <= 3 else 1, frameon=False, fontsize=9)
    return figure


def _suitable_kind(sweep: Outcomes, kind: str | None, varies: bool) -> str:
    through_time = len(sweep.time) > 1
    if kind in ("fan", "lines") and not through_time:
        raise FlowsimError(f'a plot of kind "{kind}" needs more than the last time', hint="Leave out --save last.")
    if kind == "outcome" and not varies:
        raise FlowsimError("no parameter varies, so there is nothing to draw against", hint="Try --kind histogram.")
    if through_time:
        return kind or ("lines" if len(sweep) <= _FEW_RUNS else "fan")
    return kind or ("outcome" if varies else "histogram")


def _columns(sweep: Outcomes, document: Document, names: Sequence[str]) -> list[str]:
    """Those named; else the model's own choice of single values, else its stocks, else whatever was kept."""
    numeric = [one for one in sweep.layout.series if one.name not in sweep.texts]
    if names:
        found = [sweep.layout.find(name) for name in names]
        if text := next((one.name for one, _ in found if one.name in sweep.texts), None):
            raise FlowsimError(f'"{text}" is text, which cannot be drawn')
        columns = sweep.layout.columns_of(names)
    else:
        favoured = {name_key(name) for view in document.visualizations for name in view.elements}
        favoured -= set(map(name_key, sweep.parameters))
        chosen = [one for one in numeric if name_key(one.name) in favoured and one.width == 1]
        chosen = chosen or [one for one in numeric if one.kind == "stock"] or numeric
        columns = [name for one in chosen for name in one.columns]
    if not columns:
        raise FlowsimError("there are no numbers to draw")
    return list(dict.fromkeys(columns))


def _series(sweep: Outcomes, column: str, log: bool) -> Labelled:
    values, units = sweep[column].reshape(len(sweep), -1), sweep.layout.find(column)[0].units
    drawable = (np.abs(values) < _HUGE) & (values > 0 if log else True)
    if log and not drawable.any():
        raise FlowsimError(f'"{column}" is never above 0, so it has no place on a logarithmic scale')
    name = f"{column} ({units})" if units and units.lower() != "unitless" else column
    return Labelled(_label(name), values if drawable.all() else np.where(drawable, values, np.nan))


def _label(name: str) -> str:
    return plain(name, width=36, lines=2)


def _each_against_each(series: list[Labelled], varied: list[Labelled], title: str, log: bool) -> Figure:
    size = (1.5 + 2.8 * len(varied), 1.3 + 2.6 * len(series))
    figure = new_figure(len(series), len(varied), size=size, title=title, sharex="col", sharey="row")
    every_axes = iter(figure.axes)
    for outcome in series:
        for parameter, axes in zip(varied, islice(every_axes, len(varied)), strict=True):
            panels.scatter(axes, parameter, outcome, log)
            axes.label_outer()
    return figure
