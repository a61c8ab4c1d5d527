"""Local variables, and the functions that close over them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from flowsim.equations import syntax
from flowsim.equations.values import Function, Value
from flowsim.equations.work import spend
from flowsim.errors import EquationError

if TYPE_CHECKING:
    from flowsim.equations.evaluator import Evaluator

_CALL_COST = 4  # in units of work


class Scope:
    __slots__ = ("parent", "variables")

    def __init__(self, parent: Scope | None, variables: dict[str, Value] | None = None) -> None:
        self.parent = parent
        self.variables = {} if variables is None else variables

    def home(self, name: str) -> Scope | None:
        """The innermost scope that has the name."""
        scope: Scope | None = self
        while scope is not None and name not in scope.variables:
            scope = scope.parent
        return scope

    def names(self) -> list[str]:
        return [*self.variables, *(self.parent.names() if self.parent else ())]


class Returned(Exception):
    """A `return` on its way out of a function or an equation."""

    def __init__(self, value: Value) -> None:
        self.value = value


@dataclass(eq=False)
class Closure(Function):
    """A function that the model defines."""

    definition: syntax.Function
    scope: Scope
    source: str  # the text that the definition's spans point into

    @property
    def needs_arguments(self) -> bool:
        return any(default is None for _, default in self.definition.parameters)

    def call(self, evaluator: Evaluator, arguments: Sequence[Value], owner: Value = None) -> Value:
        parameters = self.definition.parameters
        spend(_CALL_COST + len(parameters))
        needed = sum(default is None for _, default in parameters)
        if not needed <= len(arguments) <= len(parameters):
            listed = ", ".join(name for name, _ in parameters)
            raise EquationError(f"the function takes ({listed}), but is given {len(arguments)} argument(s)")
        scope = Scope(self.scope)
        if owner is not None:
            scope.variables["self"] = owner
        for index, (name, default) in enumerate(parameters):
            given = index < len(arguments) or default is None
            scope.variables[name] = arguments[index] if given else evaluator.evaluate(default, self.scope)  # type: ignore[arg-type]
        return evaluator.run_function(self.definition.body, scope, self.source)
