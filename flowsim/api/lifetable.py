"""`flowsim.life_tables`."""

from __future__ import annotations

from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Any

from flowsim.analysis.lifetable.cohort import Cohort
from flowsim.analysis.lifetable.figures import Figures
from flowsim.analysis.lifetable.matrix import Projection
from flowsim.analysis.lifetable.model import age_class_model, stage_model
from flowsim.analysis.lifetable.read import read_life_tables
from flowsim.formats.bundled import locate
from flowsim.formats.tables import TableOptions
from flowsim.formats.text import FilePath
from flowsim.views.lifetable_text import life_table_text
from flowsim.views.report_text import for_json, preformatted

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from flowsim.api.model import Model


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class LifeTable(Figures):
    """The figures of one life table or projection matrix. Print it for the whole report."""

    _source: Cohort | Projection

    def to_dict(self) -> dict[str, Any]:
        """What `flowsim lifetable --json` prints for this table."""
        values = {field.name.rstrip("_"): getattr(self, field.name) for field in fields(Figures)}
        return for_json({key: value for key, value in values.items() if value is not None})

    def to_model(self, carrying_capacity: float | None = None) -> Model:
        """The model that grows at this table's λ, or that levels off at `carrying_capacity`."""
        from flowsim.api.model import Model

        if isinstance(self._source, Cohort):
            return Model(age_class_model(self._source, carrying_capacity))
        return Model(stage_model(self._source, carrying_capacity))

    def plot(self, path: FilePath | None = None) -> Figure:
        """Draw the survivorship and fecundity curves, and save them if given a path."""
        from flowsim.views.figures import saved
        from flowsim.views.lifetable_plot import plot_life_tables

        return saved(plot_life_tables([self]), path)

    def __str__(self) -> str:
        return life_table_text(self)

    def __repr__(self) -> str:
        return f"<LifeTable {self.name!r}: R0={self.R0:.6g}, lambda_={self.lambda_:.6g}>"

    def _repr_html_(self) -> str:
        return preformatted(str(self))


def life_tables(
    path: FilePath,
    *,
    age: str | int | None = None,
    survivors: str | int | None = None,
    survivorship: str | int | None = None,
    survival: str | int | None = None,
    fecundity: str | int | None = None,
    matrix: bool = False,
    delimiter: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> list[LifeTable]:
    """Every life table, or projection matrix, in a CSV or xlsx file or a bundled example.

    `age` to `fecundity` name a column by heading, letter or number, where the headings do not say.
    """
    roles = {"age": age, "survivors": survivors, "survivorship": survivorship, "survival": survival}
    named = {role: str(column) for role, column in (roles | {"fecundity": fecundity}).items() if column is not None}
    options = TableOptions(delimiter, decimal, encoding, sheet)
    sources = read_life_tables(locate(path, ".csv"), options, named, matrix)
    return [LifeTable(**vars(source.figures()), _source=source) for source in sources]
