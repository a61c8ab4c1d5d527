"""A sweep in a few lines: where the runs ended, and which failed."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice

import numpy as np

from flowsim.analysis.outcomes import Outcomes, parameter_columns, quantiles
from flowsim.engine.table import Series
from flowsim.model import name_key
from flowsim.views.report_text import aligned, figure_text

_MOST_SERIES = 20
_FAILURES_SHOWN = 5
_CELL_WIDTH = 30
_SPREAD = {"min": 0.0, "5%": 0.05, "median": 0.5, "95%": 0.95, "max": 1.0}


def sweep_text(sweep: Outcomes, most_runs: int, width: int) -> str:
    """A row for each run; or if there are too many, the spread of each series."""
    title = counted(len(sweep)) + (f", of which {len(sweep.failures):,} failed" if sweep.failures else "")
    finals = list(islice(_final_values(sweep), _MOST_SERIES + 1))
    if not finals:
        return title
    table, shown = _each_run(sweep, finals, width) if len(sweep) <= most_runs else _spread(finals)
    rest = "\n(more columns are not shown)" if shown < len(finals) else ""
    return f"{title}. Values at time {sweep.time[-1]:.10g}:\n{table}{rest}"


def failures_text(sweep: Outcomes) -> str:
    """The first failures, each with its run's values and its cause."""
    failed = len(sweep.failures)
    lines = ["every run failed" if failed == len(sweep) else f"{failed:,} of {counted(len(sweep))} failed"]
    for run, error in islice(sweep.failures.items(), _FAILURES_SHOWN):
        values = [f"{name}={column[run]:.15g}" for name, column in islice(parameter_columns(sweep.parameters), 8)]
        values += [f"seed {sweep.seeds[run]}"] if sweep.replicates else []
        cause = str(error) if len(lines) == 1 else str(error).partition("\n")[0]
        lines.append(f"run {run} ({', '.join(values)}): {cause}")
    if failed > _FAILURES_SHOWN:
        lines.append(f"and {failed - _FAILURES_SHOWN:,} more, which JSON results and Sweep.failures list")
    return "\n".join(lines)


def counted(runs: int) -> str:
    return "1 run" if runs == 1 else f"{runs:,} runs"


def cell_text(value: str | float) -> str:
    return " ".join(value.split())[:_CELL_WIDTH] if isinstance(value, str) else figure_text(value)


def _final_values(sweep: Outcomes) -> Iterator[tuple[str, np.ndarray]]:
    """Those that differ between runs first; then single values before vectors, and stocks before the rest."""

    def last(series: Series) -> np.ndarray:
        return sweep.constants[:, series.start :][:, : series.width] if series.constant else sweep.block(series)[:, -1]

    def dullness(series: Series) -> tuple[bool, ...]:
        return bool((last(series) == last(series)[0]).all()), series.width > 1, series.kind != "stock"

    varied = {name_key(name) for name, _ in parameter_columns(sweep.parameters)}
    for series in sorted(sweep.layout.series, key=dullness):
        for name, values in zip(series.columns, last(series).T, strict=True):
            if series.kind in ("stock", "state") or name_key(name) not in varied:
                yield name, values


def _each_run(sweep: Outcomes, finals: list[tuple[str, np.ndarray]], width: int) -> tuple[str, int]:
    results = {name_key(name) for name, _ in finals}
    columns = [["Run", *map(str, range(len(sweep)))]]
    for name, values in islice(parameter_columns(sweep.parameters), _MOST_SERIES):
        heading = f"{name} (initial)" if name_key(name) in results else name
        columns.append([cell_text(heading), *(figure_text(value, 10) for value in values)])
    if sweep.replicates:
        columns.append(["Seed", *map(str, sweep.seeds)])
    shown = 0
    for name, values in finals[:_MOST_SERIES]:
        cells = [
            cell_text(name),
            *("failed" if run in sweep.failures else cell_text(v) for run, v in enumerate(values)),
        ]
        if shown and sum(2 + max(map(len, column)) for column in (*columns, cells)) > width:
            break
        columns.append(cells)
        shown += 1
    return aligned([list(row) for row in zip(*columns, strict=True)]), shown


def _spread(finals: list[tuple[str, np.ndarray]]) -> tuple[str, int]:
    rows = [["", "mean", *_SPREAD]]
    for name, values in finals[:_MOST_SERIES]:
        if values.dtype != object and (present := values[~np.isnan(values)]).size:
            figures = ((present / len(present)).sum(), *quantiles(present, list(_SPREAD.values())))
            rows.append([cell_text(name), *map(figure_text, figures)])
    return aligned(rows), len(rows) - 1
