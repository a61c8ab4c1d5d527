"""Whether a run is over on the interpreter before the compiler's libraries would have loaded."""

from __future__ import annotations

from flowsim.compiler.plan import Plan
from flowsim.equations import syntax

_MOST_OPERATIONS = 60_000  # about a tenth of a second
_OPERATIONS_PER_ELEMENT = 10  # beside those of its equation
_FIXED_COST = (syntax.Literal, syntax.WithUnits, syntax.Reference, syntax.Unary, syntax.Binary, syntax.Call, syntax.If)


def is_brief(plan: Plan) -> bool:
    """Only without vectors and loops: then the cost shows in the equations, and both back ends round alike."""
    evaluations = (plan.clock.steps + 1) * (4 if plan.method == "RK4" else 1)
    operations = _OPERATIONS_PER_ELEMENT * len(plan.elements)
    for formula in (plan.globals, *(element.formula for element in plan.elements.values())):
        for node in syntax.walk(formula.tree):
            operations += 1
            if operations * evaluations > _MOST_OPERATIONS or not _has_fixed_cost(node):
                return False
    return True


def _has_fixed_cost(node: syntax.Node) -> bool:
    if isinstance(node, syntax.Name):
        return node.name != "repeat"
    return isinstance(node, (*_FIXED_COST, syntax.Block, syntax.Assign))
