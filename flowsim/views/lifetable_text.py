"""A life table's figures as text."""

from __future__ import annotations

from flowsim.analysis.lifetable.figures import Figures
from flowsim.views.report_text import aligned, figure_text


def life_table_text(table: Figures) -> str:
    if table.age is None:
        source = f"Read as a projection matrix of {len(table.survival)} classes; times are in steps."
        labels = ["class", *(table.stage or ())]
        headings = ["survival", "fecundity", "reproductive value", "stable share"]
    else:
        source = "Columns: " + "; ".join(f"{role} from {column}" for role, column in table.columns.items()) + "."
        labels = ["x", *(f"{age:.10g}" for age in table.age)]
        headings = ["l(x)", "g(x)", "deaths", "b(x)", "V(x)", "V(x), exact r", "stable share"]
    arrays = [table.survivorship, table.survival, table.deaths, table.fecundity, table.reproductive_value]
    arrays += [table.reproductive_value_exact, table.stable_distribution]
    present = [array for array in arrays if array is not None]
    columns = [[heading, *map(figure_text, array)] for heading, array in zip(headings, present, strict=True)]
    summary = {
        "Net reproductive rate R0": table.R0,
        "Generation time G": table.generation_time,
        "Life expectancy": table.life_expectancy,
        "r, approximate (ln R0 / G)": table.r_approximate,
        "r, exact (Euler-Lotka)": table.r,
        "Growth factor lambda": table.lambda_,
    }
    parts = [
        f"{table.name}\n{source}",
        aligned(list(zip(labels, *columns, strict=True))),
        aligned([(label, figure_text(value, 7)) for label, value in summary.items()]),
        "\n".join(f"Note: {note}" for note in table.notes),
    ]
    return "\n\n".join(filter(None, parts))
