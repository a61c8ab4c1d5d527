"""What an equation can ask of the run around it. The interpreter and the compiler each answer in their own way."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Protocol

from flowsim.equations.clock import Clock
from flowsim.equations.scalars import Scalar
from flowsim.equations.syntax import Node
from flowsim.equations.units import UnitSystem
from flowsim.equations.values import Value


class Stopped(Exception):
    """The model called `Stop()`."""


class World(Protocol):
    clock: Clock
    units: UnitSystem

    @property
    def time(self) -> Scalar:
        """Now, in the model's time units."""

    def remembered(self, key: str) -> Scalar:
        """How many past values an element has. The present one comes next."""

    def read(self, key: str, whole: bool = False) -> Value:
        """An element's present value, with its units."""

    def write(self, key: str, value: Value) -> None:
        """`[Name] <- value`"""

    def recall(self, key: str, index: Scalar, reach: Scalar, like: Value | None = None) -> Value:
        """An element's value at a past step, which is at most `reach` steps back. `like` hints at its shape."""

    def history(self, key: str) -> list[Value]:
        """All of an element's past values, and the present one."""

    def step_of(self, key: str) -> float:
        """The time between an element's past values."""

    def hold(self, site: Node, period: Scalar, compute: Callable[[], Value]) -> Value:
        """A value that is computed anew once in each period, or only once if the period is negative."""

    def table(self, key: str) -> Sequence[tuple[float, float]]:
        """A converter's points."""

    def uniform(self, path: Sequence[Scalar]) -> Scalar:
        """The random number between 0 and 1 that belongs to this place in the equations at this moment."""

    def reseed(self, seed: float) -> None: ...

    def stop(self) -> None: ...
