"""Whole runs on the interpreter."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress

from flowsim.compiler.plan import Plan
from flowsim.engine.interpreter import Interpreter
from flowsim.engine.overrides import Inputs
from flowsim.engine.recording import Recording, check_size
from flowsim.engine.seeds import Seed
from flowsim.engine.table import Table
from flowsim.engine.tabulate import tabulate
from flowsim.equations.stack import deep_stack
from flowsim.equations.values import Value, Vector, leaves
from flowsim.equations.world import Stopped

Pulse = Callable[[float], None]  # told the share of the work that is done; it may raise to end the work


def interpret(plan: Plan, inputs: Inputs, recording: Recording, seed: Seed, pulse: Pulse | None = None) -> Table:
    run, kept, clock = Interpreter(plan, inputs, seed), recording.steps(plan.clock), plan.clock
    rows: list[list[Value]] = []
    latest: tuple[int, list[Value]] | None = None
    with deep_stack(), suppress(Stopped):
        run.start()
        for step in range(clock.steps + 1):
            if step:
                run.advance()
            run.observe()
            latest = step, [run.value(key) for key in recording.keys]
            if step in kept:
                rows.append([value.copy() if isinstance(value, Vector) else value for value in latest[1]])
                if len(rows) & (len(rows) - 1) == 0:  # now and then, since vectors may grow
                    check_size(len(kept) * (1 + sum(1 for value in rows[-1] for _ in leaves(value))))
            if pulse:
                pulse(step / (clock.steps or 1))
    time = recording.times(clock)[: len(rows)]
    if latest and not rows:  # stopped before the one row that was wanted
        time, rows = clock.times(range(2 * latest[0], 2 * latest[0] + 1)), [latest[1]]
    return tabulate(time, [plan.elements[key] for key in recording.keys], rows)


def first_step(plan: Plan, inputs: Inputs) -> None:
    """Raise whatever goes wrong up to the end of the first step."""
    run = Interpreter(plan, inputs, Seed.of(0))
    with deep_stack(), suppress(Stopped):
        run.start()
        run.observe()
        if plan.clock.steps:
            run.advance()
