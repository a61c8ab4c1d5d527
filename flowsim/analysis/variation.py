"""How one parameter varies, as people type it: `1,2,5`, `0:100:10`, `0:100` or `normal(50, 5)`."""

from __future__ import annotations

import math
import re

import numpy as np

from flowsim import limits
from flowsim.analysis.distributions import Distribution, Range, named_distribution
from flowsim.equations.clock import exact
from flowsim.errors import FlowsimError

FORMS = "Write a list (1,2,5), steps (0:100:10), a range (0:100) or a distribution, such as normal(50, 5)."
_THOUSANDS = re.compile(r"\d,0\d\d\b")
_TRUTH = {"true": 1.0, "false": 0.0}


def parse_variation(text: str) -> np.ndarray | Distribution:
    """The values to try, or the distribution to draw them from."""
    text = text.strip()
    name, bracket, arguments = text.partition("(")
    if bracket and text.endswith(")") and name.strip():
        return named_distribution(name, [parse_number(part) for part in arguments[:-1].split(",")])
    if ":" not in text:
        if _THOUSANDS.search(text):
            raise FlowsimError(f'in "{text[:60]}", commas separate values', hint="Write 1000, not 1,000.")
        enclosed = text[:1] + text[-1:] in ("[]", "()")
        return np.array([parse_number(part) for part in (text[1:-1] if enclosed else text).split(",")])
    numbers = [parse_number(part) for part in text.split(":")]
    if len(numbers) > 3:
        raise FlowsimError(f'"{text}" has too many colons', hint=FORMS)
    return Range(*numbers) if len(numbers) == 2 else steps(*numbers)


def parse_number(text: str) -> float:
    word = text.strip().lower().replace("−", "-")
    try:
        number = _TRUTH[word] if word in _TRUTH else float(word)
    except ValueError:
        number = math.nan
    if not math.isfinite(number):
        raise FlowsimError(f'"{text.strip()[:60]}" is not a number' if word else "a number is missing", hint=FORMS)
    return number


def steps(first: float, last: float, step: float) -> np.ndarray:
    """Exact decimal multiples of the step, with `last` among them if a step lands on it."""
    if step == 0 or (last != first and (last > first) != (step > 0)):
        raise FlowsimError(f"steps of {step:g} never lead from {first:g} to {last:g}", hint="Write FIRST:LAST:STEP.")
    start, stride = exact(first), exact(step)
    count = (exact(last) - start) // stride + 1
    limits.RUNS.check(count)
    scale = math.lcm(start.denominator, stride.denominator)
    whole_start, whole_stride = int(start * scale), int(stride * scale)
    return np.fromiter(((whole_start + index * whole_stride) / scale for index in range(count)), float, count)
