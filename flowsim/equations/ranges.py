"""`start:end` and `start:step:end`."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import accumulate, islice, repeat
from typing import TYPE_CHECKING

from flowsim import limits
from flowsim.equations import syntax, units
from flowsim.equations.operators import aligned, split
from flowsim.equations.scope import Scope
from flowsim.equations.values import Value, as_text, with_unit
from flowsim.equations.work import spend
from flowsim.errors import EquationError

if TYPE_CHECKING:
    from flowsim.equations.evaluator import Evaluator

_PURPOSE = "make a range of"


def running_totals(start: float, step: float, length: int) -> Iterator[float]:
    """Insight Maker adds the step again and again, and its rounding decides whether a range reaches its end."""
    return islice(accumulate(repeat(step), initial=start), length)


def evaluate_range(evaluator: Evaluator, node: syntax.Range, scope: Scope) -> Value:
    first, last = evaluator.operand(node.start, scope), evaluator.operand(node.end, scope)
    start, end, unit = aligned(first, last, _PURPOSE)
    start, end = float(start), float(end)
    if node.step:
        step = float(aligned(first, evaluator.operand(node.step, scope), _PURPOSE)[1])
    elif units.conversion(split(last)[1], unit) != 1:
        raise EquationError("a range whose ends are in different units needs a step", hint="Write start:step:end.")
    else:
        step = 1.0 if start <= end else -1.0
    numbers = evaluator.count(start, step, _length(start, step, end))
    return numbers.map(lambda number: with_unit(number, unit)) if unit else numbers


def _length(start: float, step: float, end: float) -> int:
    if start == end or math.isnan(end - start) or math.isnan(step):
        return 1
    if step == 0 or (step > 0) != (end > start):
        raise EquationError(f"steps of {as_text(step)} never lead from {as_text(start)} to {as_text(end)}")
    steps = (end - start) / step
    limits.VECTOR_LENGTH.check(steps)
    if start.is_integer() and step.is_integer():
        return int(steps) + 1
    spend(steps)
    return sum(total <= end if step > 0 else total >= end for total in running_totals(start, step, int(steps) + 2))
