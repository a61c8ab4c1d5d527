"""`flowsim lifetable`."""

from __future__ import annotations

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from flowsim.cli import options
from flowsim.cli.table_options import DecimalMark, Delimiter, Encoding, Sheet
from flowsim.cli.terminal import say, show
from flowsim.errors import FlowsimError

if TYPE_CHECKING:
    from flowsim.api.lifetable import LifeTable


def _column(holds: str) -> Any:
    return typer.Option(metavar="COLUMN", help=f"The column of {holds}.")


def command(
    file: Annotated[str, typer.Argument(metavar="FILE", help="A CSV or xlsx file, or a bundled life table's name.")],
    plot: options.Plot = None,
    as_json: options.Json = False,
    to_model: Annotated[Path | None, typer.Option(metavar="OUT.json", help="Write the matching model.")] = None,
    carrying_capacity: Annotated[
        float | None, typer.Option(metavar="K", help="Make that model level off at this total.")
    ] = None,
    table: Annotated[str | None, typer.Option(metavar="NAME", help="One of several tables, by name or number.")] = None,
    age: Annotated[str | None, _column("ages, by heading, letter or number")] = None,
    survivors: Annotated[str | None, _column("numbers still alive, S(x)")] = None,
    survivorship: Annotated[str | None, _column("shares of the cohort still alive, l(x)")] = None,
    survival: Annotated[str | None, _column("survival from each age to the next, g(x)")] = None,
    fecundity: Annotated[str | None, _column("offspring per head, b(x)")] = None,
    matrix: Annotated[bool, typer.Option("--matrix", help="The file is a Leslie or stage matrix.")] = False,
    delimiter: Delimiter = None,
    decimal: DecimalMark = None,
    encoding: Encoding = None,
    sheet: Sheet = None,
) -> None:
    """Work out R0, generation time, growth rate and more from a life table or a projection matrix."""
    from flowsim.api.lifetable import life_tables
    from flowsim.formats.bundled import locate
    from flowsim.formats.output import refuse_overwrite

    if carrying_capacity is not None and to_model is None:
        raise FlowsimError("--carrying-capacity belongs to a model", hint="Add --to-model OUT.json.")
    path = locate(file, ".csv")
    refuse_overwrite(plot, path)
    refuse_overwrite(to_model, path)
    tables = life_tables(
        path,
        age=age,
        survivors=survivors,
        survivorship=survivorship,
        survival=survival,
        fecundity=fecundity,
        matrix=matrix,
        delimiter=delimiter,
        decimal=decimal,
        encoding=encoding,
        sheet=sheet,
    )
    try:
        tables = tables if table is None else [_one(tables, table)]
        model = None if to_model is None else _one(tables, None).to_model(carrying_capacity)
    except FlowsimError as error:
        raise error.locate(file=file) from None
    if plot is not None:
        from flowsim.views.figures import save_figure
        from flowsim.views.lifetable_plot import plot_life_tables

        save_figure(plot_life_tables(tables), plot)
    if model is not None and to_model is not None:
        say("\n".join([*model.save(to_model), f"wrote {to_model}"]))
    if as_json:
        show(json.dumps({"tables": [one.to_dict() for one in tables]}, indent=2))
    else:
        show("\n\n\n".join(map(str, tables)))


def _one(tables: list[LifeTable], wanted: str | None) -> LifeTable:
    from flowsim.model import name_key

    if wanted is None:
        found = tables
    else:
        found = [table for table in tables if name_key(table.name) == name_key(wanted)]
        found = found or [table for number, table in enumerate(tables, 1) if str(number) == wanted.strip()]
    if len(found) == 1:
        return found[0]
    listed = ", ".join(f'{number} "{table.name}"' for number, table in enumerate(tables, 1))
    cause = f"there are {len(found)} tables to choose from" if found else f'there is no table "{wanted}"'
    raise FlowsimError(cause, hint=f"Choose with --table, by name or number: {listed}.")
