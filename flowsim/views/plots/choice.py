"""Which pictures to draw of a run."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Collection, Sequence
from typing import Any

from flowsim.engine.table import Table
from flowsim.errors import FlowsimError, FlowsimWarning, did_you_mean
from flowsim.model import Document, Visualization, name_key
from flowsim.views.plots.classes import bars, pyramid
from flowsim.views.plots.data import Picture, Subject, read_trace
from flowsim.views.plots.heatmap import heatmap
from flowsim.views.plots.lines import lines
from flowsim.views.plots.phase import phase

_KINDS: dict[str, tuple[str, Callable[[Subject], Picture]]] = {  # the type in a model file, and what draws it
    "lines": ("TIME_SERIES", lines),
    "phase": ("_PHASE", phase),
    "bars": ("_BARS", bars),
    "pyramid": ("_PYRAMID", pyramid),
    "heatmap": ("_HEAT_MAP", heatmap),
}
KINDS = tuple(_KINDS)
_DRAWERS = dict(_KINDS.values())
_AT_TIMES = ("_BARS", "_PYRAMID")
_MOST_VIEWS = 12


def choose_pictures(
    table: Table, document: Document, names: Sequence[str], kind: str | None, times: Sequence[float], log: bool
) -> list[tuple[str, Picture]]:
    """Each with its title."""
    wanted = _view_type(kind)
    if times and wanted not in (None, *_AT_TIMES):
        raise FlowsimError(f'a plot of kind "{kind}" shows the whole run', hint="Times are for bars and pyramids.")
    for time in times:
        if not _in_run(table, time):
            span = f"{table.time[0]:.10g} to {table.time[-1]:.10g}"
            raise FlowsimError(f"cannot draw time {time:.10g}: the run goes from {span}")

    def picture(view: Visualization) -> Picture:
        shown = tuple(times) or tuple(time for time in view.times if _in_run(table, time))
        view = view.model_copy(update={"times": shown, "log": log or view.log})
        traces = {trace.name: trace for trace in (read_trace(table, name) for name in view.elements)}
        return _DRAWERS[view.type](Subject(view, list(traces.values()), table.time, document.simulation))

    pictures = []
    for view in [] if names else _own_views(table, document, [wanted] if wanted else _AT_TIMES if times else _DRAWERS):
        try:
            pictures.append((view.name, picture(view)))
        except FlowsimError as error:
            warnings.warn(f'the visualization "{view.name}" is left out: {error}', FlowsimWarning, 3)
    if pictures:
        return pictures
    wanted = wanted or ("_BARS" if times else "TIME_SERIES")
    names = names or _default_names(table, wanted)
    return [("", picture(Visualization(type=wanted, elements=tuple(names), **_class_axis(document, names))))]


def _view_type(kind: str | None) -> Any:
    if kind is None:
        return None
    if found := _KINDS.get("".join(filter(str.isalpha, kind.lower()))):
        return found[0]
    hint = did_you_mean(kind, KINDS) or f"The kinds are {', '.join(KINDS)}."
    raise FlowsimError(f'there is no kind of plot named "{kind}"', hint=hint)


def _in_run(table: Table, time: float) -> bool:
    slack = 1e-9 * (table.time[-1] - table.time[0])
    return bool(table.time[0] - slack <= time <= table.time[-1] + slack)


def _own_views(table: Table, document: Document, types: Collection[str]) -> list[Visualization]:
    """Those whose series the run kept. Lines make do with some of theirs."""
    views: dict[tuple[Any, ...], Visualization] = {}
    for view in document.visualizations:
        kept = tuple(name for name in view.elements if name in table)
        if view.type in types and kept and (kept == view.elements or view.type == "TIME_SERIES"):
            views.setdefault((view.type, kept, view.times, view.log), view.model_copy(update={"elements": kept}))
    if len(views) > _MOST_VIEWS:
        warnings.warn(f"only the first {_MOST_VIEWS} of {len(views)} visualizations are drawn", FlowsimWarning, 4)
    return [view.model_copy(update=_class_axis(document, view.elements, view)) for view in views.values()][:_MOST_VIEWS]


def _default_names(table: Table, view_type: str) -> list[str]:
    everything = table.layout.series
    if not everything:
        raise FlowsimError("there is nothing to plot: the run has no series")
    stocks = [series for series in everything if series.kind == "stock"]
    changing = [series for series in everything if not series.constant]
    if view_type == "_PHASE":
        chosen = next((group for group in (stocks, changing) if sum(one.width for one in group) > 1), everything)[:2]
    else:
        chosen = stocks or changing or everything
        if view_type != "TIME_SERIES":
            chosen = [series for series in chosen if series.shape] or chosen
    return [series.name for series in chosen]


def _class_axis(document: Document, names: Sequence[str], *first: Visualization) -> dict[str, Any]:
    """What the model says about the classes of these vectors, in whichever visualization says it."""
    keys, elements = ("class_label", "class_start", "class_width", "class_end"), set(map(name_key, names))
    for view in (*first, *document.visualizations):
        if view.model_fields_set.intersection(keys) and elements.intersection(map(name_key, view.elements)):
            return {key: getattr(view, key) for key in keys}
    return {}
