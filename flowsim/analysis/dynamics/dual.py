"""Numbers that carry their own derivatives, so that the code that runs a model also differentiates it."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from flowsim.analysis.dynamics.derivatives import PARTIALS
from flowsim.compiler.plan import Element
from flowsim.equations import scalars
from flowsim.equations.scalars import COMPUTE, Scalar, SymbolicFlag, SymbolicNumber
from flowsim.errors import EquationError

_TIE = 1e-9


@dataclass(eq=False)
class Switch:
    """A choice between two formulas, made by the sign of `gap`."""

    gap: Dual
    tied: bool  # the gap is 0 here
    jumps: bool  # the formulas need not meet
    place: str = ""  # the label of the element that has it


@dataclass(eq=False)
class Watch:
    """What one evaluation met that a derivative cannot express."""

    point: np.ndarray | None = None  # the values of the inputs; switches are recorded only if it is given
    lean: np.ndarray | None = None  # a tie goes the way it would after a tiny move in this direction
    switches: list[Switch] = field(default_factory=list)
    lost: list[np.ndarray] = field(default_factory=list)  # the slopes of numbers that were used as plain ones
    rounds: bool = False  # a number that depends on the inputs was rounded to a whole one
    stack: Sequence[Element | None] = ()  # the elements being computed, the innermost last

    def seed(self, value: float, index: int, count: int) -> Dual:
        """One of `count` inputs."""
        slope = np.zeros(count)
        slope[index] = 1.0
        return Dual(value, slope, self)

    def compare(self, a: Scalar, b: Scalar, jumps: bool) -> tuple[float, float, list[Switch]]:
        """Two plain numbers in the order of `a` and `b`, and the switch to record if that order decides something."""
        x, y = value_of(a), value_of(b)
        if self.point is None:
            return x, y, []
        gap = a - b
        tied = abs(gap.value) <= _TIE * (abs(x) + abs(y) + np.abs(gap.slope) @ np.abs(self.point)) < math.inf
        if tied and self.lean is not None:
            x, y = float(gap.slope @ self.lean), 0.0
        element = self.stack[-1] if self.stack else None
        return x, y, [Switch(gap, bool(tied), jumps, element.label if element else "")]

    def is_above(self, a: Scalar, b: Scalar, jumps: bool = False) -> bool:
        x, y, switches = self.compare(a, b, jumps)
        self.switches += switches
        return x > y


def value_of(number: Any) -> Any:
    return number.value if isinstance(number, Dual | DualFlag) else number


def _comparison(test: Callable[[float, float], bool]) -> Any:
    def compare(self: Dual, other: Scalar) -> DualFlag:
        x, y, switches = self.watch.compare(self, other, jumps=True)
        return DualFlag(test(x, y), switches, self.watch)

    return compare


class Dual(SymbolicNumber):
    """A value and its gradient. `curved` says that it is not a linear function of the inputs."""

    __slots__ = ("curved", "slope", "value", "watch")

    def __init__(self, value: float, slope: np.ndarray, watch: Watch, curved: bool = False) -> None:
        self.value, self.slope, self.watch, self.curved = value, slope, watch, curved

    def __add__(self, other: Scalar) -> Dual:
        if type(other) is Dual:
            return Dual(self.value + other.value, self.slope + other.slope, self.watch, self.curved or other.curved)
        return Dual(self.value + other, self.slope, self.watch, self.curved)

    def __mul__(self, other: Scalar) -> Scalar:
        if type(other) is Dual:
            slope = _times(self.slope, other.value) + _times(other.slope, self.value)
            return Dual(self.value * other.value, slope, self.watch, True)
        if other == 0:  # a term that a parameter turns off is no longer there
            return self.value * other
        return Dual(self.value * other, _times(self.slope, other), self.watch, self.curved)

    def __neg__(self) -> Dual:
        return Dual(-self.value, -self.slope, self.watch, self.curved)

    def __sub__(self, other: Scalar) -> Dual:
        return self + -other

    def __rsub__(self, other: Scalar) -> Dual:
        return -self + other

    def __truediv__(self, other: Scalar) -> Scalar:
        return scalars.divide(self, other)

    def __rtruediv__(self, other: Scalar) -> Scalar:
        return scalars.divide(other, self)

    def __abs__(self) -> Dual:
        return -self if self.watch.is_above(0.0, self) else self

    def __float__(self) -> float:
        self.watch.lost.append(self.slope)
        return self.value

    def __int__(self) -> int:
        return int(float(self))

    def __bool__(self) -> bool:
        return bool(self != 0.0)

    __radd__, __rmul__ = __add__, __mul__
    __lt__, __le__, __eq__ = map(_comparison, (operator.lt, operator.le, operator.eq))
    __gt__, __ge__, __ne__ = map(_comparison, (operator.gt, operator.ge, operator.ne))

    def apply(self, form: str, arguments: Sequence[Any]) -> Any:
        if form in _PIECEWISE:
            return _PIECEWISE[form](self.watch, *arguments)
        if form not in PARTIALS:
            return COMPUTE[form](*map(float, arguments))
        values = [value_of(argument) for argument in arguments]
        result = COMPUTE[form](*values)
        pairs = zip(arguments, PARTIALS[form](result, *values), strict=True)
        first, *others = (_times(argument.slope, partial) for argument, partial in pairs if type(argument) is Dual)
        is_scaling = form == "Divide" and type(arguments[1]) is not Dual
        return Dual(result, sum(others, first), self.watch, self.curved or not is_scaling)


class DualFlag(SymbolicFlag):
    """The result of a comparison. It counts as a switch only once it decides something: a mere check does not."""

    __slots__ = ("switches", "value", "watch")

    def __init__(self, value: bool, switches: list[Switch], watch: Watch) -> None:
        self.value, self.switches, self.watch = value, switches, watch

    def __bool__(self) -> bool:
        self.watch.switches += self.switches
        return self.value

    def __and__(self, other: Any) -> Any:
        return False if other is False else self._joined(other, self.value & value_of(other))

    def __or__(self, other: Any) -> Any:
        return True if other is True else self._joined(other, self.value | value_of(other))

    def __xor__(self, other: Any) -> DualFlag:
        return self._joined(other, self.value ^ value_of(other))

    __rand__, __ror__, __rxor__ = __and__, __or__, __xor__

    def _joined(self, other: Any, value: bool) -> DualFlag:
        return DualFlag(value, self.switches + getattr(other, "switches", []), self.watch)

    def apply(self, form: str, arguments: Sequence[Any]) -> Any:
        return COMPUTE[form](*arguments)

    def require(self, cause: str) -> None:
        if not self.value and not any(switch.tied for switch in self.switches):
            raise EquationError(cause)


def _times(slope: np.ndarray, factor: float) -> np.ndarray:
    """An infinite factor leaves alone the inputs that have no part in the number."""
    return slope * factor if math.isfinite(factor) else np.where(slope == 0, 0.0, slope * factor)


def _floor(watch: Watch, x: Dual) -> float:
    if not math.isfinite(x.value):
        return x.value
    nearest = float(round(x.value))
    watch.switches += [Switch(x * x, tied=False, jumps=True)]  # there is another stair on either side
    return nearest - 1.0 if watch.is_above(nearest, x, jumps=True) else nearest


def _rounded_down(watch: Watch, x: Dual) -> float:
    watch.rounds |= bool(x.slope.any())
    return _floor(watch, x)


def _remainder(watch: Watch, a: Scalar, b: Scalar) -> Scalar:
    quotient = a / b
    return a - b * (_floor(watch, quotient) if quotient.value >= 0 else -_floor(watch, -quotient))


_PIECEWISE: dict[str, Callable[..., Any]] = {
    "Abs": lambda watch, x: abs(x),
    "Larger": lambda watch, a, b: b if watch.is_above(b, a) else a,
    "Smaller": lambda watch, a, b: b if watch.is_above(a, b) else a,
    "floor": _rounded_down,
    "ceiling": lambda watch, x: -_rounded_down(watch, -x),
    "Remainder": _remainder,
    "Finite": lambda watch, x: math.isfinite(x.value),
}
