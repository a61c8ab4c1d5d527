"""Assignments, blocks, conditions, loops and error handling."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from typing import TYPE_CHECKING, Any

from flowsim.equations import syntax
from flowsim.equations.operators import BINARY, add, less, split, truth
from flowsim.equations.scope import Returned, Scope
from flowsim.equations.syntax import Node
from flowsim.equations.values import ElementValue, Value, Vector, as_text, kind_of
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
    value = bound.value if type(bound) is ElementValue else bound
    if len(node.targets) == 1:
        _assign_one(evaluator, node.targets[0], scope, bound if type(node.targets[0]) is syntax.Name else value)
        return value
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
        case syntax.Member() | syntax.Select():
            selectors: list[Value] = (
                [target.name]
                if isinstance(target, syntax.Member)
                else [part and evaluator.operand(part, scope) for part in target.selectors]
            )
            root = target.target
            while isinstance(root, syntax.Member | syntax.Select):
                root = root.target
            if isinstance(root, syntax.Reference):
                raise EquationError("an element's items cannot be changed one by one", hint="Copy it first: v <- […]")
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
        counter, end = evaluator.operand(node.start, scope), evaluator.operand(node.end, scope)
        step = evaluator.operand(node.step, scope) if node.step else 1.0
        within = BINARY[">=" if less(split(step, "a loop's step")[0], 0.0) else "<="]
        inner = Scope(scope)
        while truth(within(counter, end)):
            inner.variables[node.name] = counter
            yield inner
            counter = add(counter, step)

    return _loop(evaluator, node.body, turns())


def _for_in(evaluator: Evaluator, node: syntax.ForIn, scope: Scope) -> Value:
    items = evaluator.operand(node.items, scope)
    if not isinstance(items, Vector):
        raise EquationError(f"for … in needs a vector, not {kind_of(items)}")
    return _loop(evaluator, node.body, (Scope(scope, {node.name: item}) for item in list(items.items)))


def _return(evaluator: Evaluator, node: syntax.Return, scope: Scope) -> Value:
    raise Returned(evaluator.evaluate(node.value, scope) if node.value else 0.0)


def _throw(evaluator: Evaluator, node: syntax.Throw, scope: Scope) -> Value:
    raise EquationError(as_text(evaluator.operand(node.value, scope)))


def _try(evaluator: Evaluator, node: syntax.Try, scope: Scope) -> Value:
    return evaluator.attempt(
        lambda: evaluator.evaluate(node.body, Scope(scope)),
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
