"""A run's times, which are exact decimal multiples of the step: 0.3, never 0.30000000000000004."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from math import lcm

import numpy as np

from flowsim.equations.units import Unit


def exact(number: float) -> Fraction:
    """The decimal that the user typed."""
    return Fraction(repr(float(number)))


@dataclass(frozen=True)
class Clock:
    start: float
    length: float
    step: float
    unit: Unit

    @cached_property
    def steps(self) -> int:
        return int(exact(self.length) / exact(self.step))

    @property
    def end(self) -> float:
        return float(exact(self.start) + exact(self.length))

    @cached_property
    def whole_numbers(self) -> tuple[int, int, int]:
        """The start and half a step as whole numbers, and what to divide them by."""
        start, half = exact(self.start), exact(self.step) / 2
        scale = lcm(start.denominator, half.denominator)
        return int(start * scale), int(half * scale), scale

    @cached_property
    def is_binary(self) -> bool:
        """Whether floats hold the times exactly."""
        return exact(self.start) == self.start and exact(self.step) == self.step

    def rows_in(self, interval: float) -> int | None:
        """None unless the interval is a whole number of steps."""
        steps = exact(interval) / exact(self.step)
        return round(steps) if round(steps) >= 1 and abs(steps - round(steps)) <= 1e-9 else None

    def time(self, half_steps: int) -> float:
        start, half, scale = self.whole_numbers
        return (start + half_steps * half) / scale

    def times(self, half_steps: range) -> np.ndarray:
        start, half, scale = self.whole_numbers
        if max(abs(start) + (half_steps.stop + half_steps.step) * half, scale) > 2**53:  # not exact as floats
            return np.fromiter(map(self.time, half_steps), float, len(half_steps))
        counts = np.arange(half_steps.start, half_steps.stop, half_steps.step, dtype=float)
        return (start + counts * half) / scale
