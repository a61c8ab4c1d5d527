"""`flowsim analyze`"""

import json
from typing import Annotated

import typer

from flowsim.cli import options
from flowsim.cli.table_options import Encoding
from flowsim.cli.terminal import show
from flowsim.errors import FlowsimError


def command(
    model: options.ModelFile,
    values: options.Set = None,
    scenario: options.Scenario = None,
    threshold: Annotated[
        list[str] | None,
        typer.Option(
            "--threshold",
            metavar="NAME=LOW:HIGH",
            help="Find the value at which growth reaches 1 or stability changes.",
        ),
    ] = None,
    method: options.Method = None,
    start: options.Start = None,
    length: options.Length = None,
    dt: options.Dt = None,
    max_loops: Annotated[int, typer.Option("--max-loops", metavar="N", help="List at most so many loops.")] = 50,
    time_limit: Annotated[
        float, typer.Option("--time-limit", metavar="SECONDS", help="Cut the work short after about this long.")
    ] = 12,
    latex: Annotated[bool, typer.Option("--latex", help="Print only the equations, as LaTeX.")] = False,
    as_json: options.Json = False,
    encoding: Encoding = None,
) -> None:
    """Find a model's equations, equilibria, growth and feedback loops."""
    if latex and (as_json or threshold):
        raise FlowsimError("--latex prints only the equations", hint="--json has their LaTeX too, with all the rest.")
    if threshold and len(threshold) > 1:
        raise FlowsimError("--threshold takes one parameter at a time")
    loaded = options.open_model(model, encoding=encoding)
    analysis = loaded.analyze(
        options.assignments(loaded, values),
        threshold={
            name: _ends(name, text) for name, text in options.assignments(loaded, threshold, "--threshold").items()
        }
        or None,
        scenario=scenario,
        method=method,
        start=start,
        length=length,
        dt=dt,
        max_loops=max_loops,
        time_limit=time_limit,
    )
    show(json.dumps(analysis.to_dict()) if as_json else analysis.equations.latex if latex else str(analysis))


def _ends(name: str, text: str) -> tuple[float, float]:
    try:
        low, high = map(float, text.split(":"))
    except ValueError:
        raise FlowsimError(f'--threshold needs NAME=LOW:HIGH, not "{name}={text}"') from None
    return low, high
