"""Folders with solvers of their own: which elements each one moves, and the rows that they share."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from math import lcm

import numpy as np

from flowsim import limits
from flowsim.equations.clock import Clock, exact
from flowsim.errors import FlowsimError
from flowsim.model import Document, name_key
from flowsim.model.folders import folder_members


@dataclass(frozen=True, eq=False)
class Solver:
    clock: Clock
    method: str
    keys: frozenset[str]  # of its elements and events


@dataclass(frozen=True)
class MergedClock(Clock):
    """The model's clock, with a row at every time that any of several solvers has one."""

    parts: tuple[Clock, ...] = ()

    @cached_property
    def _scale(self) -> int:
        return lcm(*(exact(part.step).denominator for part in self.parts))

    @cached_property
    def _offsets(self) -> list[int]:
        strides = ((int(exact(part.step) * self._scale), part.steps) for part in self.parts)
        return sorted({stride * count for stride, steps in strides for count in range(steps + 1)})

    @cached_property
    def steps(self) -> int:
        return len(self._offsets) - 1

    def time(self, half_steps: int) -> float:
        return float(exact(self.start) + Fraction(self._offsets[half_steps // 2], self._scale))

    def times(self, half_steps: range) -> np.ndarray:
        return np.fromiter(map(self.time, half_steps), float, len(half_steps))

    def rows_in(self, interval: float) -> int | None:
        counts = [part.rows_in(interval) for part in self.parts]
        if None in counts:
            return None
        return sum(offset < round(exact(interval) * self._scale) for offset in self._offsets)


def make_solvers(document: Document, clock: Clock, keys: list[str]) -> list[Solver]:
    """The model's own and then the folders', or none if no folder with a solver holds anything."""
    owners = _owners(document)
    if owners.keys().isdisjoint(keys):
        return []
    if document.simulation.algorithm == "_DISCRETE":
        raise FlowsimError("a discrete model's folders cannot have solvers of their own", element="simulation")
    solvers = [Solver(clock, document.simulation.algorithm, frozenset(keys) - owners.keys())]
    for folder in document.folders:
        if folder.solver and (held := frozenset(key for key in keys if owners.get(key) == folder.name)):
            solvers.append(Solver(replace(clock, step=folder.solver.time_step), folder.solver.algorithm, held))
    if not sum(clock.length / solver.clock.step for solver in solvers) <= limits.FOLDER_STEPS.value:
        raise limits.FOLDER_STEPS.exceeded("Use longer time steps or a shorter run.")
    return solvers


def merged_clock(solvers: list[Solver]) -> Clock:
    own = solvers[0].clock
    return MergedClock(own.start, own.length, own.step, own.unit, tuple(solver.clock for solver in solvers))


def _owners(document: Document) -> Mapping[str, str]:
    """For each name inside a folder that has a solver, the innermost such folder."""
    solving = {folder.name for folder in document.folders if folder.solver}
    owners: dict[str, str] = {}
    for folder, members in reversed(folder_members(document).items()) if solving else ():
        if owner := folder if folder in solving else owners.get(name_key(folder)):
            owners.update(dict.fromkeys(map(name_key, members), owner))
    return owners
