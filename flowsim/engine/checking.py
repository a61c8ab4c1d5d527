"""The faults that only evaluating shows, such as units that do not fit or vectors of different lengths."""

from __future__ import annotations

from contextlib import suppress

from flowsim.compiler.plan import Plan
from flowsim.engine.interpreted import first_step
from flowsim.engine.interpreter import Interpreter
from flowsim.engine.overrides import Inputs
from flowsim.engine.seeds import Seed
from flowsim.equations.stack import deep_stack
from flowsim.equations.world import Stopped
from flowsim.errors import FlowsimError, LimitError, Problem

_MOST_ATTEMPTS = 200  # an element that reads a faulty one meets its fault again


def check_first_step(plan: Plan, inputs: Inputs) -> None:
    """Raise, in one error, every element's fault up to the end of the first step."""
    try:
        first_step(plan, inputs)
    except LimitError:
        raise
    except FlowsimError as error:
        raise FlowsimError(list(dict.fromkeys([*error.problems, *_faults_at_start(plan, inputs)]))) from None


def _faults_at_start(plan: Plan, inputs: Inputs) -> list[Problem]:
    run, problems = Interpreter(plan, inputs, Seed.of(0)), list[Problem]()
    with deep_stack(), suppress(Stopped, FlowsimError):
        run.run_globals()
        for element in (*plan.initial_order, *plan.step_order):
            try:
                run.value(element.key)
            except FlowsimError as error:
                problems += error.problems
                if isinstance(error, LimitError) or len(problems) >= _MOST_ATTEMPTS:
                    break
    return problems
