"""Where a run and a reference part."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from flowsim.analysis.compare_names import match_headings
from flowsim.engine.table import Table
from flowsim.errors import FlowsimError
from flowsim.formats.tables.numbers import readings

RTOL, ATOL = 1e-6, 1e-9


@dataclass(frozen=True)
class Reference:
    time: np.ndarray
    headings: Sequence[str]
    read: Callable[[str, bool], np.ndarray]  # a heading's values, and whether text is expected among them


@dataclass(frozen=True, eq=False)
class SeriesComparison:
    """One series, at the times where the reference has a value. Errors are NaN where text is compared."""

    name: str
    heading: str
    max_absolute_error: float
    max_relative_error: float
    first_difference: float | None  # the first time outside the tolerance
    time: np.ndarray = field(repr=False)
    model: np.ndarray = field(repr=False)
    reference: np.ndarray = field(repr=False)


@dataclass(frozen=True, eq=False)
class Differences:
    series: tuple[SeriesComparison, ...]  # the earliest to differ first
    rtol: float
    atol: float
    times: np.ndarray  # those that both have
    unmatched_times: np.ndarray  # only in the reference
    unmatched_series: tuple[str, ...]  # only in the reference, or without a value there
    unchecked_series: tuple[str, ...]  # only in the model
    unchecked_times: np.ndarray  # only in the model
    empty_cells: int

    @property
    def matches(self) -> bool:
        return all(series.first_difference is None for series in self.series)


def check_tolerances(rtol: float, atol: float) -> None:
    for name, tolerance in (("rtol", rtol), ("atol", atol)):
        if not 0 <= tolerance < math.inf:
            raise FlowsimError(f"{name} must be 0 or a positive number, not {tolerance}")


def find_differences(run: Table, reference: Reference, rtol: float, atol: float) -> Differences:
    """A value matches when |model − reference| ≤ atol + rtol·|reference|."""
    columns = match_headings(reference.headings, run.layout)
    if not columns:
        hint = f"The reference has {listing(reference.headings)}.\nThe model has {listing(run.columns)}."
        raise FlowsimError("the reference and the model have no series in common", hint=hint)
    steps, shared = _align(run.time, reference.time)
    if not shared.any():
        hint = f"The reference runs {_span(reference.time)} and the model {_span(run.time)}."
        raise FlowsimError("the reference and the model have no time in common", hint=hint)
    steps = steps[shared]
    wanted = set(columns.values())
    ours = {name: values for name, values in run.items() if name in wanted}
    compared, empty = [], 0
    for heading, name in columns.items():
        model = ours[name][steps]
        theirs = reference.read(heading, model.dtype == object)[shared]
        given = theirs == theirs
        if given.any():
            empty += int((~given & (model == model)).sum())
            compared.append(_compare(name, heading, run.time[steps][given], model[given], theirs[given], rtol, atol))
    if not compared:
        raise FlowsimError("the reference has no values for the series and times that it shares with the model")
    compared.sort(key=lambda one: math.inf if one.first_difference is None else one.first_difference)
    headings, names = {one.heading for one in compared}, {one.name for one in compared}
    return Differences(
        series=tuple(compared),
        rtol=rtol,
        atol=atol,
        times=run.time[np.unique(steps)],
        unmatched_times=reference.time[~shared],
        unmatched_series=tuple(heading for heading in reference.headings if heading not in headings),
        unchecked_series=tuple(name for name in run.columns if name not in names),
        unchecked_times=np.delete(run.time, steps),
        empty_cells=empty,
    )


def listing(names: Sequence[str], most: int = 8) -> str:
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more or "none"


def _span(time: np.ndarray) -> str:
    return f"from {time[0]:.12g} to {time[-1]:.12g}"


def _align(ours: np.ndarray, theirs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Our nearest step to each of their times, and whether it is the same time but for rounding."""
    nearest = np.searchsorted((ours[:-1] + ours[1:]) / 2, theirs)
    step = np.diff(ours).min() if len(ours) > 1 else 1.0
    slack = np.clip(1e-5 * np.abs(theirs), 1e-6 * step, 1e-3 * step)
    return nearest, np.abs(ours[nearest] - theirs) <= slack


def _compare(
    name: str, heading: str, time: np.ndarray, model: np.ndarray, reference: np.ndarray, rtol: float, atol: float
) -> SeriesComparison:
    ours, theirs = _numbers(model), _numbers(reference)
    with np.errstate(all="ignore"):
        absolute = np.abs(ours - theirs)
        relative = np.where(absolute == 0, 0, absolute / np.abs(np.where(theirs == 0, ours, theirs)))
        close = absolute <= atol + rtol * np.abs(theirs)
    if model.dtype == object:
        close |= [str(one).strip() == str(other).strip() for one, other in zip(model, reference, strict=True)]
    first = None if close.all() else float(time[close.argmin()])
    largest = (float(np.fmax.reduce(errors)) for errors in (absolute, relative))
    return SeriesComparison(name, heading, next(largest), next(largest), first, time, model, reference)


def _numbers(values: np.ndarray) -> np.ndarray:
    if values.dtype != object:
        return values
    return np.array([readings(value).get(".", math.nan) for value in values], dtype=float)
