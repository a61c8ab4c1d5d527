"""Arithmetic on single numbers, which are floats to the interpreter and symbolic to the compiler.

Whatever is written with Python's operators and the functions here works for both, so each built-in
function and each integration method is stated once. Code that inspects a symbolic number (`if x`,
`float(x)`) makes the compiler fold it to a constant or, failing that, leave the model to the interpreter.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import Any

from flowsim.errors import EquationError

Scalar = Any  # float | SymbolicNumber
Flag = Any  # bool | SymbolicFlag


class Symbolic:
    """A value that only the running machine code will know. The compiler implements it."""

    __slots__ = ()

    def apply(self, form: str, arguments: Sequence[Any]) -> Any:
        raise NotImplementedError


class SymbolicNumber(Symbolic):
    __slots__ = ()


class SymbolicFlag(Symbolic):
    __slots__ = ()

    def require(self, cause: str) -> None:
        raise NotImplementedError


LN_10 = math.log(10)
NUMBER_TYPES = (float, SymbolicNumber)
FLAG_TYPES = (bool, SymbolicFlag)
COMPUTE: dict[str, Callable[..., Any]] = {}


def primitive(form: str, compute: Callable[..., Any]) -> Callable[..., Any]:
    """An operation with its value on floats and the name of its sympy form (see `compiler.forms`)."""
    COMPUTE[form] = compute

    def apply(*arguments: Any) -> Any:
        for argument in arguments:
            if isinstance(argument, Symbolic):
                return argument.apply(form, arguments)
        return compute(*arguments)

    return apply


def _as_in_c(function: Callable[[float], float]) -> Callable[[float], float]:
    """Python raises where C and Insight Maker give NaN or infinity."""

    def total(x: float) -> float:
        try:
            return function(x)
        except OverflowError:
            return math.inf
        except ValueError:
            return -math.inf if x == 0 else math.nan

    return total


def _divide(a: float, b: float) -> float:
    try:
        return a / b
    except ZeroDivisionError:
        return a * math.copysign(math.inf, b)


def _power(base: float, exponent: float) -> float:
    try:
        return math.pow(base, exponent)
    except (OverflowError, ValueError):
        if base < 0 and not exponent.is_integer():
            return math.nan
        return math.copysign(math.inf, base) if exponent % 2 == 1 else math.inf


def _remainder(a: float, b: float) -> float:
    return math.nan if b == 0 or math.isinf(a) else math.fmod(a, b)


def _whole(rounding: Callable[[float], int]) -> Callable[[float], float]:
    return lambda x: math.copysign(rounding(x), x) if math.isfinite(x) else x


divide = primitive("Divide", _divide)
remainder = primitive("Remainder", _remainder)
_general_power = primitive("Pow", _power)
exp = primitive("exp", _as_in_c(math.exp))
ln = primitive("log", _as_in_c(math.log))
log10 = primitive("Log10", _as_in_c(lambda x: math.log(x) / LN_10))  # Insight Maker's rounding, which Floor shows
sqrt = primitive("Sqrt", _as_in_c(math.sqrt))
sin = primitive("sin", _as_in_c(math.sin))
cos = primitive("cos", _as_in_c(math.cos))
tan = primitive("tan", _as_in_c(math.tan))
asin = primitive("asin", _as_in_c(math.asin))
acos = primitive("acos", _as_in_c(math.acos))
atan = primitive("atan", math.atan)
erfc = primitive("erfc", math.erfc)
absolute = primitive("Abs", math.fabs)
floor = primitive("floor", _whole(math.floor))
ceiling = primitive("ceiling", _whole(math.ceil))
larger = primitive("Larger", lambda a, b: b if b > a else a)
smaller = primitive("Smaller", lambda a, b: b if b < a else a)
is_finite = primitive("Finite", math.isfinite)
_choose = primitive("Choose", lambda condition, a, b: a if condition else b)


def choose(condition: Flag, a: Any, b: Any) -> Any:
    """One of two numbers or flags that have both been computed."""
    if type(condition) is bool:
        return a if condition else b
    return _choose(condition, a, b)


def power(base: Scalar, exponent: Scalar) -> Scalar:
    if type(exponent) is float and exponent == 2:
        return base * base  # exact, and far quicker than pow
    return _general_power(base, exponent)


def negated(flag: Flag) -> Flag:
    return flag ^ True


def nearest(x: Scalar) -> Scalar:
    """The nearest whole number; a half goes up."""
    below = floor(x)
    return choose(x - below >= 0.5, below + 1.0, below)


def require(condition: Flag, cause: str) -> None:
    """Fail the equation unless the condition holds. Machine code checks it as it runs."""
    if condition is True:
        return
    if isinstance(condition, SymbolicFlag):
        condition.require(cause)
    elif not condition:
        raise EquationError(cause)


def forbid(condition: Flag, cause: str) -> None:
    if condition is not False:
        require(negated(condition), cause)
