"""`flowsim.Sweep`."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, TextIO

import numpy as np

from flowsim.analysis.outcomes import BANDS, Outcomes, checked_levels, quantiles
from flowsim.api.result import import_pandas, results_file
from flowsim.errors import FlowsimError
from flowsim.formats.text import FilePath
from flowsim.model import Document
from flowsim.views.report_text import preformatted
from flowsim.views.sweep_table import in_parts, tidy_columns, write_sweep_json, write_tidy_csv
from flowsim.views.sweep_text import sweep_text

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Sweep(Outcomes):
    """Many runs. `runs["Prey"]` has a row for each run and a column for each of `runs.time`.

    `parameters` and `seeds` say what each run was given. A run in `failures` is NaN throughout.
    """

    _document: Document = field(repr=False)

    def quantiles(self, name: str, levels: float | Sequence[float] = BANDS) -> np.ndarray:
        """A row for each level and a column for each time, among the runs that got that far."""
        values = self[name]
        if values.dtype == object:
            raise FlowsimError(f'"{name}" is text, which has no quantiles')
        return quantiles(values, checked_levels(levels))

    def to_pandas(self) -> Any:
        """A DataFrame with a row for each run and time, as in the CSV file."""
        return import_pandas().DataFrame(tidy_columns(self._with_series(), self))

    def plot(
        self, path: FilePath | None = None, *, only: Sequence[str] = (), kind: str | None = None, log: bool = False
    ) -> Figure:
        """Draw the named series, else those that the model favours; and save them if given a path.

        `kind` is fan or lines, through time; or outcome (against the parameters) or histogram, of the last values.
        """
        from flowsim.views.figures import saved
        from flowsim.views.sweep_plot import plot_sweep

        names = [only] if isinstance(only, str) else only
        return saved(plot_sweep(self._with_series(), self._document, names, kind, log), path)

    def save(self, path: FilePath) -> None:
        """Write a .csv or .json file."""
        with results_file(path) as (stream, kind):
            write_sweep(self._with_series(), stream, kind)

    def _with_series(self) -> Sweep:
        if not self.layout.series:
            raise FlowsimError("this sweep holds no series", hint="With output=, they go to the file instead.")
        return self

    def __repr__(self) -> str:
        return sweep_text(self, most_runs=12, width=120)

    def _repr_html_(self) -> str:
        return preformatted(repr(self))


def write_sweep(sweep: Sweep, stream: TextIO, kind: str) -> None:
    if kind == "json":
        write_sweep_json(stream, sweep)
    else:
        write_tidy_csv(stream, sweep, in_parts(sweep))
