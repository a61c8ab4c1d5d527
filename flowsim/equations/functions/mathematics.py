"""Mathematics"""

from __future__ import annotations

import math

from flowsim.equations import operators, scalars, units
from flowsim.equations.functions.arguments import Amount, Angle, Number
from flowsim.equations.functions.table import builtin
from flowsim.equations.operators import keeping_units, scaled, split
from flowsim.equations.scalars import choose, divide, forbid
from flowsim.equations.values import Quantity, Value, with_unit
from flowsim.errors import EquationError


@builtin("Round", spread="all")
def round_(value: Amount) -> Value:
    """The nearest whole number; a half goes up, so `Round(-2.5)` is -2."""
    return keeping_units(scalars.nearest, value)


@builtin("Ceiling", spread="all")
def ceiling(value: Amount) -> Value:
    """The next whole number up."""
    return keeping_units(scalars.ceiling, value)


@builtin("Floor", spread="all")
def floor(value: Amount) -> Value:
    """The next whole number down."""
    return keeping_units(scalars.floor, value)


@builtin("Abs", spread="all")
def absolute(value: Amount) -> Value:
    """The value without its sign."""
    return keeping_units(scalars.absolute, value)


@builtin("Sign", spread="all")
def sign(value: Amount) -> Value:
    """1 above zero, -1 below, and 0 at zero."""
    number = split(value)[0]
    return choose(number > 0.0, 1.0, choose(number < 0.0, -1.0, 0.0))


@builtin("Sqrt", spread="all")
def sqrt(value: Amount) -> Value:
    """The square root, of the units too."""
    number, unit = split(value)
    forbid(number < 0.0, "Sqrt needs a number that is not negative")
    unit, factor = units.power(unit, 0.5) if unit else (None, 1.0)
    return with_unit(scaled(scalars.sqrt(number), factor), unit)


@builtin("Exp", spread="all")
def exp(value: Number) -> Value:
    """e to the power of the value."""
    return scalars.exp(value)


@builtin("Ln", spread="all")
def ln(value: Number) -> Value:
    """The natural logarithm."""
    forbid(value < 0.0, "Ln needs a number that is not negative")
    return scalars.ln(value)


@builtin("Log", spread="all")
def log(value: Number) -> Value:
    """The logarithm to base 10."""
    forbid(value < 0.0, "Log needs a number that is not negative")
    return scalars.log10(value)


@builtin("Logit", spread="all")
def logit(probability: Number) -> Value:
    """The log of the odds, ln(p / (1 - p))."""
    forbid((probability < 0.0) | (probability > 1.0), "Logit needs a number from 0 to 1")
    return scalars.ln(probability) - scalars.ln(1.0 - probability)


@builtin("Expit", spread="all")
def expit(value: Number) -> Value:
    """The logistic curve 1 / (1 + e^-x), which undoes `Logit`."""
    return divide(1.0, 1.0 + scalars.exp(-value))


@builtin("Sin", spread="all")
def sin(angle: Angle) -> Value:
    """The sine. An angle without units is in radians."""
    return scalars.sin(angle)


@builtin("Cos", spread="all")
def cos(angle: Angle) -> Value:
    """The cosine. An angle without units is in radians."""
    return scalars.cos(angle)


@builtin("Tan", spread="all")
def tan(angle: Angle) -> Value:
    """The tangent. An angle without units is in radians."""
    return scalars.tan(angle)


@builtin("Asin", spread="all")
def asin(value: Number) -> Value:
    """The angle with this sine, as a plain number of radians."""
    forbid(scalars.absolute(value) > 1.0, "a sine lies between -1 and 1")
    return scalars.asin(value)


@builtin("Acos", spread="all")
def acos(value: Number) -> Value:
    """The angle with this cosine, as a plain number of radians."""
    forbid(scalars.absolute(value) > 1.0, "a cosine lies between -1 and 1")
    return scalars.acos(value)


@builtin("Atan", spread="all")
def atan(value: Number) -> Value:
    """The angle with this tangent, as a plain number of radians."""
    return scalars.atan(value)


@builtin("ArcSin", spread="all")
def arc_sin(value: Number) -> Value:
    """The angle with this sine, with radians as its units."""
    return Quantity(asin(value), units.RADIANS)


@builtin("ArcCos", spread="all")
def arc_cos(value: Number) -> Value:
    """The angle with this cosine, with radians as its units."""
    return Quantity(acos(value), units.RADIANS)


@builtin("ArcTan", spread="all")
def arc_tan(value: Number) -> Value:
    """The angle with this tangent, with radians as its units."""
    return Quantity(atan(value), units.RADIANS)


@builtin("Factorial", spread="all")
def factorial(count: Number) -> Value:
    """1 × 2 × … × count."""
    whole = float(count)
    if whole < 0 or not whole.is_integer():
        raise EquationError("Factorial needs a whole number that is not negative")
    return math.prod(map(float, range(1, min(int(whole), 171) + 1)), start=1.0)


@builtin("Magnitude")
def magnitude(vector: Value) -> Value:
    """A vector's Euclidean length."""
    return sqrt(operators.total(operators.multiply(vector, vector)))
