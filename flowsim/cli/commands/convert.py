"""`flowsim convert`"""

from pathlib import Path
from typing import Annotated

import typer

from flowsim.cli.table_options import Encoding
from flowsim.cli.terminal import say
from flowsim.errors import FlowsimError


def command(
    source: Annotated[str, typer.Argument(metavar="IN", help="A model file, or the name of a bundled model.")],
    target: Annotated[Path, typer.Argument(metavar="OUT", help="The file to write: .json or .InsightMaker.")],
    portable: Annotated[
        bool,
        typer.Option(
            "--portable",
            help="Write ModelJSON that Insight Maker computes the same numbers from: add links and positions, and "
            "rewrite _DISCRETE and _next. An .InsightMaker file always gets this.",
        ),
    ] = False,
    encoding: Encoding = None,
) -> None:
    """Convert a model between ModelJSON and .InsightMaker."""
    from flowsim.formats.bundled import locate
    from flowsim.formats.models import read_model, write_model
    from flowsim.formats.output import refuse_overwrite

    path = locate(source)
    refuse_overwrite(target, path)
    try:
        notes = write_model(read_model(path, encoding), target, portable=portable)
    except FlowsimError as error:
        raise error.locate(file=source) from None
    for note in notes:
        say(f"note: {note}")
