"""Gives a syntax tree its value.

This is the only statement of what the language means. The compiler runs it on symbolic values, and
overrides the few methods that must act differently when a value is not known yet.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import Any

from flowsim import limits
from flowsim.equations import calls, operators, ranges, selection, statements, syntax
from flowsim.equations.functions import BUILTINS, METHODS, Builtin
from flowsim.equations.scalars import Flag, Scalar
from flowsim.equations.scope import Closure, Returned, Scope
from flowsim.equations.syntax import Node
from flowsim.equations.values import ElementValue, Function, Value, Vector, each_leaf, suggestion, unwrapped, with_unit
from flowsim.equations.work import meter, spend
from flowsim.equations.world import Stopped, World
from flowsim.errors import EquationError, FlowsimError, LimitError

CONSTANTS = {"pi": math.pi, "e": math.e, "phi": (1 + math.sqrt(5)) / 2}
_CATCH_COST = 100  # in units of work


class Evaluator:
    def __init__(self, world: World) -> None:
        self.world = world
        self.globals = Scope(None, {**CONSTANTS, **{name: Vector([]) for name in calls.BASES.values()}})
        self.source = ""
        # The calls and loop turns that led here: each random draw is a function of its path.
        self.path: list[Scalar] = []
        self.turn_limit = limits.LOOP_TURNS.value
        self._depth_limit = limits.RECURSION.value
        self._nesting_limit, self._work_limit = limits.NESTING.value, limits.WORK.value
        self._turns = self._depth = 0
        self._nodes = 0  # evaluated, and not yet paid for

    def run(self, tree: Node, source: str, identity: float, scope: Scope | None = None, settle: bool = True) -> Value:
        """Evaluate a whole equation, possibly in the middle of another."""
        outer = self.path, self._turns, self._nodes, meter.left
        self.path, self._turns, self._nodes, meter.left = [identity], 0, 0, self._work_limit
        try:
            value = self.run_body(tree, scope or Scope(self.globals), source)
            return self._settled(value, 0) if settle and type(value) is not float else value
        except RecursionError:
            hint = "Does a vector contain itself?"
            raise LimitError("the equations or their values are nested too deeply", hint=hint) from None
        except MemoryError:
            raise LimitError("there is not enough memory for this equation's values") from None
        finally:
            self.path, self._turns, self._nodes, meter.left = outer

    def _settled(self, value: Value, depth: int) -> Value:
        """A result with its functions called. The rest of the engine can walk it without meeting a limit."""
        value = self.settle(value)
        if not isinstance(value, Vector) or value.looped:
            return value
        if depth >= self._nesting_limit:
            raise limits.NESTING.exceeded("Does a vector contain itself?")
        spend(len(value))
        if any(issubclass(kind, Vector | Function) for kind in set(map(type, value.items))):
            return Vector([self._settled(item, depth + 1) for item in value.items], value.keys, value.parent)
        return value

    def run_body(self, body: Node, scope: Scope, source: str) -> Value:
        outer, self.source = self.source, source
        try:
            return self.evaluate(body, scope)
        except Returned as returned:
            return returned.value
        finally:
            self.source = outer

    def run_function(self, body: Node, scope: Scope, source: str) -> Value:
        self.count_turn()
        if self._depth >= self._depth_limit:
            raise limits.RECURSION.exceeded("Does the function ever stop calling itself?")
        self._depth += 1
        try:
            return self.run_body(body, scope, source)
        finally:
            self._depth -= 1

    def evaluate(self, node: Node, scope: Scope) -> Value:
        self._nodes += 1
        try:
            return _RULES[type(node)](self, node, scope)
        except FlowsimError as error:
            if error.problems[0].span is None and error.problems[0].element is None:
                error.locate(equation=self.source, span=node.span)
            raise

    def operand(self, node: Node, scope: Scope) -> Value:
        """A value to compute with: a function named without brackets, like `Time`, is called."""
        value = self.evaluate(node, scope)
        if isinstance(value, Function):
            return self.at_site(node.span[0], lambda: self.settle(value))
        return value

    def settle(self, value: Value) -> Value:
        while isinstance(value, Function):
            value = value.call(self, ())
        return value

    def binding(self, node: Node, scope: Scope) -> Value:
        """A value to keep in a variable: it remembers which element it came from."""
        if type(node) is syntax.Name and (home := scope.home(node.name)):
            self._nodes += 1
            return home.variables[node.name]
        value = self.evaluate(node, scope)
        return ElementValue(node.key, value) if type(node) is syntax.Reference else selection.detached(node, value)

    def at_site(self, site: Scalar, compute: Callable[[], Value]) -> Value:
        self.path.append(site)
        try:
            return compute()
        finally:
            self.path.pop()

    def numbered(self, vector: Vector, function: Callable[[Value, Scalar], Value]) -> Vector:
        """Map over a vector's items and their positions."""
        positions = self.count(1.0, 1.0, len(vector))
        return vector.zip(Vector(positions.items) if vector.keys else positions, function)

    def count_turn(self, turns: int = 1) -> None:
        self._turns += turns
        if self._turns > self.turn_limit:
            raise self.too_many_turns()
        nodes, self._nodes = self._nodes, 0
        spend(nodes)

    # The compiler overrides the methods from here on.

    def too_many_turns(self) -> Exception:
        return limits.LOOP_TURNS.exceeded("Does the loop ever end?")

    def branch(self, condition: Flag, then: Callable[[], Value], otherwise: Callable[[], Value]) -> Value:
        """Evaluate only the side that the condition picks."""
        return then() if condition else otherwise()

    def attempt(self, body: Callable[[], Value], handler: Callable[[str], Value]) -> Value:
        try:
            return body()
        except EquationError as error:
            message = error.problems[0].cause
        except Stopped:
            message = "Stop() cannot end the run from inside a try block"
        spend(_CATCH_COST)
        return handler(message)

    def count(self, start: float, step: float, length: int) -> Vector:
        """The vector start, start + step, …"""
        return Vector(list(ranges.running_totals(start, step, length)))

    def pick(self, vector: Vector, position: Scalar) -> Value:
        return selection.select(self, vector, [float(position)])

    def set_variable(self, scope: Scope, name: str, value: Value) -> None:
        scope.variables[name] = value

    def set_items(self, vector: Value, selectors: Sequence[Value | None], value: Value) -> None:
        selection.store(vector, selectors, value)


