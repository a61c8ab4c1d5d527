"""What is known of a system before any search: where its run goes, how big its stocks are and what it conserves."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from flowsim.analysis.dynamics.course import Course
from flowsim.analysis.dynamics.probe import FAILURES, Obstacle
from flowsim.analysis.dynamics.system import Local, System
from flowsim.analysis.dynamics.totals import Totals, find_totals
from flowsim.compiler.plan import Element
from flowsim.errors import FlowsimError

LARGE = 200  # states; beyond this, each matrix operation counts


@dataclass(eq=False)
class Landscape:
    system: System
    visited: np.ndarray  # the states along the run, the initial ones first
    typical: np.ndarray  # a size for each state, never 0
    floored: np.ndarray  # the states that the model keeps from going below 0
    totals: Totals
    counters: list[Element]  # stocks that were left out because they only count

    @property
    def positive(self) -> np.ndarray:
        """The states that are never seen below 0."""
        return self.floored | (self.visited >= 0).all(axis=0)

    def sizes(self, x: np.ndarray) -> np.ndarray:
        return np.maximum(np.abs(x), self.typical)

    def distance(self, a: np.ndarray, b: np.ndarray) -> float:
        return float(np.max(np.abs(a - b) / self.sizes(a)))


def survey(system: System, course: Course) -> Landscape:
    """A stock that nothing reads would only hide the rest at rest, unless it is the far end of a conserved total."""
    whole = _survey(system, course, [])
    weights = whole.totals.weights
    needed = {system.owners[state].key for state in weights[(weights >= 0).all(axis=1)].nonzero()[1]}
    plan = system.subject.plan
    needed |= system.subject.drivers | set(plan.next_values)
    needed |= {key for one in plan.transfers if (key := one.flow.source) and plan.elements[key].non_negative}
    counters = [stock for stock in system.stocks if stock.key not in needed]
    if len(counters) in (0, len(system.stocks)):
        return whole
    return _survey(system.without(counters), course, counters)


def resurvey(known: Landscape, system: System) -> Landscape:
    """For the same model with other parameters."""
    system = system.without(known.counters)
    if len(system.owners) != len(known.typical):
        raise FlowsimError("the parameter changes how many items the stocks have")
    totals = _totals(system, known.visited, known.typical) if len(known.totals.values) else known.totals
    return Landscape(system, known.visited, known.typical, known.floored, totals, known.counters)


def _survey(system: System, course: Course, counters: list[Element]) -> Landscape:
    visited = system.states_at(course.moments)
    visited = visited[np.isfinite(visited).all(axis=1)]
    sizes = np.abs(visited)
    first = sizes[(sizes > 1e-6 * np.median(sizes, axis=0).clip(max=1)).argmax(axis=0), np.arange(sizes.shape[1])]
    typical = np.where(first > 0, first, np.median(first[first > 0]) if first.any() else 1.0)
    for stock in system.stocks:  # the far classes of a vector may start out all but empty
        own = np.array([owner is stock for owner in system.owners])
        typical[own] = typical[own].clip(1e-4 * typical[own].max(initial=0))
    floored = np.array([stock.non_negative for stock in system.owners])
    return Landscape(system, visited, typical, floored, _totals(system, visited, typical), counters)


def _totals(system: System, visited: np.ndarray, typical: np.ndarray) -> Totals:
    samples: list[Local] = []
    if Obstacle.DELAY not in system.subject.obstacles():  # with a delay, a total includes what is on its way
        scatter = np.random.default_rng(0)
        points = [typical * scatter.uniform(0.5, 1.5, len(typical)), visited[len(visited) // 2]]
        if len(typical) <= LARGE:
            points += [visited[0], visited[-1], *(typical * 10 ** scatter.uniform(-2, 2, (6, len(typical))))]
        for point in points:
            with suppress(*FAILURES):
                samples.append(system.local(point))
    finite = [local for local in samples if np.isfinite(local.jacobian).all() and np.isfinite(local.change).all()]
    return find_totals(finite, system.initial, typical)
