"""Survivorship and fecundity curves."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from flowsim.analysis.lifetable.figures import Figures
from flowsim.views.figures import new_figure, plain

_MOST_MARKERS = 40


def plot_life_tables(tables: Sequence[Figures]) -> Figure:
    """Survivorship is on a log scale, where a constant death rate is a straight line. A matrix shows its rates."""
    figure = new_figure(1, 2, size=(10.5, 4.3), title=tables[0].name if len(tables) == 1 else "", sharex=True)
    left, right = figure.axes
    for table in tables:
        age = np.arange(1, len(table.survival) + 1) if table.age is None else table.age
        living = table.survival if table.survivorship is None else table.survivorship
        shown = np.full(len(age), True) if table.age is None else living > 0
        marker = "o" if len(age) <= _MOST_MARKERS else ""
        for axes, values in ((left, living), (right, table.fecundity)):
            axes.plot(age[shown], values[shown], marker=marker, label=plain(table.name, width=30), clip_on=False)
    by_age = all(table.age is not None for table in tables)
    if by_age:
        left.set_yscale("log")
        low, high = left.get_ylim()
        steps = (1,) if high > 1000 * low else (1, 2, 5) if high > 5 * low else range(1, 10)
        left.yaxis.set_major_locator(LogLocator(subs=steps))
        left.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
        left.yaxis.set_minor_formatter(NullFormatter())
        left.set(title="Survivorship", ylabel="l(x), log scale")
    else:
        left.set(title="Survival", ylabel="Share alive a step later", ylim=(0, None))
    right.set(title="Fecundity", ylabel="b(x), offspring per head" if by_age else "Offspring per head", ylim=(0, None))
    if all(np.isnan(table.fecundity).all() for table in tables):
        right.text(0.5, 0.5, "not in the table", ha="center", transform=right.transAxes)
    for axes in figure.axes:
        axes.set_xlabel("Age x" if by_age else "Class")
        axes.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
        if len(tables) == 1 and tables[0].stage and len(tables[0].stage) <= 12:
            axes.set_xticks(age, [plain(stage, width=10, lines=2) for stage in tables[0].stage])
    if len(tables) > 1:
        left.legend(frameon=False)
    return figure
