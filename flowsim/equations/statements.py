"""Assignments, blocks, conditions, loops and error handling."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from typing import TYPE_CHECKING, Any

from flowsim.equations import selection, syntax
from flowsim.equations.operators import BINARY, add, split, truth
from flowsim.equations.scope import Returned, Scope
from flowsim.equations.syntax import Node
from flowsim.equations.values import ElementValue, Value, Vector, as_text, kind_of, unwrapped, with_unit
from flowsim.errors import EquationError

if TYPE_CHECKING:
    from flowsim.equations.evaluator import Evaluator


def _block(evaluator: Evaluator, node: syntax.Block, scope: Scope) -> Value:
    value: Value = 0.0
    for statement in node.statements:
        value = evaluator.evaluate(statement, scope)
    return value


def _assign(evaluator: Evaluator, node: syntax.Assign, scope: Scope) -> Value:
    bound = evaluator.binding(node.value, scope)
    value, target = unwrapped(bound), node.targets[0]
    if len(node.targets) == 1:
        _assign_one(evaluator, target, scope, bound if type(target) is syntax.Name else value)
        if type(node.value) is syntax.Function and node.value.is_named and type(target) is syntax.Name:
            return f'"{target.name}" defined'
        return value
    if type(bound) is ElementValue:
        raise EquationError("an element itself cannot be taken apart", hint="Write [Name].Values().")
    if not isinstance(value, Vector) or len(value) < len(node.targets):
        given = f"one of {len(value)}" if isinstance(value, Vector) else kind_of(value)
        raise EquationError(f"{len(node.targets)} names need a vector of that many items, not {given}")
    for index, target in enumerate(node.targets):
        _assign_one(evaluator, target, scope, value.at(index))
    return value


def _assign_one(evaluator: Evaluator, target: Node, scope: Scope, value: Value) -> None:
    match target:
        case syntax.Name():
            evaluator.set_variable(scope.home(target.name) or scope, target.name, value)
        case syntax.Reference():
            evaluator.world.write(target.key, evaluator.settle(value))
        case syntax.Member():
            evaluator.set_items(evaluator.evaluate(target.target, scope), [target.name.lower()], value)
        case syntax.Select():
            selectors = selection.selectors_of(evaluator, target, scope)
            evaluator.set_items(evaluator.evaluate(target.target, scope), selectors, value)
        case _:
            raise EquationError("this cannot be assigned to")


def _if(evaluator: Evaluator, node: syntax.If, scope: Scope) -> Value:
    return evaluator.branch(
        _condition(evaluator, node.condition, scope),
        lambda: evaluator.evaluate(node.then, Scope(scope)),
        lambda: evaluator.evaluate(node.otherwise, Scope(scope)) if node.otherwise else 0.0,
    )


def _condition(evaluator: Evaluator, node: Node, scope: Scope) -> Any:
    value = evaluator.operand(node, scope)
    try:
        return truth(value)
    except EquationError as error:
        raise error.locate(equation=evaluator.source, span=node.span) from None


def _loop(evaluator: Evaluator, body: Node, scopes: Iterable[Scope]) -> Value:
    value: Value = 0.0
    evaluator.path += [float(-body.span[0]), 0.0]
    try:
        for scope in scopes:
            evaluator.count_turn()
            value = evaluator.evaluate(body, scope)
            evaluator.path[-1] += 1
    finally:
        del evaluator.path[-2:]
    return value


def _while(evaluator: Evaluator, node: syntax.While, scope: Scope) -> Value:
    def turns() -> Iterator[Scope]:
        inner = Scope(scope)
        while _condition(evaluator, node.condition, inner):
            yield inner

    return _loop(evaluator, node.body, turns())


def _for(evaluator: Evaluator, node: syntax.For, scope: Scope) -> Value:
    def turns() -> Iterator[Scope]:
        start = evaluator.operand(node.start, scope)
        step = evaluator.operand(node.step, scope) if node.step else with_unit(1.0, split(start, "a loop's start")[1])
        size = split(step, "a loop's step")[0]
        if size == 0.0:
            raise EquationError("a loop's step cannot be 0")
        within, inner = BINARY[">=" if size < 0.0 else "<="], Scope(scope, {node.name: start})
        while truth(within(unwrapped(inner.variables[node.name]), evaluator.operand(node.end, scope))):
            yield inner
            inner.variables[node.name] = add(unwrapped(inner.variables[node.name]), step)

    return _loop(evaluator, node.body, turns())


def _for_in(evaluator: Evaluator, node: syntax.ForIn, scope: Scope) -> Value:
    items = evaluator.binding(node.items, scope)
    if type(items) is ElementValue:
        raise EquationError("for … in cannot go through an element itself", hint="Write [Name].Values().")
    if not isinstance(items, Vector):
        raise EquationError(f"for … in needs a vector, not {kind_of(items)}")

    def turns() -> Iterator[Scope]:
        inner = Scope(scope)
        for position, item in enumerate(items.items, 1):
            inner.variables[node.name] = items.traced(position, item)
            yield inner

    return _loop(evaluator, node.body, turns())


def _return(evaluator: Evaluator, node: syntax.Return, scope: Scope) -> Value:
    raise Returned(evaluator.evaluate(node.value, scope) if node.value else 0.0)


def _throw(evaluator: Evaluator, node: syntax.Throw, scope: Scope) -> Value:
    raise EquationError(as_text(evaluator.operand(node.value, scope)))


def _try(evaluator: Evaluator, node: syntax.Try, scope: Scope) -> Value:
    return evaluator.attempt(
        lambda: evaluator.evaluate(node.body, scope),
        lambda message: evaluator.evaluate(node.handler, Scope(scope, {node.name: message})),
    )


RULES: dict[type, Callable[[Evaluator, Any, Scope], Value]] = {
    syntax.Block: _block,
    syntax.Assign: _assign,
    syntax.If: _if,
    syntax.While: _while,
    syntax.For: _for,
    syntax.ForIn: _for_in,
    syntax.Return: _return,
    syntax.Throw: _throw,
    syntax.Try: _try,
}
