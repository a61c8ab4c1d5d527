"""A sweep as a tidy table, with a row for each run and time; and as JSON."""

from __future__ import annotations

import json
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import TextIO

import numpy as np
from pydantic_core import to_json

from flowsim.analysis.outcomes import Outcomes, parameter_columns
from flowsim.engine.gathering import Gathering, common_layout
from flowsim.engine.table import Layout, Table
from flowsim.errors import FlowsimError
from flowsim.formats.results import write_csv
from flowsim.model import name_key

_PART_VALUES = 500_000
_LOOK_AHEAD_VALUES = 4_000_000


def tidy_columns(sweep: Outcomes, part: Table, first_run: int = 0) -> dict[str, np.ndarray]:
    """The rows for `part`, which holds the series of some of the sweep's runs. No heading occurs twice."""
    runs = slice(first_run, first_run + len(part.rows))
    series = {name: values.ravel() for name, values in part.items()}
    kinds = {name_key(column): one.kind for one in part.layout.series for column in one.columns}
    varied = {}
    for name, values in parameter_columns(sweep.parameters):
        kind = kinds.get(name_key(name))
        if kind in ("stock", "state", "flow"):  # its series is not just the value that it was given
            name += " (set)" if kind == "flow" else " (initial)"
        varied[name] = np.repeat(values[runs], len(part.time))
    taken = {*kinds, *map(name_key, varied)}

    def own(heading: str) -> str:
        return f"{heading} (sweep)" if name_key(heading) in taken else heading

    columns = {own("Run"): np.repeat(np.arange(runs.start, runs.stop), len(part.time))} | varied
    if sweep.replicates:
        columns[own("Seed")] = np.repeat(sweep.seeds[runs], len(part.time))
    columns[own("Time")] = np.tile(part.time, len(part.rows))
    given = set(map(name_key, varied))
    return columns | {name: values for name, values in series.items() if name_key(name) not in given}


def write_tidy_csv(stream: TextIO, sweep: Outcomes, parts: Iterable[Table]) -> None:
    """Write consecutive parts as they come. If no run has any series, nothing is written."""
    layout, every_part = _look_ahead(iter(parts))
    first_run = 0
    for part in every_part if layout.series else ():
        columns = tidy_columns(sweep, _laid_out(part, layout), first_run)
        write_csv(stream, [] if first_run else list(columns), columns.values())
        first_run += len(part.rows)


def in_parts(sweep: Table) -> Iterator[Table]:
    """So that writing needs little more memory than the results have."""
    size = max(1, _PART_VALUES // (len(sweep.time) * (1 + len(sweep.layout.columns))))
    for start in range(0, len(sweep.rows), size):
        runs = slice(start, start + size)
        texts = {name: values[runs] for name, values in sweep.texts.items()}
        yield Table(sweep.time, sweep.layout, sweep.rows[runs], sweep.constants[runs], texts)


def write_sweep_json(stream: TextIO, sweep: Outcomes) -> None:
    """As for one run, but each series is a list of runs. NaN becomes null."""

    def write_array(lead: str, values: np.ndarray) -> None:
        step = max(1, _PART_VALUES * len(values) // values.size)
        for start in range(0, len(values), step):
            items = to_json(values[start : start + step].tolist(), inf_nan_mode="null").decode()[1:-1]
            stream.write(f",{items}" if start else f"{lead}[{items}")
        stream.write("]")

    write_array('{"time": ', sweep.time)
    for key, arrays in (("parameters", sweep.parameters.items()), ("series", sweep.items())):
        stream.write(f',\n "{key}": {{')
        for index, (name, values) in enumerate(arrays):
            write_array(f"{',' if index else ''}\n  {json.dumps(name)}: ", values)
        stream.write("}")
    write_array(f',\n "seed": {sweep.seed},\n "seeds": ', sweep.seeds)
    failures = [{"run": run, "cause": str(error)} for run, error in sweep.failures.items()]
    stream.write(f',\n "failures": {json.dumps(failures)}}}\n')


def _look_ahead(parts: Iterator[Table]) -> tuple[Layout, Iterator[Table]]:
    """The headings come first, but runs may differ in their vectors' items, and one that fails has none."""
    layout, seen, values = Layout([]), [], 0
    for part in parts:
        seen.append(part)
        if part.layout.series:
            layout = common_layout(layout, part.layout)
            values += len(part.rows) * len(part.time) * len(layout.columns)
        if values > _LOOK_AHEAD_VALUES:
            break
    return layout, chain(seen, parts)


def _laid_out(part: Table, layout: Layout) -> Table:
    gathering = Gathering(part.time, len(part.rows), layout)
    gathering.put(slice(None), part)
    if gathering.table().layout.columns != layout.columns:
        cause = "later runs have vector items that the first runs lacked, and the file has no columns for them"
        raise FlowsimError(cause, hint="Put the runs with the longest vectors first, or keep less with --only.")
    return gathering.table()
