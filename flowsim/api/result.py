"""`flowsim.Result`."""

from __future__ import annotations

import io
import os
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, TextIO

from flowsim.engine.table import Table
from flowsim.errors import FlowsimError
from flowsim.formats.output import replacing
from flowsim.formats.results import write_csv, write_json
from flowsim.formats.text import FilePath
from flowsim.model import Document
from flowsim.views.report_text import preformatted
from flowsim.views.table_text import table_text

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result(Table):
    """One run. `result.time` and `result["Prey"]` are NumPy arrays, and `result.columns` lists the names."""

    backend: str  # "native" or "interpreter"
    _document: Document = field(repr=False)

    def to_pandas(self) -> Any:
        """A DataFrame with a row for each time."""
        try:
            import pandas
        except ImportError:
            raise FlowsimError("to_pandas needs pandas", hint="Install it with: pip install pandas") from None
        return pandas.DataFrame(dict(self.items()), index=pandas.Index(self.time, name="Time"))

    def plot(
        self,
        path: FilePath | None = None,
        *,
        only: Sequence[str] = (),
        kind: str | None = None,
        times: Sequence[float] = (),
        log: bool = False,
    ) -> Figure:
        """Draw the named series, else the model's visualizations, else its stocks; and save them if given a path.

        `kind` is lines, phase, bars, pyramid or heatmap. `times` are the moments that bars and pyramids show.
        """
        from flowsim.views.figures import save_figure
        from flowsim.views.plots import plot_run

        figure = plot_run(self, self._document, only, kind=kind, times=times, log=log)
        if path is not None:
            save_figure(figure, path)
        return figure

    def save(self, path: FilePath) -> None:
        """Write a .csv or .json file."""
        kind = results_format(path)
        with replacing(path) as file:
            stream = io.TextIOWrapper(file, "utf-8", "backslashreplace", newline="")
            write_table(self, stream, kind)
            stream.detach()

    def __repr__(self) -> str:
        return table_text(self, most_rows=12, width=120)

    def _repr_html_(self) -> str:
        return preformatted(repr(self))


def results_format(path: FilePath) -> str:
    suffix = os.path.splitext(path)[1].lower()
    if suffix not in (".csv", ".json", ""):
        raise FlowsimError(f'there is no results format "{suffix}"', file=os.fspath(path), hint="Use .csv or .json.")
    return suffix[1:] or "csv"


def write_table(table: Table, stream: TextIO, kind: str) -> None:
    if kind == "json":
        write_json(stream, table.time, table.items())
    else:
        write_csv(stream, ["Time", *table.columns], [table.time, *(values for _, values in table.items())])
