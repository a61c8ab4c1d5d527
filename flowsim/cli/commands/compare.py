"""`flowsim compare`"""

import json
from typing import Annotated

import typer

from flowsim.cli import options, table_options
from flowsim.cli.terminal import show

_DIFFERENT = 1


def command(
    model: options.ModelFile,
    reference: Annotated[
        str,
        typer.Argument(
            metavar="REFERENCE", help="Insight Maker's table download, any CSV or xlsx with times, or JSON results."
        ),
    ],
    rtol: Annotated[
        float | None, typer.Option("--rtol", metavar="X", help="Relative tolerance; 1e-6 if not given.")
    ] = None,
    atol: Annotated[
        float | None, typer.Option("--atol", metavar="X", help="Absolute tolerance; 1e-9 if not given.")
    ] = None,
    plot: options.Plot = None,
    as_json: options.Json = False,
    values: options.Set = None,
    scenario: options.Scenario = None,
    only: options.Only = None,
    method: options.Method = None,
    start: options.Start = None,
    length: options.Length = None,
    dt: options.Dt = None,
    save_every: options.SaveEvery = None,
    seed: options.Seed = None,
    backend: options.Backend = "auto",
    time_column: table_options.TimeColumn = None,
    delimiter: table_options.Delimiter = None,
    decimal: table_options.DecimalMark = None,
    encoding: table_options.Encoding = None,
    sheet: table_options.Sheet = None,
) -> None:
    """Run a model and show where it parts from a reference.

    A value matches when |model - reference| <= atol + rtol * |reference|. The exit status is 0 for a match, 1 for a
    difference, and 2 for bad input or nothing in common.
    """
    from flowsim.analysis.compare import ATOL, RTOL
    from flowsim.api.compare import compare
    from flowsim.formats.output import refuse_overwrite

    refuse_overwrite(plot, reference)
    loaded = options.open_model(model, plot=plot, encoding=encoding)
    result = loaded.run(
        options.assignments(loaded, values),
        only or None,
        backend,
        seed,
        scenario=scenario,
        method=method,
        start=start,
        length=length,
        dt=dt,
        save_every=save_every,
    )
    comparison = compare(
        result,
        reference,
        rtol=RTOL if rtol is None else rtol,
        atol=ATOL if atol is None else atol,
        time_column=time_column,
        delimiter=delimiter,
        decimal=decimal,
        encoding=encoding,
        sheet=sheet,
    )
    if plot is not None:
        comparison.plot(plot)
    show(json.dumps(comparison.to_dict(), indent=2) if as_json else str(comparison))
    if not comparison.matches:
        raise typer.Exit(_DIFFERENT)
