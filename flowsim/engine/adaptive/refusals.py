"""What has no meaning without a fixed time step, so that the adaptive method must refuse it."""

from __future__ import annotations

from collections.abc import Iterator

from flowsim.compiler.plan import Element, Formula, Plan
from flowsim.compiler.scan import assigned_at_top, defined_names
from flowsim.equations import syntax
from flowsim.equations.functions import BUILTINS
from flowsim.errors import FlowsimError, Problem

USE_FIXED_STEPS = "Use --method rk4 or euler."
_REASONS = {  # by how a function's name starts
    "rand": "random numbers are drawn once in each time step",
    "past": "it reads the values of earlier time steps",
    "fix": "Fix holds a value from an earlier time step",
    "timestep": "its result depends on the time step",
    "stop": "Stop ends the run at a time step",
}


def refusal(reason: str, hint: str = USE_FIXED_STEPS, **where: object) -> FlowsimError:
    return FlowsimError(f"the adaptive method cannot run this: {reason}", hint=hint, **where)


def refuse_stepwise(plan: Plan) -> None:
    if plan.method == "_DISCRETE":
        raise refusal(
            "it is a discrete model, whose steps are part of its meaning", "Leave out --method.", file=plan.file
        )
    problems: list[Problem] = [problem for error in _refusals(plan) for problem in error.problems]
    if problems:
        raise FlowsimError(list(dict.fromkeys(problems))).locate(file=plan.file)


def _refusals(plan: Plan) -> Iterator[FlowsimError]:
    for folder in plan.document.folders:
        if folder.solver:
            yield refusal("it has a solver of its own", element=f'folder "{folder.name}"')
    if plan.changes_globals:
        yield refusal("an equation changes a global variable, so the result depends on how often it is evaluated")
    scope = Globals(plan)
    for element in (*plan.elements.values(), *plan.events):
        if element.kind in ("state", "transition", "action"):
            yield refusal(f"{element.kind}s act in jumps", element=element.label)
        elif "delay" in element.others:
            yield refusal("a conveyor is a fixed delay", element=element.label)
        else:
            yield from _stepwise_parts(element, scope)


def _stepwise_parts(element: Element, scope: Globals) -> Iterator[FlowsimError]:
    for formula in (element.formula, *scope.used_by(element.formula)):
        own = scope.names | defined_names(formula.tree)
        for node in syntax.walk(formula.tree):
            if reason := _reason(node, own):
                yield refusal(reason, element=element.label, equation=formula.text, span=node.span)


def _reason(node: syntax.Node, own_names: set[str]) -> str | None:
    if isinstance(node, syntax.Assign) and any(isinstance(target, syntax.Reference) for target in node.targets):
        return "assigning to an element makes it jump"
    name = node.name.lower() if isinstance(node, syntax.Name | syntax.Member) else ""
    if name not in BUILTINS or name in own_names:
        return None
    if name == "delay":
        return "a fixed delay reads the values of earlier time steps (Smooth, Delay1, Delay3 and DelayN do not)"
    return next((reason for start, reason in _REASONS.items() if name.startswith(start)), None)


class Globals:
    """The statements of the model's globals, by the names that they set."""

    def __init__(self, plan: Plan) -> None:
        tree = plan.globals.tree
        self.names = assigned_at_top(tree)
        self._statements = [
            (defined_names(statement) & self.names, Formula(plan.globals.text, statement))
            for statement in (tree.statements if isinstance(tree, syntax.Block) else (tree,))
        ]

    def used_by(self, formula: Formula) -> list[Formula]:
        """Those that the formula needs, directly or not."""
        found = [formula]
        for one in found if self.names else ():
            read = {node.name for node in syntax.walk(one.tree) if isinstance(node, syntax.Name)}
            found += [statement for names, statement in self._statements if names & read and statement not in found]
        return found[1:]
