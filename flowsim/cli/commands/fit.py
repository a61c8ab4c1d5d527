"""`flowsim fit`"""

import json
from pathlib import Path
from typing import Annotated

import typer

from flowsim.cli import options, vary
from flowsim.cli.table_options import DecimalMark, Delimiter, Encoding, Sheet, TimeColumn
from flowsim.cli.terminal import say, show
from flowsim.errors import FlowsimError

_FOR_DATA = ("only", "noise", "confidence", "time_column", "delimiter", "decimal", "sheet")
_FOR_A_GOAL = ("statistic", "at")


def command(
    context: typer.Context,
    model: options.ModelFile,
    data: Annotated[
        str | None,
        typer.Argument(metavar="[DATA]", help="Observations: a time column, and series named as in the model."),
    ] = None,
    ranges: options.Ranges = None,
    only: Annotated[
        list[str] | None, typer.Option("--only", metavar="NAME", help="Fit only this series of the data. Repeatable.")
    ] = None,
    noise: Annotated[
        str, typer.Option(metavar="KIND", help="additive, or proportional to fit the logarithms.")
    ] = "additive",
    confidence: options.Confidence = 0.95,
    maximize: Annotated[str | None, typer.Option(metavar="NAME", help="Fit no data: make this output largest.")] = None,
    minimize: Annotated[
        str | None, typer.Option(metavar="NAME", help="Fit no data: make this output smallest.")
    ] = None,
    statistic: options.Statistic = None,
    at: options.At = None,
    population: Annotated[
        int | None, typer.Option(metavar="N", help="Runs in each generation of the search. More is more thorough.")
    ] = None,
    plot: options.Plot = None,
    save_scenario: Annotated[
        Path | None, typer.Option(metavar="OUT.json", help="Write a copy of the model with the result as a scenario.")
    ] = None,
    scenario_name: Annotated[str, typer.Option(metavar="NAME", help="What that scenario is called.")] = "Fit",
    as_json: options.Json = False,
    values: options.Set = None,
    scenario: options.Scenario = None,
    method: options.Method = None,
    start: options.Start = None,
    length: options.Length = None,
    dt: options.Dt = None,
    seed: options.Seed = None,
    backend: options.Backend = "auto",
    time_column: TimeColumn = None,
    delimiter: Delimiter = None,
    decimal: DecimalMark = None,
    encoding: Encoding = None,
    sheet: Sheet = None,
) -> None:
    """Find the parameters that best match observations, or that make an output largest or smallest."""
    from flowsim.api.fit import Fit, Optimum, check_scenario_file, fit, optimize
    from flowsim.api.sensitivity import Setup
    from flowsim.formats.bundled import locate
    from flowsim.formats.output import refuse_overwrite
    from flowsim.formats.tables import TableOptions

    if sum(given is not None for given in (data, maximize, minimize)) != 1:
        raise FlowsimError("give one thing to aim at: a data file, --maximize NAME or --minimize NAME")
    if data is None:
        _refuse_flags(context, _FOR_DATA, "a data file")
    else:
        _refuse_flags(context, _FOR_A_GOAL, "--maximize or --minimize")
    data_file = None if data is None else locate(data, ".csv")
    refuse_overwrite(plot, data_file)
    if save_scenario is None:
        _refuse_flags(context, ("scenario_name",), "--save-scenario OUT.json")
    else:
        check_scenario_file(save_scenario, scenario_name, data_file)
    loaded = options.open_model(model, save_scenario, plot=plot, encoding=encoding)
    settings = {"method": method, "start": start, "length": length, "dt": dt}
    setup = Setup(
        loaded, vary.ranges(loaded, ranges), options.assignments(loaded, values), scenario, seed, backend, settings
    )
    found: Fit | Optimum
    if data is None:
        found = optimize(setup, maximize, minimize, statistic, at, population)
    else:
        table = TableOptions(delimiter, decimal, encoding, sheet)
        found = fit(setup, data, only, noise, confidence, population, table, time_column)
    show(json.dumps(found.to_dict(), indent=2) if as_json else str(found))
    for note in found.notes if as_json else ():
        say(f"note: {note}")
    if save_scenario is not None:
        say(f'Wrote {save_scenario} with the scenario "{found.save_scenario(save_scenario, scenario_name)}"')
    if plot is not None:
        found.plot(plot)


def _refuse_flags(context: typer.Context, names: tuple[str, ...], needed: str) -> None:
    for flag in context.command.params:
        if flag.name in names and context.params[flag.name] not in (flag.default, (), []):
            raise FlowsimError(f"{flag.opts[0]} goes with {needed}")
