"""Calls, methods and objects: `f(x)`, `v.Sum()`, `animal.speak()`, `new animal("cat")`."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from flowsim.equations import selection, syntax
from flowsim.equations.functions import METHODS, Builtin
from flowsim.equations.scalars import NUMBER_TYPES
from flowsim.equations.scope import Closure, Scope
from flowsim.equations.syntax import Node
from flowsim.equations.values import ElementValue, Function, Value, Vector, as_text, kind_of, suggestion, unwrapped
from flowsim.errors import EquationError

if TYPE_CHECKING:
    from flowsim.equations.evaluator import Evaluator

# The global objects to which a model can add methods of its own, for every vector and every text.
BASES = {"Vector": "vectorbase", "Text": "stringbase"}


def _call(evaluator: Evaluator, node: syntax.Call, scope: Scope) -> Value:
    callee, arguments = node.function, node.arguments
    owner = None
    if type(callee) is syntax.Member:
        function, owner, is_built_in = _method(evaluator, callee, scope)
        if is_built_in:
            if arguments and function.parameters[-1].repeats:
                raise EquationError(f"{function.name} takes no arguments when it follows a dot")
            arguments = (owner, *arguments)
    elif type(callee) is syntax.Select:
        owner = evaluator.evaluate(callee.target, scope)
        function = selection.select(evaluator, owner, selection.selectors_of(evaluator, callee, scope))
    else:
        function = evaluator.evaluate(callee, scope)
    if not isinstance(function, Function):
        raise EquationError(f"only a function can be called, and this is {kind_of(function)}", hint="Is a * missing?")
    evaluator.path.append(float(node.span[1]))
    try:
        if type(function) is Builtin:
            return function.call_at(evaluator, arguments, node, scope)
        return function.call(evaluator, [evaluator.binding(part, scope) for part in arguments], owner)
    finally:
        evaluator.path.pop()


def _method(evaluator: Evaluator, node: syntax.Member, scope: Scope) -> tuple[Any, Any, bool]:
    """The function, what it acts on, and whether it takes that as its first argument rather than as `self`."""
    name, target = node.name.lower(), node.target
    if name in METHODS["Element"] and _names_element(target, scope):
        return METHODS["Element"][name], target, True
    owner: Value = evaluator.evaluate(target, scope)
    if name == "parse" and isinstance(owner, NUMBER_TYPES):  # as in Prompt("How many?", 10).Parse()
        owner = as_text(owner)
    kind = _kind(owner)
    base = evaluator.globals.variables.get(BASES.get(kind, ""))
    for holder in (owner, base):
        if isinstance(holder, Vector) and (function := holder.get(name)) is not None:
            if not isinstance(function, Function):
                hint = "A key of that name, or the wildcard *, hides a method."
                raise EquationError(f'the vector\'s "{node.name}" is {kind_of(function)}, not a function', hint=hint)
            return function, _self_for(target, owner, scope), False
    methods = METHODS.get(kind, {})
    if name not in methods:
        nearest = suggestion(name, [method.name for method in methods.values()], ".{}()")
        raise EquationError(f"{kind_of(owner)} has no method named {node.name}", hint=nearest)
    return methods[name], owner, True


def _kind(value: Value) -> str:
    return "Vector" if isinstance(value, Vector) else "Text" if isinstance(value, str) else ""


def _names_element(node: Node, scope: Scope) -> bool:
    if type(node) is syntax.Name and (home := scope.home(node.name)):
        return type(home.variables[node.name]) is ElementValue
    return type(node) is syntax.Reference


def _self_for(target: Node, owner: Value, scope: Scope) -> Value:
    if type(target) is syntax.Name and target.name == "parent" and (home := scope.home("self")):
        return unwrapped(home.variables["self"])
    return selection.detached(target, owner)


def _member(evaluator: Evaluator, node: syntax.Member, scope: Scope) -> Value:
    owner = evaluator.evaluate(node.target, scope)
    item = owner.get(node.name) if isinstance(owner, Vector) else None
    if item is not None:
        return item
    if method := METHODS.get(_kind(owner), {}).get(node.name.lower()):
        raise EquationError(f"{method.name} is a method, which needs its brackets", hint=f"Write .{method.name}().")
    return selection.select(evaluator, owner, [node.name])


def _new(evaluator: Evaluator, node: syntax.New, scope: Scope) -> Value:
    prototype = evaluator.evaluate(node.prototype, scope)
    if not isinstance(prototype, Vector):
        raise EquationError(f"new needs a named vector, not {kind_of(prototype)}")
    instance = Vector([], (), parent=prototype)
    constructor = prototype.get("constructor")
    if isinstance(constructor, Closure):
        parent = Vector([]) if prototype.parent is None else prototype.parent
        constructor = replace(constructor, scope=Scope(constructor.scope, {"parent": parent}))
        arguments = [evaluator.binding(argument, scope) for argument in node.arguments]
        evaluator.at_site(float(node.span[1]), lambda: constructor.call(evaluator, arguments, instance))
    elif node.arguments:
        raise EquationError("the vector has no constructor to take these arguments")
    return instance


RULES: dict[type, Callable[[Evaluator, Any, Scope], Value]] = {
    syntax.Call: _call,
    syntax.Member: _member,
    syntax.New: _new,
}
