"""`flowsim sweep`"""

from __future__ import annotations

import shutil
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from flowsim.cli import options
from flowsim.cli.table_options import DecimalMark, Delimiter, Encoding, Sheet
from flowsim.cli.terminal import results_stream, say, show
from flowsim.cli.vary import sweep_values
from flowsim.errors import FlowsimError

if TYPE_CHECKING:
    from flowsim.api.sweep import Sweep
    from flowsim.api.sweeper import Sweeper

_TERMINAL_ROWS = 40
_VARY_HELP = "A list (1,2,5), steps (0:100:10), a range (0:100) or a distribution (normal(50,5)). Repeatable."


def _flag(name: str, metavar: str, text: str, *short: str) -> Any:
    return typer.Option(name, *short, metavar=metavar, help=text)


def command(
    model: options.ModelFile,
    vary: Annotated[list[str] | None, _flag("--vary", "NAME=VALUES", _VARY_HELP)] = None,
    sets: Annotated[
        Path | None, _flag("--sets", "FILE", "A CSV or xlsx table with a row of values for each run.")
    ] = None,
    samples: Annotated[
        int | None, _flag("--samples", "N", "How many sets to draw from ranges and distributions.")
    ] = None,
    sampling: Annotated[
        str | None, _flag("--sampling", "HOW", "lhs (Latin hypercube; the default), sobol or random.")
    ] = None,
    replicates: Annotated[int | None, _flag("--replicates", "N", "Run each set with so many different seeds.")] = None,
    output: Annotated[Path | None, _flag("--output", "FILE", "Write the results: .csv or .json.", "-o")] = None,
    only: options.Only = None,
    save: Annotated[str, _flag("--save", "WHICH", "The times to keep: all or last.")] = "all",
    quantiles: Annotated[
        str | None, _flag("--quantiles", "LIST", "Give bands in place of runs: 0.05,0.5,0.95.")
    ] = None,
    plot: options.Plot = None,
    kind: Annotated[str | None, _flag("--kind", "KIND", "For --plot: fan, lines, outcome or histogram.")] = None,
    log: Annotated[bool, typer.Option("--log", help="Plot on a logarithmic scale.")] = False,
    values: options.Set = None,
    scenario: options.Scenario = None,
    method: options.Method = None,
    start: options.Start = None,
    length: options.Length = None,
    dt: options.Dt = None,
    save_every: options.SaveEvery = None,
    seed: options.Seed = None,
    backend: options.Backend = "auto",
    workers: Annotated[int | None, _flag("--workers", "N", "How many cores to use, if not all.")] = None,
    scheduler: Annotated[str | None, _flag("--scheduler", "ADDRESS", "Run on this Dask cluster.")] = None,
    as_json: options.Json = False,
    delimiter: Delimiter = None,
    decimal: DecimalMark = None,
    encoding: Encoding = None,
    sheet: Sheet = None,
) -> None:
    """Run a model many times: over a grid, a table of parameter sets, samples or replicates.

    With no -o, a terminal gets a summary and a pipe gets CSV, with a row for each run and time.
    """
    from flowsim.analysis.parameter_file import read_sets
    from flowsim.api.model import simulator_of
    from flowsim.api.result import results_format
    from flowsim.api.sweeper import Sweeper
    from flowsim.formats.output import refuse_overwrite
    from flowsim.formats.tables import TableOptions

    if not (vary or sets or replicates is not None):
        raise FlowsimError("there is nothing to sweep", hint="Add --vary NAME=VALUES, --sets FILE or --replicates N.")
    if plot is None and (kind or log):
        raise FlowsimError("--kind and --log describe a picture", hint="Add --plot FILE.")
    if plot is not None:
        from flowsim.views.sweep_plot import checked_kind

        kind = checked_kind(kind)
    if output is not None:
        results_format(output)
    for written in (output, plot):
        refuse_overwrite(written, sets)
    levels = None if quantiles is None else _levels(quantiles)
    loaded = options.open_model(model, output, plot=plot, encoding=encoding)
    table_options = TableOptions(delimiter, decimal, encoding, sheet)
    summarised = output is None and sys.stdout.isatty() and not as_json
    only_last_is_shown = summarised and not levels and (plot is None or kind in ("outcome", "histogram"))
    sweeper = Sweeper.of(
        loaded,
        sweep_values(loaded, vary, sampled=samples is not None),
        only or None,
        "last" if only_last_is_shown and save == "all" else save,
        sets=None if sets is None else read_sets(sets, simulator_of(loaded).plan, table_options),
        grid=True,
        samples=samples,
        sampling=sampling,
        replicates=replicates,
        seed=seed,
        backend=backend,
        workers=workers,
        client=scheduler,
        params=options.assignments(loaded, values),
        scenario=scenario,
        method=method,
        start=start,
        length=length,
        dt=dt,
        save_every=save_every,
    )
    if plot is None and not levels and not summarised:
        _stream(sweeper, output, as_json)
    else:
        sweep = sweeper.keep()
        if plot is not None:
            sweep.plot(plot, only=only or (), kind=kind, log=log)
        if summarised:
            _summarise(sweep, levels)
        else:
            _write(sweep, levels, output, as_json)
    if seed is None and (samples or replicates):
        say(f"To repeat this sweep, add --seed {sweeper.runs.seed.number}")


def _levels(text: str) -> list[float]:
    from flowsim.analysis.outcomes import checked_levels

    return list(dict.fromkeys(checked_levels(text.split(",")).tolist()))


def _stream(sweeper: Sweeper, output: Path | None, as_json: bool) -> None:
    with _destination(output, as_json) as (stream, kind):
        sweeper.write(stream, kind)


def _write(sweep: Sweep, levels: list[float] | None, output: Path | None, as_json: bool) -> None:
    from flowsim.analysis.outcomes import band_table
    from flowsim.api.result import write_table
    from flowsim.api.sweep import write_sweep

    with _destination(output, as_json) as (stream, kind):
        if levels:
            write_table(band_table(sweep, levels), stream, kind)
        else:
            write_sweep(sweep, stream, kind)


def _destination(output: Path | None, as_json: bool) -> Any:
    from contextlib import nullcontext

    from flowsim.api.result import results_file

    return nullcontext(results_stream(as_json)) if output is None else results_file(output)


def _summarise(sweep: Sweep, levels: list[float] | None) -> None:
    from flowsim.analysis.outcomes import band_table
    from flowsim.views.sweep_text import sweep_text
    from flowsim.views.table_text import table_text

    width = shutil.get_terminal_size().columns
    if levels:
        show(table_text(band_table(sweep, levels), _TERMINAL_ROWS, width))
    else:
        show(sweep_text(sweep, _TERMINAL_ROWS, width))
    say("Choose columns with --only NAME, or write everything with -o FILE.csv.")
