"""`flowsim sensitivity`"""

import json
from typing import Annotated

import typer

from flowsim.cli import options, vary
from flowsim.cli.table_options import Encoding
from flowsim.cli.terminal import say, show
from flowsim.errors import FlowsimError


def command(
    model: options.ModelFile,
    ranges: options.Ranges = None,
    only: Annotated[
        list[str] | None,
        typer.Option("--only", metavar="NAME", help="An output to judge, if not every stock. Repeatable."),
    ] = None,
    analysis: Annotated[str, typer.Option(metavar="KIND", help="sobol, morris or tornado.")] = "sobol",
    statistic: options.Statistic = None,
    at: options.At = None,
    samples: Annotated[
        int | None, typer.Option(metavar="N", help="Sobol's samples (4096) or Morris's trajectories (100).")
    ] = None,
    confidence: options.Confidence = 0.95,
    plot: options.Plot = None,
    as_json: options.Json = False,
    values: options.Set = None,
    scenario: options.Scenario = None,
    method: options.Method = None,
    start: options.Start = None,
    length: options.Length = None,
    dt: options.Dt = None,
    seed: options.Seed = None,
    backend: options.Backend = "auto",
    encoding: Encoding = None,
) -> None:
    """Find which parameters drive an output: Sobol indices, Morris screening or a tornado."""
    from flowsim.analysis.sensitivity.study import DESIGNS
    from flowsim.api.sensitivity import Setup, sensitivity

    if method is not None and (word := method.strip().lower()) in DESIGNS:
        raise FlowsimError("--method says how the model steps through time", hint=f"Use --analysis {word}.")
    loaded = options.open_model(model, plot=plot, encoding=encoding)
    settings = {"method": method, "start": start, "length": length, "dt": dt}
    setup = Setup(
        loaded, vary.ranges(loaded, ranges), options.assignments(loaded, values), scenario, seed, backend, settings
    )
    found = sensitivity(setup, only, analysis, statistic, at, samples, confidence)
    show(json.dumps(found.to_dict(), indent=2) if as_json else str(found))
    for note in found.notes if as_json else ():
        say(f"note: {note}")
    if plot is not None:
        found.plot(plot)
