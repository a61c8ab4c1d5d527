"""`flowsim.Result`."""

from __future__ import annotations

import io
import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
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
        pandas = import_pandas()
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
        from flowsim.views.figures import saved
        from flowsim.views.plots import plot_run

        return saved(plot_run(self, self._document, only, kind=kind, times=times, log=log), path)

    def save(self, path: FilePath) -> None:
        """Write a .csv or .json file."""
        with results_file(path) as (stream, kind):
            write_table(self, stream, kind)

    def __repr__(self) -> str:
        return table_text(self, most_rows=12, width=120)

    def _repr_html_(self) -> str:
        return preformatted(repr(self))


def results_format(path: FilePath) -> str:
    suffix = os.path.splitext(path)[1].lower()
    if suffix not in (".csv", ".json", ""):
        raise FlowsimError(f'there is no results format "{suffix}"', file=os.fspath(path), hint="Use .csv or .json.")
    return suffix[1:] or "csv"


@contextmanager
def results_file(path: FilePath) -> Iterator[tuple[TextIO, str]]:
    """A stream that replaces `path` if the block succeeds, and the format that the name asks for."""
    kind = results_format(path)
    with replacing(path) as file:
        stream = io.TextIOWrapper(file, "utf-8", "backslashreplace", newline="")
        yield stream, kind
        stream.detach()


def write_table(table: Table, stream: TextIO, kind: str) -> None:
    if kind == "json":
        write_json(stream, table.time, table.items())
    else:
        write_csv(stream, ["Time", *table.columns], [table.time, *(values for _, values in table.items())])


def import_pandas() -> Any:
    try:
        import pandas
    except ImportError:
        raise FlowsimError("to_pandas needs pandas", hint="Install it with: pip install pandas") from None
    return pandas
