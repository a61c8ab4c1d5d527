"""`flowsim schema`"""

from pathlib import Path
from typing import Annotated

import typer

from flowsim.cli.terminal import show


def command(
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="FILE", help="Write it to this file.")
    ] = None,
) -> None:
    """Print the JSON Schema of model files, for editors."""
    from flowsim.formats.modeljson.schema import schema_text
    from flowsim.formats.output import write_whole

    if output is None:
        show(schema_text())
    else:
        write_whole(output, f"{schema_text()}\n")
