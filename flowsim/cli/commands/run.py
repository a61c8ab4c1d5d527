"""`flowsim run`"""

import shutil
import sys
from pathlib import Path
from typing import Annotated

import typer

from flowsim.cli import options
from flowsim.cli.table_options import Encoding
from flowsim.cli.terminal import results_stream, say, show

_TERMINAL_ROWS = 40


def command(
    model: options.ModelFile,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="FILE", help="Write the results: .csv or .json.")
    ] = None,
    values: options.Set = None,
    scenario: options.Scenario = None,
    only: options.Only = None,
    plot: options.Plot = None,
    kind: Annotated[
        str | None, typer.Option("--kind", metavar="KIND", help="For --plot: lines, phase, bars, pyramid or heatmap.")
    ] = None,
    times: Annotated[
        list[float] | None, typer.Option("--at", metavar="T", help="A time that bars or pyramids show. Repeatable.")
    ] = None,
    log: Annotated[bool, typer.Option("--log", help="Plot on a logarithmic scale.")] = False,
    method: options.Method = None,
    rtol: Annotated[
        float | None, typer.Option("--rtol", metavar="X", help="The adaptive method's relative tolerance: 1e-9.")
    ] = None,
    atol: Annotated[
        float | None, typer.Option("--atol", metavar="X", help="Its absolute tolerance: 1e-12 at most.")
    ] = None,
    start: options.Start = None,
    length: options.Length = None,
    dt: options.Dt = None,
    save_every: options.SaveEvery = None,
    seed: options.Seed = None,
    backend: options.Backend = "auto",
    as_json: options.Json = False,
    encoding: Encoding = None,
) -> None:
    """Simulate a model. With no -o, a terminal gets a table and a pipe gets CSV."""
    from flowsim.api.model import simulator_of
    from flowsim.api.result import results_format, write_table
    from flowsim.errors import FlowsimError
    from flowsim.views.table_text import table_text

    if plot is None and (kind or times or log):
        raise FlowsimError("--kind, --at and --log describe a picture", hint="Add --plot FILE.")
    if output is not None:
        results_format(output)
    loaded = options.open_model(model, output, plot=plot, encoding=encoding)
    simulator_of(loaded).single_use = True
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
        rtol=rtol,
        atol=atol,
    )
    if plot is not None:
        result.plot(plot, only=only or (), kind=kind, times=times or (), log=log)
    if output is not None:
        result.save(output)
    elif sys.stdout.isatty() and not as_json:
        text = table_text(result, _TERMINAL_ROWS, shutil.get_terminal_size().columns)
        show(text)
        if text.endswith(("rows)", "columns)")):
            say("Choose columns with --only NAME, or write everything with -o FILE.csv.")
    else:
        write_table(result, *results_stream(as_json))
