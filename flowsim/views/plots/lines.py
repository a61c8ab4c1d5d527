"""Series against time. Those that cannot share a scale get panels of their own, one above another."""

from __future__ import annotations

import warnings
from collections import defaultdict
from collections.abc import Sequence

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection
from matplotlib.colors import Normalize
from matplotlib.figure import SubFigure

from flowsim.errors import FlowsimWarning
from flowsim.model import name_key
from flowsim.views.figures import PALETTE, plain
from flowsim.views.plots.data import Picture, Subject, Trace, by_class, common_units, value_label
from flowsim.views.plots.panels import (
    MOST_STYLES,
    Classes,
    add_legend,
    can_be_logarithmic,
    legend_label,
    line_style,
    panels,
)

_DWARFED = 40  # a series this many times smaller than another would lie flat beside it
_MOST_SCALES, _MOST_PANELS = 4, 12
_MOST_SHADED, _MOST_GREY, _MOST_TEXTS = 60, 400, 20
_MOST_POINTS = 4000


def lines(subject: Subject) -> Picture:
    groups = _groups(subject)
    if len(groups) > _MOST_PANELS:
        left_out = ", ".join(group[0].name for group in groups[_MOST_PANELS:][:5])
        warnings.warn(f"too many panels for one plot; left out: {left_out}", FlowsimWarning, 2)
        groups = groups[:_MOST_PANELS]
    heights = [max(3.4 if len(groups) == 1 else 1.9, 0.2 * _legend_lines(group)) for group in groups]

    def draw(area: SubFigure) -> None:
        stack, styled = panels(area, len(groups), sharex=True, height_ratios=heights), 0
        for axes, group in zip(stack, groups, strict=True):
            axes.set_ylabel(value_label(group, width=40 if len(groups) == 1 else 22))
            if group[0].is_text:
                _texts(axes, subject, group[0])
                continue
            if _is_shaded(group[0]):
                _shaded(axes, subject, group[0])
            else:
                count = sum(trace.width for trace in group)
                _curves(axes, subject, group, first_style=styled if styled + count <= len(PALETTE) else 0)
                styled += count
            if subject.view.log and can_be_logarithmic(group[0].name, (trace.values for trace in group)):
                axes.set_yscale("log", nonpositive="mask")
            axes.margins(x=0.01)
        stack[-1].set_xlabel(subject.time_label)

    return Picture(8, sum(heights) + 0.7, draw)


def _is_shaded(trace: Trace) -> bool:
    return not trace.is_text and max(map(len, trace.keys), default=0) > len(PALETTE)


def _groups(subject: Subject) -> list[list[Trace]]:
    traces = [part for trace in subject.traces for part in (by_class([trace]) if _is_shaded(trace) else [trace])]
    alone = [trace for trace in traces if trace.is_text or _is_shaded(trace)]
    shared = [trace for trace in traces if not (trace.is_text or _is_shaded(trace))]
    second_axis = set(map(name_key, subject.view.secondary))
    for tell_units_apart in (True, False):
        alike = defaultdict(list)
        for trace in shared:
            units = trace.units.lower() if tell_units_apart else ""
            alike[units, trace.kind == "state", name_key(trace.name) in second_axis].append(trace)
        if len(alike) <= _MOST_SCALES:
            break
    groups, ratio = list(alike.values()), float(_DWARFED)
    while not subject.view.log:
        scaled = [part for group in groups for part in _by_scale(group, ratio)]
        if len(scaled) <= _MOST_SCALES:
            groups = scaled
            break
        ratio *= 3
    return groups + [[trace] for trace in alone]


def _by_scale(traces: Sequence[Trace], ratio: float) -> list[list[Trace]]:
    peaks = {trace: float(_peaks(trace.values).max(initial=0)) for trace in traces}
    leaders: list[float] = []
    for peak in sorted(peaks.values(), reverse=True):
        if not leaders or 0 < peak * ratio < leaders[-1]:
            leaders.append(peak)
    groups = defaultdict(list)
    for trace, peak in peaks.items():
        groups[next(leader for leader in reversed(leaders) if leader >= peak)].append(trace)
    return [groups[leader] for leader in leaders]


def _peaks(values: np.ndarray) -> np.ndarray:
    return np.fmax.reduce(np.abs(values), axis=0, initial=0)


def _legend_lines(group: Sequence[Trace]) -> int:
    if _is_shaded(group[0]):
        return 0
    if group[0].is_text:
        return min(_MOST_TEXTS, len(set(map(str, group[0].values.flat))))
    labels = _labels(group)
    most = sorted((legend_label(label).count("\n") + 1 for label in labels[:200]), reverse=True)
    return sum(most if len(labels) <= MOST_STYLES else most[: len(PALETTE) + 1])


