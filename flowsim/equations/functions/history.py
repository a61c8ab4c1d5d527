"""Delays and the past"""

from __future__ import annotations

import math
from collections.abc import Sequence

from flowsim.equations import operators, scalars, syntax
from flowsim.equations.clock import Clock
from flowsim.equations.functions import statistics
from flowsim.equations.functions.arguments import Call, Element, Lazy, Number, Time
from flowsim.equations.functions.table import builtin
from flowsim.equations.scalars import Scalar, choose, divide, require
from flowsim.equations.values import Value, Vector
from flowsim.equations.work import spend
from flowsim.errors import EquationError


def in_steps(duration: Scalar, step: Scalar) -> Scalar:
    """How many steps a duration is: 0.3 / 0.1 is 3, not a little less."""
    steps = divide(duration, step)
    whole = scalars.nearest(steps)
    return choose(scalars.absolute(steps - whole) < 1e-9, whole, steps)


def next_refresh(clock: Clock, now: Scalar, period: Scalar) -> Scalar:
    """When a value that `Fix` takes now runs out. Periods count from the start of the run."""
    periods = scalars.floor(in_steps(now - clock.start, period)) + 1.0
    due = clock.start + (periods - 1e-9) * period
    return choose(period < 0.0, math.inf, choose(period > 0.0, due, now))


@builtin("Delay", written="either")
def delay(call: Call, element: Element, length: Time, default: Value = None) -> Value:
    """The element's value that long ago; before the start, the default or else its first value."""
    world, branch = call.world, call.evaluator.branch
    require(length >= 0.0, "a delay must be 0 or more")
    back, present = in_steps(length, world.step_of(element)), world.remembered(element)

    def at(index: Scalar) -> Value:
        return branch(index < present, lambda: world.recall(element, index, back, default), lambda: world.read(element))

    def past() -> Value:
        position = scalars.larger(present - back, 0.0)
        index = scalars.floor(position)
        earlier, share = at(index), position - index

        def between() -> Value:
            later = operators.multiply(at(index + 1.0), share)
            return operators.add(operators.multiply(earlier, 1.0 - share), later)

        return branch((scalars.floor(back) != back) & (share > 0.0), between, lambda: earlier)

    return _copied(past() if default is None else branch(present < back, lambda: default, past))


def _copied(value: Value) -> Value:
    """What is remembered must not change when the equation changes the vector that it is given."""
    return value.copy() if isinstance(value, Vector) else value


@builtin("Fix")
def fix(call: Call, value: Lazy, period: Lazy | None = None) -> Value:
    """The value as it first was, taken anew once in each period if one is given. The period is read only once."""
    if call.site is None:
        raise EquationError("Fix must be called by its name")
    if period is None:
        return _copied(call.world.hold(call.site, -1.0, value))

    def length() -> Scalar:
        return operators.in_units(period(), call.world.clock.unit, "Fix's period")

    given = period.given
    may_change = isinstance(given, syntax.Node) and not syntax.is_constant(given)
    held_for = call.world.hold(given, -1.0, length) if may_change else length()
    return _copied(call.world.hold(call.site, held_for, value))


def _hidden_stocks(name: str) -> EquationError:
    """The compiler rewrites these functions into stocks, so a call that is left is in the wrong place."""
    return EquationError(f"{name} must stand in an element's own equation, not in the globals or another smooth")


@builtin("Smooth")
def smooth(value: Value, length: Time, initial: Value = None) -> Value:
    """A first-order exponential average of the value."""
    raise _hidden_stocks("Smooth")


@builtin("SmoothN")
def smooth_n(value: Value, length: Time, order: Number, initial: Value = None) -> Value:
    """A chain of `order` smooths that share the length."""
    raise _hidden_stocks("SmoothN")


@builtin("Delay1")
def delay_1(value: Value, length: Time, initial: Value = None) -> Value:
    """A first-order material delay: all that goes in comes out, even when the length changes."""
    raise _hidden_stocks("Delay1")


@builtin("Delay3")
def delay_3(value: Value, length: Time, initial: Value = None) -> Value:
    """A third-order material delay."""
    raise _hidden_stocks("Delay3")


@builtin("DelayN")
def delay_n(value: Value, length: Time, order: Number, initial: Value = None) -> Value:
    """A material delay of any order."""
    raise _hidden_stocks("DelayN")


def _window(call: Call, element: str, period: Scalar | None) -> Sequence[Value]:
    values = call.world.history(element)
    spend(len(values))
    if period is None:
        return values
    require(period == period, "a period must be a number; is 0 divided by 0?")
    back = scalars.ceiling(in_steps(period, call.world.step_of(element)))
    return () if back < 0.0 else values[-int(back) - 1 :] if back < len(values) else values


@builtin("PastValues", spread="none", written="either")
def past_values(call: Call, element: Element, period: Time = None) -> Value:
    """A vector of the element's values so far, or over the last period."""
    return Vector(list(_window(call, element, period))).copy()


@builtin("PastMax", written="either")
def past_max(call: Call, element: Element, period: Time = None) -> Value:
    """The element's largest value so far, or over the last period."""
    return statistics.maximum(*_window(call, element, period))


@builtin("PastMin", written="either")
def past_min(call: Call, element: Element, period: Time = None) -> Value:
    """The element's smallest value so far, or over the last period."""
    return statistics.minimum(*_window(call, element, period))


@builtin("PastMean", written="either")
def past_mean(call: Call, element: Element, period: Time = None) -> Value:
    """The element's average so far, or over the last period."""
    return statistics.mean(*_window(call, element, period))


@builtin("PastMedian", written="either")
def past_median(call: Call, element: Element, period: Time = None) -> Value:
    """The element's median so far, or over the last period."""
    return statistics.median(*_window(call, element, period))


@builtin("PastStdDev", written="either")
def past_standard_deviation(call: Call, element: Element, period: Time = None) -> Value:
    """The element's standard deviation so far, or over the last period."""
    values = _window(call, element, period)
    return statistics.standard_deviation(*values) if len(values) > 1 else 0.0


@builtin("PastCorrelation", written="either")
def past_correlation(call: Call, first: Element, second: Element, period: Time = None) -> Value:
    """The correlation of two elements so far, or over the last period."""
    a, b = past_values(call, first, period), past_values(call, second, period)
    return statistics.correlation(a, b) if len(a) > 1 else 0.0
