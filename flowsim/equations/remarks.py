"""What a running model has to tell its user. It comes as a warning, which the command line prints."""

from __future__ import annotations

import warnings

from flowsim.equations.work import spend
from flowsim.errors import FlowsimWarning

_LONGEST = 500
_COST = 2000  # so that an endless loop cannot flood the terminal


def remark(message: str) -> None:
    spend(_COST)
    shown = "".join(letter if letter.isprintable() else " " for letter in message[:_LONGEST])
    warnings.warn(shown + "…" * (len(message) > _LONGEST), FlowsimWarning, stacklevel=1)
