"""The distributions that parameters are drawn from. They take the arguments of the equations' `Rand…` functions."""

from __future__ import annotations

import inspect
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from flowsim.errors import FlowsimError


class Distribution(Protocol):
    """SciPy's frozen distributions are such."""

    def ppf(self, shares: np.ndarray, /) -> np.ndarray:
        """The values that these shares of the distribution lie below."""


@dataclass(frozen=True)
class Range:
    low: float
    high: float

    def __post_init__(self) -> None:
        _require(self.low < self.high, f"a range goes from low to high, not from {self.low:g} to {self.high:g}")

    def ppf(self, shares: np.ndarray) -> np.ndarray:
        return self.low + (self.high - self.low) * shares


def named_distribution(name: str, arguments: Sequence[float]) -> Distribution:
    key = name.strip().lower().removeprefix("rand") or "uniform"
    key = {"exp": "exponential"}.get(key, key)
    if key not in _MAKERS:
        hint = f"Choose from {', '.join(map(_usage, _MAKERS))}."
        raise FlowsimError(f'there is no distribution "{name.strip()[:60]}"', hint=hint)
    if len(arguments) != len(inspect.signature(_MAKERS[key]).parameters):
        raise FlowsimError(f"{key} cannot take {len(arguments)} argument(s)", hint=f"It is written {_usage(key)}.")
    return _MAKERS[key](*arguments)


def _usage(key: str) -> str:
    return f"{key}({', '.join(inspect.signature(_MAKERS[key]).parameters)})"


def _require(holds: bool, cause: str) -> None:
    if not holds:
        raise FlowsimError(cause)


def _positive(**numbers: float) -> None:
    for name, number in numbers.items():
        _require(number > 0, f"{name} must be above 0, not {number:g}")


def _scipy() -> Any:
    from scipy import stats

    return stats


def _loguniform(low: float, high: float) -> Distribution:
    _positive(low=low)
    Range(low, high)
    return _scipy().loguniform(low, high)


def _integers(low: float, high: float) -> Distribution:
    _require(all(end.is_integer() and abs(end) < 2**53 for end in (low, high)), "its ends must be whole numbers")
    Range(low, high)
    return _scipy().randint(int(low), int(high) + 1)


def _normal(mean: float, sd: float) -> Distribution:
    _positive(sd=sd)
    return _scipy().norm(mean, sd)


def _lognormal(mean: float, sd: float) -> Distribution:
    _positive(mean=mean, sd=sd)
    variance = math.log1p((sd / mean) * (sd / mean))
    return _scipy().lognorm(math.sqrt(variance), scale=mean * math.exp(-variance / 2))


def _triangular(low: float, high: float, peak: float) -> Distribution:
    _require(low <= peak <= high and low < high, "in triangular(low, high, peak), the peak lies between the ends")
    return _scipy().triang((peak - low) / (high - low), low, high - low)


def _beta(alpha: float, beta: float) -> Distribution:
    _positive(alpha=alpha, beta=beta)
    return _scipy().beta(alpha, beta)


def _gamma(shape: float, scale: float) -> Distribution:
    _positive(shape=shape, scale=scale)
    return _scipy().gamma(shape, scale=scale)


def _exponential(rate: float) -> Distribution:
    _positive(rate=rate)
    return _scipy().expon(scale=1 / rate)


_MAKERS: dict[str, Callable[..., Distribution]] = {
    "uniform": Range,
    "loguniform": _loguniform,
    "integers": _integers,
    "normal": _normal,
    "lognormal": _lognormal,
    "triangular": _triangular,
    "beta": _beta,
    "gamma": _gamma,
    "exponential": _exponential,
}
