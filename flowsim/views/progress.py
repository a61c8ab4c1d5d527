"""A progress bar on standard error, for work that turns out to be long."""

from __future__ import annotations

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

_QUIET_SECONDS = 0.7
_FRAME_SECONDS = 0.1


@contextmanager
def progress_bar(label: str, wanted: bool = True) -> Iterator[Callable[[float], None] | None]:
    """Gives a function to tell the share that is done; or None, if there is no terminal to draw on."""
    if not (wanted and sys.stderr and sys.stderr.isatty()):
        yield None
        return
    bar: Any = None
    next_frame, most = time.monotonic() + _QUIET_SECONDS, 0.0

    def pulse(share: float) -> None:
        nonlocal bar, next_frame, most
        if time.monotonic() >= next_frame:
            next_frame, most = time.monotonic() + _FRAME_SECONDS, max(most, share)
            bar = bar or shown.enter_context(_new_bar(label))
            bar.update(bar.task_ids[0], completed=most, refresh=True)

    with ExitStack() as shown:
        yield pulse


def _new_bar(label: str) -> Any:
    from rich import progress
    from rich.console import Console

    bar = progress.Progress(
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        progress.TimeRemainingColumn(),
        console=Console(stderr=True),
        auto_refresh=False,
        transient=True,
        redirect_stdout=False,
    )
    bar.add_task(label, total=1)
    return bar
