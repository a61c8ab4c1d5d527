"""The course of a run, as a few moments at which the model can be examined."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass, field

import numpy as np

from flowsim.analysis.dynamics.budget import Budget, OutOfTime
from flowsim.analysis.dynamics.items import numbers_in, refilled
from flowsim.analysis.dynamics.probe import SEED, Obstacle, Probe, Subject
from flowsim.engine.recording import Recording
from flowsim.engine.simulator import Simulator
from flowsim.equations import syntax
from flowsim.equations.values import Value
from flowsim.equations.world import Stopped
from flowsim.errors import FlowsimError

_MOST_MOMENTS, _FEWEST_MOMENTS = 60, 4
# Work is counted in operations on single numbers.
_WORK_TO_INTERPRET = 400_000
_WORK_AT_MOMENTS = 400_000


@dataclass(eq=False)
class Moment:
    step: int
    time: float
    slots: dict[Hashable, Value]
    values: dict[str, Value]

    def __getitem__(self, key: str) -> Value:
        return self.slots[key] if key in self.slots else self.values[key]


@dataclass(eq=False)
class Course:
    run: Probe
    work: int = 0  # in one evaluation of the model
    moments: list[Moment] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def observe(self, keep: bool = True) -> None:
        run = self.run
        run.observe()
        if keep:
            self.moments.append(Moment(run.steps_done, run.now, dict(run.slots), dict(run.values)))


def follow(simulator: Simulator, subject: Subject, budget: Budget) -> Course:
    """A model that cannot start is an error. One that fails later, or takes too long, is followed that far."""
    course, clock = Course(Probe(subject, budget)), subject.plan.clock
    try:
        course.run.start()
        course.observe()
        course.work = _work(subject, course.moments[0])
        count = min(_MOST_MOMENTS, max(_FEWEST_MOMENTS, _WORK_AT_MOMENTS // (course.work + 1)))
        every = max(1, -(-clock.steps // count))
        is_long = course.work * clock.steps * (4 if subject.plan.method == "RK4" else 1) > _WORK_TO_INTERPRET
        if not (is_long and _leap(course, simulator, every, budget)):
            for step in range(1, clock.steps + 1):
                budget.check()
                course.run.advance()
                course.observe(keep=step % every == 0 or step in (1, clock.steps))
    except Stopped:
        course.notes.append(f"The model stops itself at time {course.run.now:.6g}.")
    except OutOfTime:
        course.notes.append(f"Cut short by the time limit: the run was followed only to time {course.run.now:.6g}.")
    except FlowsimError as error:
        if not course.moments:
            raise
        course.notes.append(f"The run fails, and was followed only that far: {cause_of(error)}.")
    return course


def cause_of(error: FlowsimError) -> str:
    problem = error.problems[0]
    when = "" if problem.time is None else f" at time {problem.time:.6g}"
    return f"{problem.element}{when}: {problem.cause}" if problem.element else problem.cause


def _work(subject: Subject, moment: Moment) -> int:
    sizes = {key: len(numbers_in(moment[key])) for key in subject.plan.elements}
    return sum(
        sum(1 for _ in syntax.walk(element.formula.tree))
        * max(1, sizes[key], *map(sizes.__getitem__, element.needs.all()))
        for key, element in subject.plan.elements.items()
        if key not in subject.plan.parameters
    )


def _leap(course: Course, simulator: Simulator, every: int, budget: Budget) -> bool:
    """Let native code find the stocks at each moment, where the stocks are all that a step hands on to the next."""
    run, plan = course.run, course.run.plan
    only_stocks = set(run.slots) == {stock.key for stock in plan.stocks if not stock.hidden}
    if not only_stocks or plan.remembered or plan.events or simulator.why_not_native(run.subject.inputs):
        return False
    if set(run.subject.obstacles()) - {Obstacle.TIME, Obstacle.CHANCE}:
        return False
    recording = Recording(tuple(stock.key for stock in plan.stocks), plan.clock.steps % every or every, every)
    try:
        table, _ = simulator.run(run.subject.inputs, recording, SEED, pulse=budget.check)
    except FlowsimError:
        return False
    blocks = [np.asarray(table.block(series), dtype=float) for series in table.layout.series]
    for row, time in enumerate(table.time):
        for key, block in zip(recording.keys, blocks, strict=True):
            run.save(key, refilled(run.load(key), block[row].tolist()))
        run.steps_done = round((time - plan.clock.start) / plan.clock.step)
        run.enter_stage(0)
        course.observe()
    return True
