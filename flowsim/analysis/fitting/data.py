"""Observations from wherever the user has them: a file, a run, a dict or a pandas DataFrame."""

from __future__ import annotations

import os
from typing import Any

import numpy as np

from flowsim.analysis.compare import Reference, listing
from flowsim.engine.table import Table
from flowsim.errors import FlowsimError
from flowsim.formats.tables import TableOptions, read_time_series
from flowsim.model import name_key


def read_data(data: Any, options: TableOptions, time_column: str | None) -> Reference:
    if isinstance(data, str | os.PathLike):
        time, table = read_time_series(data, options, time_column)
        return Reference(time, list(table), table.read)
    if not hasattr(data, "items"):
        raise FlowsimError(f"the data must be a file's path, a dict of columns or a result, not {type(data).__name__}")
    columns = {str(heading): values for heading, values in data.items()}
    time = _numbers("Time", data.time if isinstance(data, Table) else _take_time(data, columns, time_column), None)
    if np.isnan(time).any():
        raise FlowsimError("every observation needs a time")
    order = np.argsort(time, kind="stable")
    return Reference(time[order], list(columns), lambda heading, _: _numbers(heading, columns[heading], time)[order])


def _take_time(data: Any, columns: dict[str, Any], time_column: str | None) -> Any:
    wanted = name_key(time_column or "time")
    for heading in columns:
        if name_key(heading) == wanted:
            return columns.pop(heading)
    if name_key(str(getattr(getattr(data, "index", None), "name", ""))) == wanted:
        return data.index
    hint = 'Call it "Time", or name it with time_column.'
    raise FlowsimError(f"there is no time column among {listing(list(columns))}", hint=hint)


def _numbers(heading: str, values: Any, time: np.ndarray | None) -> np.ndarray:
    try:
        numbers = np.array(values, dtype=float) if np.asarray(values).dtype.kind not in "mM" else None
    except (TypeError, ValueError, OverflowError):
        numbers = None
    if numbers is None or numbers.ndim != 1 or np.isinf(numbers).any():
        raise FlowsimError(f'"{heading}" must be a list of finite numbers, with None or NaN in its gaps')
    if time is not None and len(numbers) != len(time):
        raise FlowsimError(f'"{heading}" has {len(numbers):,} values for {len(time):,} times')
    return numbers
