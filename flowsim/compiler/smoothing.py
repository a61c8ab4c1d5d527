"""Rewrites `Smooth`, `Delay1` and their kin into hidden stocks and flows, which move whether or not they are read."""

from __future__ import annotations

import re
from typing import Any

from flowsim import limits
from flowsim.compiler.constants import constant
from flowsim.compiler.plan import Element, Formula
from flowsim.compiler.scan import defined_names
from flowsim.equations import syntax
from flowsim.equations.functions import BUILTINS, Builtin
from flowsim.equations.functions.arguments import Time
from flowsim.equations.operators import subtract, total
from flowsim.equations.scalars import require
from flowsim.equations.syntax import Node
from flowsim.equations.values import Value, Vector
from flowsim.errors import EquationError, FlowsimError

_ORDERS = {"smooth": 1, "smoothn": None, "delay1": 1, "delay3": 3, "delayn": None}
_MENTION = re.compile("|".join(_ORDERS), re.IGNORECASE)


def _positive_length(length: Time) -> Value:
    require(length > 0.0, "the length of a smooth or delay must be above 0")
    return length


def _net_inflow(inflow: Value, outflow: Value) -> Value:
    """A delay that starts from a single number holds the sum of a vector that flows in."""
    return subtract(inflow if isinstance(outflow, Vector) else total(inflow), outflow)


_LENGTH = Builtin("the smooth or delay", _positive_length, "named")
_NET_INFLOW = Builtin("the delay", _net_inflow, "none")


def expand_smooths(owner: Element, shadowed: set[str]) -> list[Element]:
    """Replace each call in the element's formula by a reference, and return the hidden elements."""
    formula = owner.formula
    if not _MENTION.search(formula.text):
        return []
    expander = _Expander(owner, formula.text, shadowed | defined_names(formula.tree))
    formula.tree = expander.rewrite(formula.tree, ())
    return expander.hidden


class _Expander:
    def __init__(self, owner: Element, text: str, shadowed: set[str]) -> None:
        self.hidden: list[Element] = []
        self._owner, self._text, self._shadowed = owner, text, shadowed

    def rewrite(self, node: Any, assignments: tuple[Node, ...]) -> Any:
        """`assignments` are those made before this node, which its arguments may use."""
        if isinstance(node, tuple):
            return tuple(self.rewrite(item, assignments) for item in node)
        if not isinstance(node, Node):
            return node
        if isinstance(node, syntax.Block):
            statements = []
            for statement in node.statements:
                statements.append(self.rewrite(statement, assignments))
                if isinstance(statement, syntax.Assign):
                    assignments += (statement,)
            return syntax.Block(node.span, tuple(statements))
        if isinstance(node, syntax.Call) and isinstance(function := node.function, syntax.Name | syntax.Member):
            name = function.name.lower()
            if name in _ORDERS and name not in self._shadowed:
                receiver = [function.target] if isinstance(function, syntax.Member) else []
                arguments = [syntax.Block(part.span, (*assignments, part)) for part in (*receiver, *node.arguments)]
                try:
                    return self._expand(name, node, arguments)
                except FlowsimError as error:
                    raise error.locate(equation=self._text, span=node.span) from None
        for field in node.__match_args__[1:]:
            setattr(node, field, self.rewrite(getattr(node, field), assignments))
        return node

    def _expand(self, name: str, call: Node, arguments: list[syntax.Block]) -> Node:
        BUILTINS[name].parameters_for(len(arguments))
        order, span = _ORDERS[name] or self._order(arguments.pop(2)), call.span

        def arithmetic(left: Node, operator: str, right: Node) -> Node:
            return syntax.Binary(span, operator, left, right)

        upstream = self._add("variable", arguments[0])
        length = syntax.Call(span, syntax.Literal(span, _LENGTH), (arguments[1],))
        stage = self._add("variable", arithmetic(length, "/", syntax.Literal(span, float(order))))
        initial = arguments[2] if len(arguments) > 2 else upstream
        for _ in range(order):
            if name.startswith("smooth"):
                output = stock = self._add("stock", initial)
                rate = arithmetic(arithmetic(upstream, "-", stock), "/", stage)
            else:
                stock = self._add("stock", arithmetic(initial, "*", stage))
                output = self._add("variable", arithmetic(stock, "/", stage))
                rate = syntax.Call(span, syntax.Literal(span, _NET_INFLOW), (upstream, output))
            self._add("flow", rate)
            self.hidden[-1].target = stock.key
            upstream = output
        return upstream

    def _order(self, argument: Node) -> int:
        order = constant(Formula(self._text, argument))
        if not (isinstance(order, float) and order.is_integer() and order >= 1):
            raise EquationError("the order must be a whole number, 1 or more")
        limits.SMOOTH_ORDER.check(order)
        return int(order)

    def _add(self, kind: str, tree: Node) -> syntax.Reference:
        key = f"{self._owner.key}\t{len(self.hidden)}"  # no name has a tab in its key
        self.hidden.append(Element(key, self._owner.name, kind, self._owner.label, Formula(self._text, tree)))
        return syntax.Reference(tree.span, self._owner.name, key)
