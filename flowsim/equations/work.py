"""A meter of the work that one evaluation of an equation does, which bounds both its time and its memory.

One unit is about what it takes to add two numbers and keep the sum. Counting loop turns is not enough, since a
single turn can handle a million items.
"""

from __future__ import annotations

import math
import threading

from flowsim import limits

_CHARACTERS_PER_UNIT = 8


class _Meter(threading.local):
    left: float = math.inf  # outside an evaluation nothing is counted


meter = _Meter()


def spend(units: float) -> None:
    meter.left = left = meter.left - units
    if left < 0:
        raise limits.WORK.exceeded("Does a loop never end, or handle very long vectors or texts?")


def spend_on_text(characters: int) -> None:
    """Before making or searching a text of this length."""
    if characters > 1000:
        limits.TEXT_LENGTH.check(characters)
    spend(1 + characters // _CHARACTERS_PER_UNIT)
