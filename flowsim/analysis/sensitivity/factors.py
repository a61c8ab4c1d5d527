"""The parameters that an analysis varies, and their ranges."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from flowsim.analysis.distributions import Range
from flowsim.compiler.plan import Element, Plan
from flowsim.engine.overrides import find_input, proper_name
from flowsim.equations import syntax
from flowsim.errors import FlowsimError

_GIVE_A_RANGE = "Give one: --vary NAME=LOW:HIGH."


@dataclass(frozen=True)
class Factor:
    name: str  # as the model spells it
    low: float
    high: float
    baseline: float  # the model's own number, or the middle of the range if it has an equation
    replaces_equation: bool


def factors_of(plan: Plan, vary: Any, fixed: Iterable[str]) -> list[Factor]:
    """`vary` maps names to (low, high). A name without a range takes its slider's.

    With no names, every number that has a slider is varied, except those that the user has `fixed`.
    """
    if isinstance(vary, str):
        vary = [vary]
    if vary is not None and not isinstance(vary, Iterable):
        raise FlowsimError(f'vary must be a dict, such as {{"growth": (0, 1)}}, not {type(vary).__name__}')
    wanted = list(vary.items()) if isinstance(vary, Mapping) else [(name, None) for name in vary or ()]
    if not wanted:
        free = plan.parameters.keys() - {find_input(plan, name)[0] for name in fixed}
        single = (one for one in plan.visible if one.key in free and not syntax.item_labels(one.formula.tree))
        wanted = [(one.name, None) for one in single if _slider(one)]
    if not wanted:
        raise FlowsimError("nothing is varied, and the model has no free slider", file=plan.file, hint=_GIVE_A_RANGE)
    factors: dict[str, Factor] = {}
    for name, ends in wanted:
        factor = _factor(plan, name, ends)
        if factors.setdefault(factor.name, factor) is not factor:
            raise FlowsimError(f'"{factor.name}" is varied twice', file=plan.file)
    return list(factors.values())


def _factor(plan: Plan, name: str, ends: Any) -> Factor:
    key, item = find_input(plan, name)
    element = plan.named[key]
    try:
        if item is None and (items := syntax.item_labels(element.formula.tree)):
            hint = f'Name an item, such as "{element.name}[{items[0]}]", or multiply it by a variable and vary that.'
            raise FlowsimError("it is a vector, and a range is for one number", hint=hint)
        low, high = _range(_slider(element) if ends is None else ends)
    except FlowsimError as error:
        raise error.locate(file=plan.file, element=element.label) from None
    own = plan.parameters.get(key)
    spelled = proper_name(plan, name)
    return Factor(spelled, low, high, own[item or 0] if own else low / 2 + high / 2, replaces_equation=not own)


def _range(ends: Any) -> tuple[float, float]:
    if ends is None:
        raise FlowsimError("it has no slider to take a range from", hint=_GIVE_A_RANGE)
    try:
        low, high = map(float, ends.split(":") if isinstance(ends, str) else ends)
    except (TypeError, ValueError, OverflowError):
        raise FlowsimError(f"its range must be two numbers, (low, high), not {ends!r:.60}") from None
    if not math.isfinite(high - low):
        raise FlowsimError(f"its range must be finite, not {low:g} to {high:g}")
    Range(low, high)
    return low, high


def _slider(element: Element) -> tuple[float, float] | None:
    display = element.spec.display
    low, high = display.interactive_min, display.interactive_max
    return (low, high) if display.interactive and low is not None and high is not None and low < high else None
