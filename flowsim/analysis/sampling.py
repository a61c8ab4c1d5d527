"""Which values each run of a sweep gets."""

from __future__ import annotations

import math
import warnings
from collections.abc import Mapping, Sequence
from numbers import Integral
from typing import Any

import numpy as np

from flowsim import limits
from flowsim.analysis.distributions import Distribution, Range
from flowsim.analysis.variation import FORMS, parse_variation
from flowsim.errors import FlowsimError

Sets = dict[str, np.ndarray]  # by parameter: a number for each set, or a row of numbers for a vector
SAMPLINGS = ("lhs", "sobol", "random")
_EDGE = 2.0**-53  # a share of exactly 0 or 1 is infinite in most distributions


def parameter_sets(
    vary: Mapping[str, Any], grid: bool, samples: int | None, sampling: str | None, seed: int
) -> list[Sets]:
    """The factors of a sweep, which tries every combination of one set from each."""
    variations = {str(name): _variation(str(name), value, samples is not None) for name, value in vary.items()}
    listed = {name: one for name, one in variations.items() if isinstance(one, np.ndarray)}
    drawn = {name: one for name, one in variations.items() if not isinstance(one, np.ndarray)}
    if drawn and samples is None:
        hint = "Say how many values to draw, with --samples N; or give steps, as in 0:100:10."
        raise FlowsimError(f'"{next(iter(drawn))}" has a range or a distribution, not a list of values', hint=hint)
    if not drawn and (samples is not None or sampling is not None):
        raise FlowsimError("there is nothing to sample", hint="Give a parameter a range (0:100) or a distribution.")
    factors = [{name: values} for name, values in listed.items()] if grid else [_side_by_side(listed)]
    if drawn:
        factors.append(sample(drawn, whole_number("samples", samples), sampling or SAMPLINGS[0], seed))
    return [factor for factor in factors if factor]


def combine(factors: Sequence[Sets], repeats: int) -> tuple[Sets, int]:
    """Each run's values, and the number of runs. The first factor changes slowest, and each set is repeated."""
    sizes = [len(next(iter(factor.values()))) for factor in factors]
    count = math.prod(sizes) * repeats
    limits.RUNS.check(count)
    limits.RESULT_VALUES.check(count * sum(values[0].size for factor in factors for values in factor.values()))
    combined: Sets = {}
    outer = 1
    for factor, size in zip(factors, sizes, strict=True):
        for name, values in factor.items():
            if name in combined:
                raise FlowsimError(f'"{name}" is varied twice')
            shape = (outer, size, count // outer // size, *values.shape[1:])
            spread = values if size == count else np.broadcast_to(values[:, None], shape).copy()
            combined[name] = spread.reshape(count, *values.shape[1:])
        outer *= size
    return combined, count


def sample(distributions: Mapping[str, Distribution], count: int, sampling: str, seed: int) -> Sets:
    limits.RUNS.check(count)
    limits.RESULT_VALUES.check(count * len(distributions))
    shares = _shares(str(sampling).strip().lower(), count, len(distributions), np.random.default_rng(seed))
    with np.errstate(all="ignore"):
        return {
            name: _numbers(name, distribution.ppf(column.clip(_EDGE, 1 - _EDGE)))
            for (name, distribution), column in zip(distributions.items(), shares.T, strict=True)
        }


def whole_number(name: str, value: Any) -> int:
    if not isinstance(value, Integral) or isinstance(value, bool) or int(value) < 1:
        raise FlowsimError(f"{name} must be a whole number above 0, not {value!r}")
    return int(value)


def _shares(sampling: str, count: int, dimensions: int, generator: np.random.Generator) -> np.ndarray:
    if sampling not in SAMPLINGS:
        raise FlowsimError(f'there is no sampling "{sampling}"', hint="Choose lhs (Latin hypercube), sobol or random.")
    if sampling == "random":
        return generator.random((count, dimensions))
    from scipy.stats import qmc

    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "The balance properties")  # any count will do, though a power of 2 is best
        return (qmc.Sobol if sampling == "sobol" else qmc.LatinHypercube)(dimensions, rng=generator).random(count)


def _variation(name: str, value: Any, sampled: bool) -> np.ndarray | Distribution:
    try:
        if isinstance(value, str):
            return parse_variation(value)
        if sampled and isinstance(value, tuple) and len(value) == 2:
            if (ends := _numbers(name, value)).ndim > 1:
                raise FlowsimError("a range is two numbers, (low, high)")
            return Range(*ends.tolist())
    except FlowsimError as error:
        raise error.locate(element=f'cannot vary "{name}"') from None
    return value if hasattr(value, "ppf") else _numbers(name, value)


def _numbers(name: str, values: Any) -> np.ndarray:
    where = f'cannot vary "{name}"'
    if isinstance(values, range):
        limits.RUNS.check((values.stop - values.start) // values.step)
    try:
        given = np.asarray(values if hasattr(values, "__getitem__") else list(values))
        array = given.astype(float, casting="unsafe" if given.dtype.kind in "OU" else "same_kind")
    except (TypeError, ValueError, OverflowError):
        array = np.empty(())
    if array.ndim not in (1, 2):
        raise FlowsimError("it needs a list of numbers, one for each run", element=where, hint=FORMS)
    if not array.size:
        raise FlowsimError("its list of values is empty", element=where)
    if not np.isfinite(array).all():
        first = tuple(np.argwhere(~np.isfinite(array))[0])
        raise FlowsimError(f"its value at index {first[0]} is {array[first]}, not a finite number", element=where)
    return array


def _side_by_side(listed: Sets) -> Sets:
    if len({len(values) for values in listed.values()}) > 1:
        lengths = ", ".join(f'"{name}" has {len(values):,}' for name, values in listed.items())
        hint = "Give each a value for every run, or pass grid=True to try every combination."
        raise FlowsimError(f"the lists of values differ in length: {lengths}", hint=hint)
    return listed
