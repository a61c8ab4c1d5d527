"""Mathematics

Given a vector, each works item by item.
"""

from __future__ import annotations

import operator
from collections.abc import Callable
from itertools import accumulate

from flowsim.equations import scalars, units
from flowsim.equations.functions.arguments import Amount, Angle, Call, Number, Text
from flowsim.equations.functions.table import builtin
from flowsim.equations.operators import in_units, keeping_units, scaled, split
from flowsim.equations.scalars import Scalar, choose, divide, forbid, require
from flowsim.equations.values import Value, with_unit

_FACTORIALS = [*accumulate(map(float, range(1, 172)), operator.mul, initial=1.0)]  # the last is infinite


def _rounded(call: Call, rounding: Callable[[Scalar], Scalar], value: Value, wanted: str | None) -> Value:
    unit = call.world.units.parse(wanted) if wanted else None
    return with_unit(rounding(in_units(value, unit, "rounding")), unit) if unit else keeping_units(rounding, value)


@builtin("Round", spread="all", written="either")
def round_(call: Call, value: Amount, units_: Text | None = None) -> Value:
    """The nearest whole number, of the units if some are given. A half goes up, so `Round(-2.5)` is -2."""
    return _rounded(call, scalars.nearest, value, units_)


@builtin("Ceiling", spread="all", written="either")
def ceiling(call: Call, value: Amount, units_: Text | None = None) -> Value:
    """The next whole number up."""
    return _rounded(call, scalars.ceiling, value, units_)


@builtin("Floor", spread="all", written="either")
def floor(call: Call, value: Amount, units_: Text | None = None) -> Value:
    """The next whole number down."""
    return _rounded(call, scalars.floor, value, units_)


@builtin("Abs", spread="all", written="either")
def absolute(value: Amount) -> Value:
    """The value without its sign."""
    return keeping_units(scalars.absolute, value)


@builtin("Sign", spread="all", written="either")
def sign(value: Amount) -> Value:
    """1 above zero, -1 below, and 0 at zero."""
    number = split(value)[0]
    require(number == number, "Sign is given something that is not a number; is 0 divided by 0?")
    return choose(number > 0.0, 1.0, choose(number < 0.0, -1.0, 0.0))


@builtin("Sqrt", spread="all", written="either")
def sqrt(value: Amount) -> Value:
    """The square root, of the units too."""
    number, unit = split(value)
    forbid(number < 0.0, "Sqrt needs a number that is not negative")
    unit, factor = units.power(unit, 0.5) if unit else (None, 1.0)
    return with_unit(scaled(scalars.sqrt(number), factor), unit)


@builtin("Exp", spread="all", written="either")
def exp(value: Number) -> Value:
    """e to the power of the value."""
    return scalars.exp(value)


@builtin("Ln", spread="all", written="either")
def ln(value: Number) -> Value:
    """The natural logarithm."""
    forbid(value < 0.0, "Ln needs a number that is not negative")
    return scalars.ln(value)


@builtin("Log", spread="all", written="either")
def log(value: Number) -> Value:
    """The logarithm to base 10."""
    forbid(value < 0.0, "Log needs a number that is not negative")
    return scalars.log10(value)


@builtin("Logit", spread="all", written="either")
def logit(probability: Number) -> Value:
    """The log of the odds, ln(p / (1 - p))."""
    forbid((probability < 0.0) | (probability > 1.0), "Logit needs a number from 0 to 1")
    return scalars.ln(probability) - scalars.ln(1.0 - probability)


@builtin("Expit", spread="all", written="either")
def expit(value: Number) -> Value:
    """The logistic curve 1 / (1 + e^-x), which undoes `Logit`."""
    return divide(1.0, 1.0 + scalars.exp(-value))


@builtin("Sin", spread="all", written="either")
def sin(angle: Angle) -> Value:
    """The sine. An angle without units is in radians."""
    return scalars.sin(angle)


@builtin("Cos", spread="all", written="either")
def cos(angle: Angle) -> Value:
    """The cosine. An angle without units is in radians."""
    return scalars.cos(angle)


@builtin("Tan", spread="all", written="either")
def tan(angle: Angle) -> Value:
    """The tangent. An angle without units is in radians."""
    return scalars.tan(angle)


@builtin("Asin", spread="all", written="either")
def asin(value: Number) -> Value:
    """The angle with this sine, as a plain number of radians."""
    forbid(scalars.absolute(value) > 1.0, "a sine lies between -1 and 1")
    return scalars.asin(value)


@builtin("Acos", spread="all", written="either")
def acos(value: Number) -> Value:
    """The angle with this cosine, as a plain number of radians."""
    forbid(scalars.absolute(value) > 1.0, "a cosine lies between -1 and 1")
    return scalars.acos(value)


@builtin("Atan", spread="all", written="either")
def atan(value: Number) -> Value:
    """The angle with this tangent, as a plain number of radians."""
    return scalars.atan(value)


@builtin("ArcSin", spread="all", written="either")
def arc_sin(value: Number) -> Value:
    """The angle with this sine, with radians as its units."""
    return with_unit(asin(value), units.RADIANS)


@builtin("ArcCos", spread="all", written="either")
def arc_cos(value: Number) -> Value:
    """The angle with this cosine, with radians as its units."""
    return with_unit(acos(value), units.RADIANS)


@builtin("ArcTan", spread="all", written="either")
def arc_tan(value: Number) -> Value:
    """The angle with this tangent, with radians as its units."""
    return with_unit(atan(value), units.RADIANS)


@builtin("Factorial", spread="all", written="either")
def factorial(count: Number) -> Value:
    """1 × 2 × … × count."""
    is_whole = scalars.is_finite(count) & (scalars.floor(count) == count)
    require(is_whole & (count >= 0.0), "Factorial needs a whole number that is not negative")
    if type(count) is float:
        return _FACTORIALS[min(int(count), len(_FACTORIALS) - 1)]
    return _factorial_among(count, range(len(_FACTORIALS)))


def _factorial_among(count: Scalar, candidates: range) -> Scalar:
    """A binary search, for a count that only the running code will know."""
    if len(candidates) == 1:
        return _FACTORIALS[candidates[0]]
    lower, upper = candidates[: len(candidates) // 2], candidates[len(candidates) // 2 :]
    return choose(count < float(upper[0]), _factorial_among(count, lower), _factorial_among(count, upper))