def _name(evaluator: Evaluator, node: syntax.Name, scope: Scope) -> Value:
    if home := scope.home(node.name):
        value = home.variables[node.name]
        return value.value if type(value) is ElementValue else value
    if node.name in BUILTINS:
        return BUILTINS[node.name]
    raise unknown_name(evaluator.source[slice(*node.span)] or node.name, scope.names())


def unknown_name(name: str, variables: Sequence[str]) -> EquationError:
    method = METHODS["Vector"].get(name.lower()) or METHODS["Text"].get(name.lower())
    if method:
        return EquationError(f"{method.name} is a method, which follows a dot", hint=f"It is written {method.usage}.")
    hint = suggestion(name, [*variables, *(builtin.name for builtin in BUILTINS.values())], "{}")
    return EquationError(f"there is no variable or function named {name}", hint=hint)


def _reference(evaluator: Evaluator, node: syntax.Reference, scope: Scope) -> Value:
    value = evaluator.world.read(node.key, node.whole)
    if isinstance(value, Vector) and not value.frozen:
        value.freeze()
    return value


def _with_units(evaluator: Evaluator, node: syntax.WithUnits, scope: Scope) -> Value:
    value, unit = evaluator.operand(node.value, scope), evaluator.world.units.parse(node.units)
    return each_leaf(lambda leaf: with_unit(operators.plain(leaf, "a value in braces with units"), unit), value)


def _binary(evaluator: Evaluator, node: syntax.Binary, scope: Scope) -> Value:
    chain = [node]  # a + b + c + … leans left, and may be too long for recursion
    while type(first := chain[-1].left) is syntax.Binary:
        chain.append(first)
    value = evaluator.operand(first, scope)
    for link in reversed(chain):
        right = evaluator.operand(link.right, scope)
        try:
            value = operators.BINARY[link.operator](value, right)
        except EquationError as error:
            raise error.locate(equation=evaluator.source, span=link.span) from None
    return value


def _vector(evaluator: Evaluator, node: syntax.VectorLiteral, scope: Scope) -> Value:
    bound = [evaluator.binding(item, scope) for item in node.items]
    for index, item in enumerate(bound):
        if type(item) is Builtin and not item.needs_arguments:  # as in {Time, Years}
            bound[index] = evaluator.operand(node.items[index], scope)
    vector = Vector([unwrapped(item) for item in bound], node.keys)
    if any(type(item) is ElementValue for item in bound):
        vector.sources = [item.key if type(item) is ElementValue else None for item in bound]
    return vector


def _select(evaluator: Evaluator, node: syntax.Select, scope: Scope) -> Value:
    target = evaluator.evaluate(node.target, scope)
    return selection.select(evaluator, target, selection.selectors_of(evaluator, node, scope))


_RULES: dict[type, Callable[[Evaluator, Any, Scope], Value]] = {
    syntax.Literal: lambda evaluator, node, scope: node.value,
    syntax.Reference: _reference,
    syntax.Unary: lambda evaluator, node, scope: operators.UNARY[node.operator](evaluator.operand(node.operand, scope)),
    syntax.Function: lambda evaluator, node, scope: Closure(node, scope, evaluator.source),
    syntax.Name: _name,
    syntax.WithUnits: _with_units,
    syntax.Binary: _binary,
    syntax.Range: ranges.evaluate_range,
    syntax.VectorLiteral: _vector,
    syntax.Select: _select,
    **calls.RULES,
    **statements.RULES,
}
