"""A comparison as text."""

from __future__ import annotations

import numpy as np

from flowsim.analysis.compare import Differences, listing
from flowsim.views.report_text import aligned, figure_text

_MOST_ROWS = 50


def comparison_text(found: Differences) -> str:
    rows = [("Series", "Largest error", "Relative", "Differs from")]
    for series in found.series[:_MOST_ROWS]:
        errors = (figure_text(error, 3) for error in (series.max_absolute_error, series.max_relative_error))
        when = "matches" if series.first_difference is None else f"{series.first_difference:.12g}"
        rows.append((series.name, next(errors), next(errors), when))
    table = aligned(rows)
    if len(found.series) > _MOST_ROWS:
        table += f"\n... and {len(found.series) - _MOST_ROWS:,} more; --json lists them all."
    return "\n\n".join(filter(None, [table, _left_out(found), _verdict(found)]))


def _left_out(found: Differences) -> str:
    lists = {
        "Series only in the reference, or empty there": found.unmatched_series,
        "Series only in the model": found.unchecked_series,
        "Times only in the reference": _times(found.unmatched_times),
        "Times only in the model": _times(found.unchecked_times),
    }
    lines = [f"  {label}: {listing(names)}" for label, names in lists.items() if names]
    if found.empty_cells:
        lines.append(f"  Empty cells in the reference: {found.empty_cells:,}")
    return "\n".join(["Not compared", *lines]) if lines else ""


def _times(times: np.ndarray) -> list[str]:
    return [f"{time:.12g}" for time in times.tolist()]


def _verdict(found: Differences) -> str:
    count = len(found.times)
    scope = (
        f"{len(found.series):,} series at {count:,} time{'s' * (count != 1)} (rtol {found.rtol:g}, atol {found.atol:g})"
    )
    if found.matches:
        return f"Match: {scope}."
    first = found.series[0]
    row = int(np.searchsorted(first.time, first.first_difference or 0))
    ours, theirs = (_value(values[row]) for values in (first.model, first.reference))
    differing = sum(series.first_difference is not None for series in found.series)
    return (
        f"Different: {differing:,} of {scope}.\n"
        f"They part at time {first.first_difference:.12g}, where {first.name} is {ours} and the reference has {theirs}."
    )


def _value(value: float | str) -> str:
    return f'"{value[:60]}"' if isinstance(value, str) else "missing" if value != value else f"{value:.15g}"
