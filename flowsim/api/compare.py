"""`flowsim.compare`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from flowsim.analysis.compare import ATOL, RTOL, Differences, Reference, check_tolerances, find_differences
from flowsim.engine.table import Table
from flowsim.errors import FlowsimError
from flowsim.formats.tables import TableOptions, read_time_series
from flowsim.formats.text import FilePath
from flowsim.views.compare_text import comparison_text
from flowsim.views.report_text import for_json, preformatted

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from flowsim.api.model import Model

_SERIES_KEYS = ("name", "heading", "max_absolute_error", "max_relative_error", "first_difference")
_LEFT_OUT_KEYS = ("unmatched_series", "unmatched_times", "unchecked_series", "unchecked_times", "empty_cells")


class Comparison(Differences):
    """How a run differs from a reference. It is true when they match; print it for the report."""

    def __bool__(self) -> bool:
        return self.matches

    def to_dict(self) -> dict[str, Any]:
        """What `flowsim compare --json` prints."""
        series = [{key: getattr(one, key) for key in _SERIES_KEYS} for one in self.series]
        verdict = {"matches": self.matches, "rtol": self.rtol, "atol": self.atol, "times_compared": len(self.times)}
        return for_json(verdict | {"series": series} | {key: getattr(self, key) for key in _LEFT_OUT_KEYS})

    def plot(self, path: FilePath | None = None) -> Figure:
        """Draw the overlay and residuals of the first series to differ, and save them if given a path."""
        from flowsim.views.compare_plot import plot_comparison
        from flowsim.views.figures import saved

        return saved(plot_comparison(self), path)

    def __repr__(self) -> str:
        return comparison_text(self)

    def _repr_html_(self) -> str:
        return preformatted(repr(self))


def compare(
    model: Model | Table | FilePath,
    reference: Table | FilePath,
    *,
    rtol: float = RTOL,
    atol: float = ATOL,
    time_column: str | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> Comparison:
    """Compare a model, its file or its result with a table, a JSON results file or another result.

    A value matches when |model − reference| ≤ atol + rtol·|reference|. Having nothing in common is an error.
    """
    check_tolerances(rtol, atol)
    if isinstance(reference, Table):
        file, values = None, dict(reference.items())
        theirs = Reference(reference.time, list(values), lambda name, _: values[name])
    else:
        time, columns = read_time_series(reference, TableOptions(delimiter, decimal, encoding, sheet), time_column)
        file, theirs = str(reference), Reference(time, list(columns), columns.read)
    run = _result_of(model, encoding)
    try:
        return Comparison(**vars(find_differences(run, theirs, rtol, atol)))
    except FlowsimError as error:
        raise error.locate(file=file) from None


def _result_of(model: Model | Table | FilePath, encoding: str | None) -> Table:
    if isinstance(model, Table):
        return model
    from flowsim.api.model import Model, load

    return (model if isinstance(model, Model) else load(model, encoding=encoding)).run()
