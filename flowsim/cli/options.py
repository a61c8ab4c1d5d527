"""The flags that choose and adjust a model. They mean the same in every command."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from flowsim.errors import FlowsimError

if TYPE_CHECKING:
    from flowsim.api.model import Model

ModelFile = Annotated[str, typer.Argument(metavar="MODEL", help="A model file, or a bundled model's name.")]
Set = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="NAME=VALUE", help="Replace an equation, or a stock's initial value. Repeatable."),
]
Scenario = Annotated[str | None, typer.Option("--scenario", metavar="NAME", help="Use one of the model's scenarios.")]
Only = Annotated[list[str] | None, typer.Option("--only", metavar="NAME", help="Keep only this element. Repeatable.")]
Method = Annotated[str | None, typer.Option("--method", metavar="METHOD", help="discrete, euler, rk4 or adaptive.")]
Start = Annotated[float | None, typer.Option("--start", metavar="T", help="The first time.")]
Length = Annotated[float | None, typer.Option("--length", metavar="T", help="How long the run lasts.")]
Dt = Annotated[float | None, typer.Option("--dt", metavar="T", help="The time step.")]
SaveEvery = Annotated[float | None, typer.Option("--save-every", metavar="T", help="The time between saved rows.")]
Seed = Annotated[int | None, typer.Option("--seed", metavar="N", help="Make random numbers repeatable.")]
Backend = Annotated[str, typer.Option("--backend", metavar="B", help="auto, native or interpreter.")]
Plot = Annotated[Path | None, typer.Option("--plot", metavar="FILE", help="Draw a picture: .png, .svg or .pdf.")]
Ranges = Annotated[
    list[str] | None,
    typer.Option(
        "--vary", metavar="NAME=LOW:HIGH", help="Repeatable. A name alone takes its slider's range; none, every slider."
    ),
]
Statistic = Annotated[
    str | None, typer.Option("--statistic", metavar="KIND", help="What is judged: final (default), mean, min or max.")
]
At = Annotated[float | None, typer.Option("--at", metavar="T", help="Judge the value at this time.")]
Confidence = Annotated[float, typer.Option("--confidence", metavar="P", help="The level of the intervals.")]
Json = Annotated[bool, typer.Option("--json", help="Print JSON, for programs.")]


def open_model(name: str, *outputs: Path | None, plot: Path | None = None, encoding: str | None = None) -> Model:
    """Load the model, having made sure that the command's outputs will overwrite neither it nor each other."""
    from flowsim.api.model import load
    from flowsim.formats.bundled import locate
    from flowsim.formats.output import refuse_overwrite

    written = [output for output in (*outputs, plot) if output is not None]
    if len({output.resolve() for output in written}) < len(written):
        raise FlowsimError("two outputs cannot go to the same file", file=str(written[-1]))
    for output in written:
        refuse_overwrite(output, locate(name))
    if plot is not None:
        from flowsim.views.figures import picture_format

        picture_format(plot)
    return load(name, encoding=encoding)


def assignments(model: Model, texts: list[str] | None, flag: str = "--set") -> dict[str, str]:
    """Split each NAME=VALUE. A name may hold an equals sign itself, and so may an equation."""
    from flowsim.api.model import simulator_of
    from flowsim.model import name_key

    known, values = simulator_of(model).plan.elements, {}
    for text in texts or ():
        cuts = [index for index, character in enumerate(text) if character == "="]
        cut = next((cut for cut in cuts if name_key(text[:cut]) in known), cuts[0] if cuts else 0)
        if not text[:cut].strip() or not text[cut + 1 :].strip():
            raise FlowsimError(
                f'{flag} needs NAME=VALUE, not "{text}"', hint='Quote a name with spaces: "Birth rate=2"'
            )
        values[text[:cut].strip()] = text[cut + 1 :].strip()
    return values
