"""Lowers a plan to a `Program` of sympy expressions, by running the interpreter's own code on symbols."""

from __future__ import annotations

from collections.abc import Collection, Mapping

from flowsim.compiler.plan import Plan
from flowsim.compiler.tracing.forms import Node
from flowsim.compiler.tracing.past import Misshapen
from flowsim.compiler.tracing.program import Array, NotNative, Program, cells_in
from flowsim.compiler.tracing.run import TracedRun
from flowsim.compiler.tracing.terms import Inspected
from flowsim.compiler.tracing.trace import Unroll
from flowsim.compiler.tracing.tracer import Assumptions, Tracer
from flowsim.equations.stack import deep_stack
from flowsim.errors import FlowsimError

_PATIENT_ATTEMPTS = 4  # after these, every parameter that the run does not set is pinned at once


def trace_plan(plan: Plan, inputs: Mapping[str, tuple[float, ...]], derivatives: bool = False) -> Program:
    """Raises NotNative. A parameter that decides a vector's length or a loop's turns is pinned to its value."""
    _refuse_outright(plan)
    assumptions, values, attempts = Assumptions(), {**plan.parameters, **inputs}, 0
    while True:
        tracer, attempts = Tracer(plan, assumptions), attempts + 1
        try:
            with deep_stack():
                return _attempt(tracer, derivatives)
        except Inspected as inspected:
            needed = _parameters_behind(inspected.node, tracer)
            if needed and attempts > _PATIENT_ATTEMPTS:
                needed = {*needed, *(values.keys() - inputs.keys())}
            assumptions.pinned.update((key, values[key]) for key in needed)
            if not needed:
                _unroll(assumptions, tracer)
        except Unroll:
            _unroll(assumptions, tracer)
        except Misshapen as misshapen:
            if misshapen.shape is None or misshapen.slot in assumptions.shapes:
                raise _refusal(tracer, "a delayed value is text, or changes its shape") from None
            assumptions.shapes[misshapen.slot] = misshapen.shape


def _attempt(tracer: Tracer, derivatives: bool) -> Program:
    try:
        return TracedRun(tracer).finished(derivatives)
    except NotNative as refusal:
        raise _refusal(tracer, str(refusal)) from None
    except FlowsimError as error:  # the interpreter will report it, if it is real
        raise _refusal(tracer, error.problems[0].cause) from None
    except (TypeError, RecursionError):
        raise _refusal(tracer, "it uses an operation that has no machine code") from None


def _refuse_outright(plan: Plan) -> None:
    reasons = {
        "it has transitions or actions": plan.events,
        "a folder has its own solver": plan.solvers,
        "its equations change global variables": plan.changes_globals,
        "some of its equations read each other, depending on conditions": plan.tangled,
    }
    for reason, applies in reasons.items():
        if applies:
            raise NotNative(reason)


def _refusal(tracer: Tracer, reason: str) -> NotNative:
    return NotNative(": ".join(filter(None, [tracer.trace.element, reason])), tracer.program.pinned)


def _unroll(assumptions: Assumptions, tracer: Tracer) -> None:
    if assumptions.unrolled:
        raise _refusal(tracer, "it needs a value that only the run will give") from None
    assumptions.unrolled = True


def _parameters_behind(node: Node, tracer: Tracer) -> Collection[str]:
    found: set[Array] = set()
    pending = [node]
    while pending:
        for array in {cell.array for cell in cells_in(pending.pop())} - found:
            if array.role not in ("input", "data", "scratch"):
                reason = "a changing value decides a loop, a vector's length or order, or text"
                raise _refusal(tracer, reason) from None
            found.add(array)
            pending += array.values
    return [key for key, array in tracer.program.inputs.items() if array in found]
