"""The sympy nodes that equations are lowered to.

They are built unevaluated, in the order that the user typed: sympy's own simplification would change the rounding,
and would cancel `x/x` where the model must fail. An operation that sympy would respell has a class of its own.
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterator
from typing import Any

import sympy
from sympy import Basic, Expr

from flowsim.equations.scalars import COMPUTE

Node = Any  # a sympy expression

_OPERATORS: dict[str, Callable[..., Any]] = {
    "Add": operator.add,
    "Subtract": operator.sub,
    "Mul": operator.mul,
    "Negative": operator.neg,
    "Eq": operator.eq,
    "Ne": operator.ne,
    "Lt": operator.lt,
    "Le": operator.le,
    "Gt": operator.gt,
    "Ge": operator.ge,
    "Both": operator.and_,
    "Either": operator.or_,
    "Differ": operator.xor,
}
_IN_SYMPY = {
    *("Add", "Mul", "Pow", "Eq", "Ne", "Lt", "Le", "Gt", "Ge", "Abs", "floor", "ceiling"),
    *("exp", "log", "sin", "cos", "tan", "asin", "acos", "atan", "erfc"),
}
FLAG_FORMS = frozenset({"Eq", "Ne", "Lt", "Le", "Gt", "Ge", "Both", "Either", "Differ", "Finite"})
_classes: dict[str, type] = {}
FORM_OF: dict[type, str] = {}


class Leaf(Expr):
    """Equal only to itself."""

    __slots__ = ()
    is_commutative = True
    __hash__ = object.__hash__

    def __eq__(self, other: object) -> bool:
        return self is other


class Constant(Leaf):
    """A float or a bool, exactly: sympy's own numbers have no -0, infinity or NaN."""

    __slots__ = ("value",)

    def __new__(cls, value: float | bool) -> Constant:
        node = Basic.__new__(cls)
        node.value = value
        return node


def build(form: str, arguments: list[Node]) -> Node:
    """The node for one of `scalars.primitive`'s forms or an operator's."""
    kind = _classes.get(form) or _register(form)
    node = Basic.__new__(kind, *arguments)
    if kind is sympy.Add or kind is sympy.Mul or kind is sympy.Pow:
        node.is_commutative = True
    return node


def compute(form: str) -> Callable[..., Any]:
    """The form's value on floats and bools."""
    return _OPERATORS.get(form) or COMPUTE[form]


def walk(root: Node) -> Iterator[Node]:
    """Every node once, though it may be shared."""
    seen, pending = set(), [root]
    while pending:
        node = pending.pop()
        if id(node) not in seen:
            seen.add(id(node))
            yield node
            pending += node.args


def _register(form: str) -> type:
    kind = getattr(sympy, form) if form in _IN_SYMPY else type(form, (sympy.Function,), {"__slots__": ()})
    FORM_OF[kind] = form
    return _classes.setdefault(form, kind)
