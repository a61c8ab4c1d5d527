"""The symbolic numbers and flags that the evaluator computes with while it is traced."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, NoReturn

from flowsim.compiler.tracing.forms import Node
from flowsim.compiler.tracing.program import Index
from flowsim.equations.scalars import Symbolic, SymbolicFlag, SymbolicNumber

if TYPE_CHECKING:
    from flowsim.compiler.tracing.trace import Trace


class Inspected(Exception):
    """The evaluator needs to know a term's value now."""

    def __init__(self, node: Node) -> None:
        self.node = node


class Term(Symbolic):
    __slots__ = ("indexes", "node", "size", "trace")

    def __init__(self, trace: Trace, node: Node, size: int, indexes: frozenset[Index]) -> None:
        self.trace = trace
        self.node = node
        self.size = size
        self.indexes = indexes  # the loop counters that it depends on

    def apply(self, form: str, arguments: Sequence[Any]) -> Any:
        return self.trace.apply(form, arguments)

    def _inspected(self, *_: Any) -> NoReturn:
        raise Inspected(self.node)

    __bool__ = __float__ = __int__ = __index__ = __hash__ = __format__ = _inspected


def _operator(form: str, reflected: bool = False) -> Callable[[Term, Any], Any]:
    def apply(self: Term, other: Any) -> Any:
        if type(other) is int:
            other = float(other)
        elif not isinstance(other, float | Term):
            return NotImplemented
        return self.trace.apply(form, (other, self) if reflected else (self, other))

    return apply


class NumberTerm(Term, SymbolicNumber):
    __slots__ = ()
    __add__, __radd__ = _operator("Add"), _operator("Add", reflected=True)
    __sub__, __rsub__ = _operator("Subtract"), _operator("Subtract", reflected=True)
    __mul__, __rmul__ = _operator("Mul"), _operator("Mul", reflected=True)
    __truediv__, __rtruediv__ = _operator("Divide"), _operator("Divide", reflected=True)
    __eq__, __ne__ = _operator("Eq"), _operator("Ne")  # type: ignore[assignment]
    __lt__, __le__, __gt__, __ge__ = map(_operator, ("Lt", "Le", "Gt", "Ge"))
    __hash__ = is_integer = Term._inspected

    def __neg__(self) -> Any:
        return self.trace.apply("Negative", (self,))

    def __abs__(self) -> Any:
        return self.trace.apply("Abs", (self,))


class FlagTerm(Term, SymbolicFlag):
    __slots__ = ()

    def __and__(self, other: Any) -> Any:
        return (other and self) if type(other) is bool else self.trace.apply("Both", (self, other))

    def __or__(self, other: Any) -> Any:
        return (other or self) if type(other) is bool else self.trace.apply("Either", (self, other))

    def __xor__(self, other: Any) -> Any:
        return self if other is False else self.trace.apply("Differ", (self, other))

    __rand__, __ror__, __rxor__ = __and__, __or__, __xor__
    __eq__ = __ne__ = __hash__ = Term._inspected

    def require(self, cause: str) -> None:
        self.trace.require(self, cause)
