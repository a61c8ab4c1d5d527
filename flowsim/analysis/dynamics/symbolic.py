"""Runs one formula on names instead of numbers, for the expression that it stands for."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, NoReturn

from flowsim.analysis.dynamics.course import Moment
from flowsim.analysis.dynamics.items import item_names, numbers_in, refilled
from flowsim.analysis.dynamics.notation import Named, Written, can_write, latex_text
from flowsim.analysis.dynamics.probe import FAILURES, SEED
from flowsim.compiler.plan import Element, Plan
from flowsim.compiler.tracing.forms import FLAG_FORMS, Constant, Node, build
from flowsim.compiler.tracing.terms import FlagTerm, Inspected, NumberTerm, Term
from flowsim.engine.interpreter import Interpreter
from flowsim.equations import syntax
from flowsim.equations.evaluator import Evaluator
from flowsim.equations.scalars import FLAG_TYPES, NUMBER_TYPES, Flag
from flowsim.equations.scope import Returned
from flowsim.equations.values import Quantity, Value, Vector, leaves

_LARGEST = 120  # nodes in an expression that can still be read
_LONGEST_VECTOR = 8
_ITEM_BY_ITEM = (syntax.Binary, syntax.Unary, syntax.Reference, syntax.Literal, syntax.Block)


class _Unreadable(Exception):
    pass


def _refuse(*_: Any, **__: Any) -> NoReturn:
    raise _Unreadable


def symbol(name: str, item: str = "") -> Written:
    """`item` is a column's name, such as `N[usa]`, if one item of a vector is meant."""
    index = item[len(name) + 1 : -1]
    if not index:
        return Written(f"[{name}]", latex_text(name))
    return Written(f"[{name}]{{{index}}}", f"{{{latex_text(name)}}}_{{{latex_text(index)}}}")


class _Terms:
    """What a `Term` needs of a trace."""

    def named(self, written: Written) -> NumberTerm:
        return NumberTerm(self, Named(written), 1, frozenset())  # type: ignore[arg-type]

    def apply(self, form: str, arguments: Sequence[Any]) -> Any:
        if form == "Finite":
            return True
        size = 1 + sum(argument.size if isinstance(argument, Term) else 1 for argument in arguments)
        if size > _LARGEST or not can_write(form):
            raise _Unreadable
        is_flag = form in FLAG_FORMS or (form == "Choose" and isinstance(arguments[1], FLAG_TYPES))
        node = build(form, [_node(argument) for argument in arguments])
        return (FlagTerm if is_flag else NumberTerm)(self, node, size, frozenset())  # type: ignore[arg-type]

    def require(self, flag: Flag, cause: str) -> None:
        """A check is no part of the value."""


class _BothWays(Evaluator):
    _in_branch = 0
    attempt = pick = too_many_turns = _refuse

    def branch(self, condition: Flag, then: Callable[[], Value], otherwise: Callable[[], Value]) -> Value:
        if not isinstance(condition, Term):
            return super().branch(condition, then, otherwise)
        self._in_branch += 1
        try:
            return _chosen(condition, then(), otherwise())
        except Returned:
            raise _Unreadable from None
        finally:
            self._in_branch -= 1

    def set_variable(self, scope: Any, name: str, value: Value) -> None:
        if self._in_branch:
            raise _Unreadable
        super().set_variable(scope, name, value)

    def set_items(self, vector: Value, selectors: Sequence[Value | None], value: Value) -> None:
        raise _Unreadable


class Symbols(Interpreter):
    uniform = recall = history = hold = write = stop = _refuse

    def __init__(self, plan: Plan, start: Moment) -> None:
        super().__init__(plan, {}, SEED)
        self._start, self._terms, self._whole = start, _Terms(), False
        self.evaluator = _BothWays(self)
        try:
            self.run_globals()
            self._is_usable = not plan.changes_globals
        except (*FAILURES, _Unreadable):
            self._is_usable = False
        self.evaluator.turn_limit = 50

    def expressions(self, element: Element) -> list[Node] | None:
        """One for each item, or one for them all; None if the formula has no short closed form."""
        self._whole = all(isinstance(node, _ITEM_BY_ITEM) for node in syntax.walk(element.formula.tree))
        if not self._is_usable or element.kind == "converter" or element.key in self.plan.parameters:
            return None
        try:
            value = self.compute(element)
            if element.hidden:
                value = self.conform(self.plan.elements[element.key.partition("\t")[0]], value)
            nodes = [_node(leaf) for leaf in leaves(value)]
        except (*FAILURES, _Unreadable, Inspected):
            return None
        return nodes if 0 < len(nodes) <= _LONGEST_VECTOR else None

    def value(self, key: str) -> Value:
        element, shape = self.plan.elements[key], self._start[key]
        count = len(numbers_in(shape))
        if element.hidden or "delay" in element.others or count != sum(1 for _ in leaves(shape)):
            raise _Unreadable
        if self._whole or not isinstance(shape, Vector):
            return self._terms.named(symbol(element.name))
        if count > _LONGEST_VECTOR:
            raise _Unreadable
        return refilled(shape, (self._terms.named(symbol(element.name, n)) for n in item_names(element.name, shape)))

    @property
    def time(self) -> Any:
        return self._terms.named(Written("t", "t"))


def _node(number: Value) -> Node:
    if not isinstance(number, (*NUMBER_TYPES, *FLAG_TYPES)):
        raise _Unreadable
    return number.node if isinstance(number, Term) else Constant(number)  # type: ignore[arg-type]


def _chosen(condition: Term, a: Value, b: Value) -> Value:
    if type(a) is Quantity and type(b) is Quantity and a.unit == b.unit:
        return Quantity(_chosen(condition, a.number, b.number), a.unit)
    return condition.apply("Choose", (condition, a, b))
