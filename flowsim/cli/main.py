"""The `flowsim` program: finds the commands, and turns every input error into a message and exit status 2."""

from __future__ import annotations

import atexit
import gc
import os
import pkgutil
import sys
import warnings
from importlib import import_module
from typing import Annotated

import typer

import flowsim
from flowsim.cli import commands
from flowsim.cli.terminal import say
from flowsim.errors import FlowsimError

_BAD_INPUT = 2
_CLOSED_PIPE = 141


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"flowsim {flowsim.__version__}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Stock-and-flow simulation with Insight Maker's answers.

    Start with:  flowsim run three_age_classes --plot lab.png
    """


def _application(first_argument: str | None) -> typer.Typer:
    app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)
    app.callback()(_root)
    names = [module.name for module in pkgutil.iter_modules(commands.__path__)]
    for name in [first_argument] if first_argument in names else names:
        app.command(name)(import_module(f"{commands.__name__}.{name}").command)
    return app


def _collect_garbage_seldom() -> None:
    """Imports make many objects and no garbage, and at the exit the system frees everything anyway."""
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)


def main(arguments: list[str] | None = None) -> None:
    if arguments is None:
        arguments = sys.argv[1:]
        _collect_garbage_seldom()
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: say(f"warning: {message}")
            try:
                _application(arguments[0] if arguments else None)(arguments, prog_name="flowsim")
            finally:
                sys.stdout.flush()
    except FlowsimError as error:
        say(str(error))
        sys.exit(_BAD_INPUT)
    except MemoryError:
        say("this needs more memory than the machine has; keep less with --only or --save-every")
        sys.exit(_BAD_INPUT)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or Python complains as it exits
        sys.exit(_CLOSED_PIPE)
