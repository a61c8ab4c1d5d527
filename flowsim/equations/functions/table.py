"""The table of built-in functions.

One decorated Python function is a whole entry. Its annotations (see `arguments`) check the arguments and their
units, and its docstring is the help. Its body is the value, and run on symbolic numbers it gives the sympy form.
"""

from __future__ import annotations

import inspect
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, TypeVar

from flowsim.equations.functions.arguments import SINGLE, WHOLE, Call, Lazy, element_key
from flowsim.equations.scope import Scope
from flowsim.equations.shapes import columns
from flowsim.equations.syntax import Node
from flowsim.equations.values import Function, Value, Vector, as_text, unwrapped
from flowsim.equations.work import spend
from flowsim.errors import EquationError

if TYPE_CHECKING:
    from flowsim.equations.evaluator import Evaluator

Body = TypeVar("Body", bound=Callable[..., Value])
Spread = Literal["all", "named", "none"]  # which vectors, given for single values, make the function go item by item
Written = Literal["function", "method", "either"]  # f(v), v.f() or both
_CALL_COST = 8  # in units of work


@dataclass(frozen=True)
class Parameter:
    name: str
    kind: str
    default: Any
    repeats: bool

    def __str__(self) -> str:
        if self.repeats:
            return f"{self.name}…"
        if self.default is inspect.Parameter.empty:
            return self.name
        if self.default is None:
            return f"{self.name}?"
        return f'{self.name}="{self.default}"' if self.kind == "Text" else f"{self.name}={as_text(self.default)}"


@dataclass(eq=False)
class Builtin(Function):
    name: str
    body: Callable[..., Value]
    spread: Spread
    written: Written = "function"

    @cached_property
    def _declared(self) -> list[Parameter]:
        return [
            Parameter(
                name.strip("_").replace("_", " "),
                p.annotation.removesuffix(" | None"),
                p.default,
                p.kind is p.VAR_POSITIONAL,
            )
            for name, p in inspect.signature(self.body).parameters.items()
        ]

    @cached_property
    def parameters(self) -> list[Parameter]:
        return [parameter for parameter in self._declared if parameter.kind != "Call"]

    @cached_property
    def _needed(self) -> int:
        return sum(p.default is inspect.Parameter.empty and not p.repeats for p in self.parameters)

    @property
    def needs_arguments(self) -> bool:
        return self._needed > 0 or any(parameter.repeats for parameter in self.parameters)

    @property
    def usage(self) -> str:
        if self.written == "method":
            return f"{self.parameters[0].name}.{self.name}({', '.join(map(str, self.parameters[1:]))})"
        return f"{self.name}({', '.join(map(str, self.parameters))})"

    @property
    def help(self) -> str:
        return " ".join((self.body.__doc__ or "").split())

    def parameters_for(self, count: int) -> list[Parameter]:
        """The parameter that each of so many arguments goes to."""
        parameters = self.parameters
        if parameters and parameters[-1].repeats:
            parameters = parameters + parameters[-1:] * (count - len(parameters))
        if not self._needed <= count <= len(parameters):
            given = count - (self.written == "method")
            raise EquationError(f"{self.name} cannot take {given} argument(s)", hint=f"It is written {self.usage}.")
        return parameters[:count]

    def call(self, evaluator: Evaluator, arguments: Sequence[Value], owner: Value = None) -> Value:
        return self.call_at(evaluator, arguments, None, evaluator.globals)

    def call_at(
        self, evaluator: Evaluator, arguments: Sequence[Node | Value], site: Node | None, scope: Scope
    ) -> Value:
        """Call with arguments that may still be syntax trees."""
        parameters = self.parameters_for(len(arguments))
        values: list[Value] = []
        for parameter, given in zip(parameters, arguments, strict=True):
            if parameter.kind == "Lazy":
                values.append(Lazy(evaluator, given, scope))
            elif parameter.kind == "Element":
                values.append(element_key(given, evaluator, scope, f"{self.name}'s {parameter.name}"))
            elif isinstance(given, Node):
                values.append(evaluator.operand(given, scope))
            else:
                values.append(unwrapped(given))
        return self._apply(Call(evaluator, site), parameters, values)

    def _apply(self, call: Call, parameters: list[Parameter], values: list[Value]) -> Value:
        spend(_CALL_COST + len(values))
        vectors = [i for i, value in enumerate(values) if isinstance(value, Vector) and parameters[i].kind in SINGLE]
        if vectors and (self.spread == "all" or (self.spread == "named" and all(values[i].keys for i in vectors))):
            return self._apply_to_items(call, parameters, values, vectors)
        checked = [
            (SINGLE.get(parameter.kind) or WHOLE[parameter.kind])(value, f"{self.name}'s {parameter.name}", call.world)
            for parameter, value in zip(parameters, values, strict=True)
        ]
        return self.body(*checked) if len(self._declared) == len(self.parameters) else self.body(call, *checked)

    def _apply_to_items(
        self, call: Call, parameters: list[Parameter], values: list[Value], vectors: list[int]
    ) -> Vector:
        keys = values[vectors[0]].keys if self.spread == "named" else None

        def apply(column: tuple[Value, ...], position: Value) -> Value:
            replaced = dict(zip(vectors, column, strict=True))
            arguments = [replaced.get(index, value) for index, value in enumerate(values)]
            result = call.evaluator.at_site(position, lambda: self._apply(call, parameters, arguments))
            # Delay([Ages], {young: 1, old: 2}) delays each item by the length with its key.
            if keys and isinstance(result, Vector) and not any(isinstance(item, Vector) for item in column):
                return result.lookup(keys[int(position) - 1])
            return result

        return call.evaluator.numbered(columns([values[index] for index in vectors]), apply)


BUILTINS: dict[str, Builtin] = {}
METHODS: dict[str, dict[str, Builtin]] = {"Vector": {}, "Text": {}, "Element": {}}  # by what they follow


def builtin(
    name: str, *aliases: str, spread: Spread = "named", written: Written = "function"
) -> Callable[[Body], Body]:
    def register(body: Body) -> Body:
        entry = Builtin(name, body, spread, written)
        names = dict.fromkeys(map(str.lower, (name, *aliases)), entry)
        if written != "method":
            BUILTINS.update(names)
        if written != "function":
            METHODS.get(entry.parameters[0].kind, METHODS["Vector"]).update(names)
        return body

    return register
