"""Gives a syntax tree its value.

This is the only statement of what the language means. The compiler runs it on symbolic values, and
overrides the few methods that must act differently when a value is not known yet.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import Any

from flowsim import limits
from flowsim.equations import operators, selection, statements, syntax
from flowsim.equations.functions import BUILTINS, Builtin
from flowsim.equations.scalars import Flag, Scalar, floor
from flowsim.equations.scope import Closure, Returned, Scope
from flowsim.equations.syntax import Node
from flowsim.equations.values import ElementValue, Function, Value, Vector, kind_of, with_unit
from flowsim.equations.world import World
from flowsim.errors import EquationError, FlowsimError, did_you_mean

CONSTANTS = {"pi": math.pi, "e": math.e, "phi": (1 + math.sqrt(5)) / 2}


class Evaluator:
    def __init__(self, world: World) -> None:
        self.world = world
        self.globals = Scope(None, dict(CONSTANTS))
        self.source = ""
        # The calls and loop turns that led here: each random draw is a function of its path.
        self.path: list[Scalar] = []
        self.turn_limit = limits.LOOP_TURNS.value
        self._depth_limit = limits.RECURSION.value
        self._turns = self._depth = 0

    def run(self, tree: Node, source: str, identity: float, scope: Scope | None = None, settle: bool = True) -> Value:
        """Evaluate a whole equation, possibly in the middle of another."""
        outer = self.path, self._turns
        self.path, self._turns = [identity], 0
        try:
            value = self.run_body(tree, scope or Scope(self.globals), source)
            return self.settle(value) if settle else value
        except RecursionError:
            raise FlowsimError("the equations or their values are nested too deeply") from None
        finally:
            self.path, self._turns = outer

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
        return value.call(self, ()) if isinstance(value, Function) else value

    def binding(self, node: Node, scope: Scope) -> Value:
        """A value to keep in a variable: it remembers which element it came from."""
        if type(node) is syntax.Name and (home := scope.home(node.name)):
            return home.variables[node.name]
        value = self.evaluate(node, scope)
        if type(node) is syntax.Reference:
            return ElementValue(node.key, value.copy() if isinstance(value, Vector) else value)
        return value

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
            return handler(error.problems[0].cause)

    def count(self, start: float, step: float, length: int) -> Vector:
        """The vector start, start + step, …"""
        return Vector([start + index * step for index in range(length)])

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
    hint = did_you_mean(name, [*variables, *(builtin.name for builtin in BUILTINS.values())], "{}")
    return EquationError(f"there is no variable or function named {name}", hint=hint)


def _with_units(evaluator: Evaluator, node: syntax.WithUnits, scope: Scope) -> Value:
    return operators.multiply(
        evaluator.operand(node.value, scope), with_unit(1.0, evaluator.world.units.parse(node.units))
    )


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


def _range(evaluator: Evaluator, node: syntax.Range, scope: Scope) -> Value:
    first, last, unit = operators.aligned(
        evaluator.operand(node.start, scope), evaluator.operand(node.end, scope), "make a range of"
    )
    start, end = float(first), float(last)
    step = 1.0 if start <= end else -1.0
    if node.step:
        step = float(operators.in_units(evaluator.operand(node.step, scope), unit, "a range's step"))
    if step == 0 or not math.isfinite(start + step + end):
        raise EquationError("a range needs finite ends and a step that is not 0")
    length = max(floor((end - start) / step) + 1, 1)
    limits.VECTOR_LENGTH.check(length)
    numbers = evaluator.count(start, step, int(length))
    return numbers.map(lambda number: with_unit(number, unit)) if unit else numbers


def _vector(evaluator: Evaluator, node: syntax.VectorLiteral, scope: Scope) -> Value:
    return Vector([evaluator.evaluate(item, scope) for item in node.items], node.keys)


def _select(evaluator: Evaluator, node: syntax.Select, scope: Scope) -> Value:
    target = evaluator.operand(node.target, scope)
    return selection.select(evaluator, target, [part and evaluator.evaluate(part, scope) for part in node.selectors])


def _member(evaluator: Evaluator, node: syntax.Member, scope: Scope) -> Value:
    owner = evaluator.operand(node.target, scope)
    item = owner.get(node.name) if isinstance(owner, Vector) else None
    if item is not None:
        return item
    method = _method(scope, node.name)
    if method is None:
        return selection.select(evaluator, owner, [node.name])
    return method.call(evaluator, [owner])


def _method(scope: Scope, name: str) -> Function | None:
    home = scope.home(name.lower())
    own = home.variables[name.lower()] if home else None
    return own if isinstance(own, Function) else BUILTINS.get(name.lower())


def _call(evaluator: Evaluator, node: syntax.Call, scope: Scope) -> Value:
    arguments: list[Any] = list(node.arguments)
    owner = None
    if type(node.function) is syntax.Member:
        name, receiver = node.function.name, evaluator.binding(node.function.target, scope)
        owner = evaluator.settle(receiver.value if type(receiver) is ElementValue else receiver)
        function = owner.get(name) if isinstance(owner, Vector) else None
        if not isinstance(function, Function):
            function = _method(scope, name)
            if function is None:
                raise unknown_name(name, scope.names())
            arguments.insert(0, receiver if type(receiver) is ElementValue else owner)
            owner = None
    else:
        function = evaluator.evaluate(node.function, scope)
    if not isinstance(function, Function):
        raise EquationError(f"only a function can be called, and this is {kind_of(function)}", hint="Is a * missing?")
    evaluator.path.append(float(node.span[1]))
    try:
        if type(function) is Builtin:
            return function.call_at(evaluator, arguments, node, scope)
        given = [evaluator.binding(part, scope) if isinstance(part, Node) else part for part in arguments]
        return function.call(evaluator, given, owner)
    finally:
        evaluator.path.pop()


def _new(evaluator: Evaluator, node: syntax.New, scope: Scope) -> Value:
    prototype = evaluator.evaluate(node.prototype, scope)
    if not isinstance(prototype, Vector):
        raise EquationError(f"new needs a named vector, not {kind_of(prototype)}")
    instance = Vector([], (), parent=prototype)
    constructor = prototype.get("constructor")
    if isinstance(constructor, Function):
        constructor.call(evaluator, [evaluator.binding(argument, scope) for argument in node.arguments], instance)
    elif node.arguments:
        raise EquationError("the vector has no constructor to take these arguments")
    return instance


_RULES: dict[type, Callable[[Evaluator, Any, Scope], Value]] = {
    syntax.Literal: lambda evaluator, node, scope: node.value,
    syntax.Reference: lambda evaluator, node, scope: evaluator.world.read(node.key, node.whole),
    syntax.Unary: lambda evaluator, node, scope: operators.UNARY[node.operator](evaluator.operand(node.operand, scope)),
    syntax.Function: lambda evaluator, node, scope: Closure(node, scope, evaluator.source),
    syntax.Name: _name,
    syntax.WithUnits: _with_units,
    syntax.Binary: _binary,
    syntax.Range: _range,
    syntax.VectorLiteral: _vector,
    syntax.Select: _select,
    syntax.Member: _member,
    syntax.Call: _call,
    syntax.New: _new,
    **statements.RULES,
}
