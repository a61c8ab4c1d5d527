"""`flowsim diagram`"""

import json
from pathlib import Path
from typing import Annotated

import typer

from flowsim.cli import options
from flowsim.cli.table_options import Encoding
from flowsim.cli.terminal import show
from flowsim.errors import FlowsimError


def command(
    model: options.ModelFile,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="FILE", help="The picture to write: .svg, .png or .pdf.")
    ] = None,
    auto_layout: Annotated[bool, typer.Option("--auto-layout", help="Ignore the file's coordinates.")] = False,
    as_json: options.Json = False,
    encoding: Encoding = None,
) -> None:
    """Draw a model's stock-and-flow diagram."""
    from flowsim.api.model import model_of
    from flowsim.formats.bundled import locate
    from flowsim.formats.models import read_model
    from flowsim.formats.output import refuse_overwrite
    from flowsim.views.figures import picture_format

    path = locate(model)
    if output is not None:
        picture_format(output)
        refuse_overwrite(output, path)
    elif not as_json:
        raise FlowsimError("there is nowhere to draw", hint=f"Add -o {path.stem}.svg (or .png or .pdf), or --json.")
    diagram = model_of(read_model(path, encoding), model).diagram(output, auto_layout=auto_layout)
    if as_json:
        show(json.dumps(diagram.to_dict()))