def _labels(group: Sequence[Trace]) -> list[str]:
    mixed = not common_units(group)
    return [f"{label} ({one.units})" if mixed and one.units else label for one in group for label in one.labels]


def _curves(axes: Axes, subject: Subject, group: Sequence[Trace], first_style: int) -> None:
    """With too many to tell apart, the largest are named and the rest are grey."""
    labels, columns = _labels(group), [column for trace in group for column in trace.values.T]
    named, title = list(range(len(columns))), ""
    if subject.view.class_label and len(group) == 1 and len(group[0].keys) == 1:
        classes = Classes(subject.view, group[0])
        labels, title = [classes.name(index) for index in named], classes.label
    if len(columns) > MOST_STYLES:
        ranked = np.argsort(-np.concatenate([_peaks(trace.values) for trace in group]), kind="stable").tolist()
        named, rest = sorted(ranked[: len(PALETTE)]), ranked[len(PALETTE) :]
    is_state = group[0].kind == "state"
    dotted = len(subject.time) == 1 or (subject.simulation.algorithm == "_DISCRETE" and len(subject.time) <= 60)
    drawn: list[np.ndarray] = []
    for style, index in enumerate(named, first_style):
        (line,) = axes.plot(
            *_thinned(subject.time, columns[index]),
            label=legend_label(labels[index]),
            linewidth=1.7,
            marker="o" if dotted else "",
            markersize=3,
            drawstyle="steps-post" if is_state else "default",
            **line_style(style),
        )
        if beneath := sum(np.allclose(other, columns[index], rtol=1e-3, atol=0) for other in drawn):
            line.set_dashes([3, 3 * beneath])  # or it would hide its twins
        drawn.append(columns[index])
    if len(named) < len(columns):
        shown = rest[:: -(-len(rest) // _MOST_GREY)]
        label = f"{len(rest):,} others" if shown == rest else f"{len(shown)} of {len(rest):,} others"
        _bundle(axes, subject.time, [columns[index] for index in shown], colors="#BBBBBB", label=label, zorder=1)
    if is_state:
        axes.set_yticks([0, 1], ["off", "on"])
    if len(columns) > 1 or (columns and len(subject.traces) > 1):
        add_legend(axes, title)


def _shaded(axes: Axes, subject: Subject, trace: Trace) -> None:
    """A long vector: the colour gives the class."""
    classes = Classes(subject.view, trace)
    shown = np.unique(np.linspace(0, trace.width - 1, _MOST_SHADED).round().astype(int))
    shades = ScalarMappable(Normalize(*sorted(classes.edges[[0, -1]])), colormaps["viridis"])
    _bundle(axes, subject.time, list(trace.values[:, shown].T), colors=shades.to_rgba(classes.centres[shown]))
    sample = f" ({len(shown)} of {trace.width:,} drawn)" if len(shown) < trace.width else ""
    bar = axes.figure.colorbar(shades, cax=axes.inset_axes((1.02, 0, 0.025, 1)), label=classes.label + sample)
    classes.mark(bar.ax.yaxis, upright=True)
    bar.ax.tick_params(labelsize=8)


def _bundle(axes: Axes, time: np.ndarray, columns: Sequence[np.ndarray], **style: object) -> None:
    curves = [np.column_stack(_thinned(time, column)) for column in columns]
    axes.add_collection(LineCollection(curves, linewidths=1.1, **style))  # type: ignore[arg-type]
    axes.autoscale_view()


def _texts(axes: Axes, subject: Subject, trace: Trace) -> None:
    """Each different text is a level, in order of first appearance."""
    levels: dict[str, int] = {}
    for style, (label, column) in enumerate(zip(trace.labels[:MOST_STYLES], trace.values.T, strict=False)):
        steps = np.array([levels.setdefault(str(value), len(levels)) for value in column])
        axes.step(*_thinned(subject.time, steps), where="post", label=legend_label(label), **line_style(style))
    marked = list(levels)[:: -(-len(levels) // _MOST_TEXTS) or 1]
    axes.set_yticks([levels[text] for text in marked], [plain(text, width=24, lines=1) for text in marked])
    axes.margins(x=0.01, y=0.15)
    if trace.width > 1:
        add_legend(axes)


def _thinned(time: np.ndarray, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """No more points than a page can show, keeping the highest and lowest of each stretch."""
    if len(time) <= _MOST_POINTS:
        return time, values
    stretch = 2 * len(time) // _MOST_POINTS + 1
    starts = np.arange(0, len(time), stretch)
    blocks = np.pad(values, (0, len(starts) * stretch - len(time)), mode="edge").reshape(-1, stretch)
    kept = np.unique([0, len(time) - 1, *(starts + blocks.argmin(axis=1)), *(starts + blocks.argmax(axis=1))])
    return time[kept], values[kept]
