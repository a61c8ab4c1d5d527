"""What the runs of a sweep gave, and how it is spread among them."""

from __future__ import annotations

import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from flowsim.engine.table import Layout, Table
from flowsim.errors import FlowsimError

BANDS = (0.05, 0.25, 0.5, 0.75, 0.95)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Outcomes(Table):
    parameters: dict[str, np.ndarray]  # each run's values of what was varied
    seed: int  # repeats the whole sweep
    seeds: np.ndarray  # each repeats one run
    replicates: int | None
    failures: dict[int, FlowsimError]  # by run
    backend: str

    def __len__(self) -> int:
        return len(self.seeds)


def parameter_columns(parameters: dict[str, np.ndarray]) -> Iterator[tuple[str, np.ndarray]]:
    """A vector gives a column for each item."""
    for name, values in parameters.items():
        if values.ndim == 1:
            yield name, values
        else:
            yield from ((f"{name}[{item}]", column) for item, column in enumerate(values.T, 1))


def checked_levels(levels: Any) -> np.ndarray:
    try:
        array = np.asarray(levels, dtype=float)
    except (TypeError, ValueError):
        array = np.empty(0)
    if not array.size or array.ndim > 1 or not ((array >= 0) & (array <= 1)).all():
        raise FlowsimError("quantiles must be numbers from 0 to 1, such as 0.05, 0.5, 0.95")
    return array


def quantiles(values: np.ndarray, levels: Any) -> np.ndarray:
    """Over the first axis, among the runs that have a value there."""
    missing = np.isnan(values).reshape(len(values), -1)
    failed = missing.all(axis=1)
    if failed.all():
        return np.full(np.shape(levels) + values.shape[1:], np.nan)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)  # times that no run reached
        quantile: Any = np.nanquantile if missing[~failed].any() else np.quantile
        return quantile(values[~failed], levels, axis=0, overwrite_input=True)


def band_table(outcomes: Table, levels: Sequence[float]) -> Table:
    """A table like one run's, with series such as `Prey 5%`. Text has no quantiles, and is left out."""
    series, blocks, start = [], [np.empty((len(outcomes.time), 0))], 0
    for one in outcomes.layout.series:
        if one.name not in outcomes.texts:
            for level, block in zip(levels, quantiles(outcomes.block(one), levels), strict=True):
                series.append(replace(one, name=f"{one.name} {100 * level:.10g}%", start=start, constant=False))
                blocks.append(block)
                start += one.width
    return Table(outcomes.time, Layout(series), np.concatenate(blocks, axis=1), np.empty(0))
