"""`flowsim examples`"""

import json
import os
from pathlib import Path
from typing import Annotated

import typer

from flowsim.cli.terminal import say, show
from flowsim.errors import FlowsimError


def command(
    name: Annotated[str | None, typer.Argument(metavar="[NAME]", help="The example to copy out.")] = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="FILE", help="Where the copy goes, if not in this folder.")
    ] = None,
) -> None:
    """List the bundled models and life tables, or copy one out to edit."""
    if name is not None:
        _copy(name, output)
    elif output is not None:
        raise FlowsimError("-o needs the name of an example to copy", hint="`flowsim examples` lists them.")
    else:
        _list()


def _list() -> None:
    from flowsim.formats.bundled import bundled_files

    files = bundled_files()
    width = max(len(file.stem) for file in files)
    for suffix, heading in {
        ".json": "Models (flowsim run NAME)",
        ".csv": "Life tables (flowsim lifetable NAME) and data (flowsim fit MODEL NAME)",
    }.items():
        lines = [f"  {file.stem:{width}}  {_title(file)}" for file in files if file.suffix == suffix]
        show("\n".join([heading, *lines, ""]))
    show("To get a copy to edit: flowsim examples NAME")


def _title(file: Path) -> str:
    """A model's name, or the first sentence of the comment that heads a table."""
    text = file.read_text(encoding="utf-8")
    return json.loads(text)["name"] if file.suffix == ".json" else text.splitlines()[0].lstrip("# ").split(". ")[0]


def _copy(name: str, output: Path | None) -> None:
    from flowsim.formats.bundled import bundled_file
    from flowsim.formats.output import write_whole

    source = bundled_file(name)
    folder_or_file = output or Path()
    target = folder_or_file / source.name if os.path.isdir(folder_or_file) else folder_or_file
    if target.suffix.lower() not in (source.suffix, ""):
        hint = f"To change its format: flowsim convert {source.stem} FILE" if source.suffix == ".json" else None
        raise FlowsimError(f"a copy of {source.name} should end in {source.suffix}", file=str(target), hint=hint)
    if os.path.isfile(target) and os.path.getsize(target):
        hint = "Remove it first, or name another file with -o."
        raise FlowsimError("this file is already there, and was left as it is", file=str(target), hint=hint)
    write_whole(target, source.read_bytes())
    say(f"Wrote {target}")
