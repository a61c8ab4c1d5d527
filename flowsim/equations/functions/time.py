"""Time

A time without units is in the model's time units.
"""

from __future__ import annotations

import math

from flowsim.equations import operators, scalars
from flowsim.equations.functions.arguments import Amount, Call, Time
from flowsim.equations.functions.table import builtin
from flowsim.equations.operators import keeping_units
from flowsim.equations.scalars import Flag, choose, divide, forbid
from flowsim.equations.units import TIME_UNITS, Unit
from flowsim.equations.values import Quantity, Value


@builtin("Time")
def time(call: Call) -> Value:
    """The present time, with units."""
    return Quantity(call.world.time, call.world.clock.unit)


@builtin("TimeStart")
def time_start(call: Call) -> Value:
    """When the run starts, with units."""
    return Quantity(call.world.clock.start, call.world.clock.unit)


@builtin("TimeStep")
def time_step(call: Call) -> Value:
    """The time step, with units."""
    return Quantity(call.world.clock.step, call.world.clock.unit)


@builtin("TimeLength")
def time_length(call: Call) -> Value:
    """How long the run lasts, with units."""
    return Quantity(call.world.clock.length, call.world.clock.unit)


@builtin("TimeEnd")
def time_end(call: Call) -> Value:
    """When the run ends, with units."""
    return Quantity(call.world.clock.end, call.world.clock.unit)


def _register_counter(name: str, unit: Unit) -> None:
    def count(call: Call, time_: Amount = None) -> Value:
        if time_ is None:
            return operators.in_units(time(call), unit, name)
        return operators.divide(time_, Quantity(1.0, unit))

    count.__doc__ = f"The present time, or the given one, as a plain number of {name.lower()}."
    builtin(name)(count)


for _name, _unit in TIME_UNITS.items():
    _register_counter(_name.title(), _unit)


@builtin("Seasonal")
def seasonal(call: Call, peak: Time = 0.0) -> Value:
    """A wave between -1 and 1 that peaks once a year."""
    since_peak = Quantity(call.world.time - peak, call.world.clock.unit)
    return scalars.cos(operators.in_units(since_peak, TIME_UNITS["YEARS"], "Seasonal") * 2.0 * math.pi)


@builtin("Step", "Staircase")
def step(call: Call, start: Time, height: Amount = 1.0) -> Value:
    """0 before the start, and the height from then on. `Staircase` is the same."""
    return keeping_units(lambda number: choose(call.world.time >= start, number, 0.0), height)


@builtin("Pulse")
def pulse(call: Call, start: Time, height: Amount = 1.0, width: Time = 0.0, repeat: Time = -1.0) -> Value:
    """The height from start to start + width, both included, and otherwise 0. A positive `repeat` is the period."""
    forbid(width < 0.0, "a pulse's width cannot be negative")
    forbid((repeat < 0.0) & (repeat != -1.0), "a pulse's period must be above 0, or 0 or -1 for a single pulse")
    now = call.world.time

    def covers(moment: Time) -> Flag:
        return (moment >= start) & (moment <= start + width)

    def repeats() -> Flag:
        """In exactly Insight Maker's arithmetic, whose rounding decides the steps at a pulse's edges."""
        periods = divide(now - start, repeat)
        whole = scalars.floor(periods)
        return (now >= start) & ((periods == whole) | covers(now - whole * repeat))

    is_on = covers(now) | call.evaluator.branch(repeat > 0.0, repeats, lambda: False)
    return keeping_units(lambda number: choose(is_on, number, 0.0), height)


@builtin("Ramp")
def ramp(call: Call, start: Time, finish: Time, height: Amount = 1.0) -> Value:
    """0 until the start, then a straight line that reaches the height at the finish and stays there."""
    forbid(finish < start, "a ramp cannot finish before it starts")
    now = call.world.time
    share = choose(now >= finish, 1.0, choose(now <= start, 0.0, divide(now - start, finish - start)))
    return operators.multiply(height, share)
