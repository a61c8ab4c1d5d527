"""A fit or an optimum as text."""

from __future__ import annotations

import textwrap
from collections.abc import Sequence

from flowsim.analysis.fitting.estimates import Calibration, Estimate
from flowsim.analysis.fitting.optimise import Extreme
from flowsim.views.report_text import aligned, figure_text

_MOST_SERIES = 30


def fit_text(fit: Calibration) -> str:
    parameters = [("Parameter", "Estimate", f"{100 * fit.confidence:g}% interval", "Range searched")]
    for name, one in fit.parameters.items():
        parameters.append((name, figure_text(one.value), _interval(one), span_text(one.range)))
    series = [("Series", "Observations", "RMS error", "R²")]
    for each in fit.series[:_MOST_SERIES]:
        series.append((each.name, f"{len(each.time):,}", figure_text(each.rmse, 4), figure_text(each.r_squared, 4)))
    more = len(fit.series) - _MOST_SERIES
    table = aligned(series) + (f"\n... and {more:,} more; --json lists them all." if more > 0 else "")
    return report([aligned(parameters), table], fit.notes)


def optimum_text(optimum: Extreme) -> str:
    rows = [("Parameter", "Best value", "Range searched")]
    rows += [(name, figure_text(one.value), span_text(one.range)) for name, one in optimum.parameters.items()]
    return report([optimum_title(optimum), aligned(rows)], optimum.notes)


def optimum_title(optimum: Extreme) -> str:
    word = "Maximum" if optimum.goal == "maximize" else "Minimum"
    return f"{word} of {optimum.statistic.describe(optimum.output)}: {figure_text(optimum.value)}"


def span_text(ends: tuple[float, float], digits: int = 6) -> str:
    return " to ".join(figure_text(end, digits) for end in ends)


def report(parts: Sequence[str], notes: Sequence[str]) -> str:
    lines = [textwrap.fill(note, 100, initial_indent="- ", subsequent_indent="  ") for note in notes]
    return "\n\n".join([*parts, "\n".join(["Notes", *lines])] if notes else parts)


def _interval(estimate: Estimate) -> str:
    if estimate.interval:
        return span_text(estimate.interval)
    return "not identifiable" if not estimate.identifiable else "on a bound" if estimate.bound else "-"
