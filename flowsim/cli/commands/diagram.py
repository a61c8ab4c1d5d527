"""`flowsim diagram`."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Annotated

import typer

from flowsim.cli.terminal import show
from flowsim.errors import FlowsimError


def command(
    model: Annotated[str, typer.Argument(metavar="MODEL", help="A model file, or a bundled model's name.")],
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="FILE", help="The picture to write: .svg, .png or .pdf.")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print where everything goes, as JSON.")] = False,
    auto_layout: Annotated[bool, typer.Option("--auto-layout", help="Ignore the file's coordinates.")] = False,
) -> None:
    """Draw a model's stock-and-flow diagram."""
    from flowsim.formats.bundled import locate
    from flowsim.formats.models import read_model
    from flowsim.formats.output import refuse_overwrite
    from flowsim.views.diagram import compose, paint
    from flowsim.views.figures import picture_format, save_figure

    path = locate(model)
    if output is not None:
        picture_format(output)
        refuse_overwrite(output, path)
    elif not as_json:
        raise FlowsimError("there is nowhere to draw", hint=f"Add -o {path.stem}.svg (or .png or .pdf), or --json.")
    scene = compose(read_model(path), auto_layout=auto_layout)
    if output is not None:
        save_figure(paint(scene), output)
    if as_json:
        show(json.dumps(scene.as_json()))
