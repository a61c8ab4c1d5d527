"""The evaluator, for values that are not known yet. It goes down both sides of a branch and merges what they give."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

from flowsim.compiler.tracing.program import NotNative
from flowsim.compiler.tracing.substitution import Substitution
from flowsim.compiler.tracing.terms import Term
from flowsim.compiler.tracing.trace import Trace, Unroll
from flowsim.compiler.tracing.vectors import LONG, LongVector, substitute
from flowsim.equations import selection
from flowsim.equations.evaluator import Evaluator
from flowsim.equations.scalars import FLAG_TYPES, NUMBER_TYPES, Flag, Scalar, choose, floor, negated
from flowsim.equations.scope import Returned, Scope
from flowsim.equations.syntax import Node
from flowsim.equations.values import ElementValue, Quantity, Value, Vector
from flowsim.equations.world import World
from flowsim.errors import EquationError, Span

_MOST_TURNS = 20_000


@dataclass(slots=True, eq=False)
class Undecided:
    """One of two single values of different kinds, as `IfThenElse(c, {5 meters}, 0)` gives.

    It can be an element's result, since the element gives both its own units. Any operation on it fails.
    """

    condition: Flag
    if_true: Value
    if_false: Value


class _DeadEnd(Exception):
    """Every way on from here has returned or failed."""


@dataclass(slots=True)
class _Frame:
    depth: int  # its place among the conditions, which holds "has not returned yet"
    loops: int
    returns: list[tuple[Flag, Value]] = field(default_factory=list)


class TracingEvaluator(Evaluator):
    def __init__(self, world: World, trace: Trace) -> None:
        super().__init__(world)
        self.trace = trace
        self.turn_limit = min(self.turn_limit, _MOST_TURNS)
        self.shared: set[int] = set()  # the vectors that the globals hold
        self._frames: list[_Frame] = []
        self._births: dict[tuple[Scope, str | None], tuple[int, int]] = {}  # how deep in conditions and loops

    def run(self, tree: Node, source: str, identity: float, scope: Scope | None = None, settle: bool = True) -> Value:
        self._births.clear()
        try:
            return super().run(tree, source, identity, scope, settle)
        except _DeadEnd:
            raise NotNative("the equation fails whichever way it goes") from None

    def evaluate(self, node: Node, scope: Scope) -> Value:
        checks = self.trace.program.checks
        before = len(checks)
        value = Evaluator.evaluate(self, node, scope)
        if len(checks) > before:
            self.place_checks(before, self.source, node.span)
        return value

    def place_checks(self, first: int, equation: str, span: Span) -> None:
        for check in self.trace.program.checks[first:]:
            if check.problem and check.problem.span is None:
                check.problem = replace(check.problem, equation=equation, span=span)

    def run_body(self, body: Node, scope: Scope, source: str) -> Value:
        conditions = self.trace.conditions
        frame = _Frame(len(conditions), len(self.trace.loops))
        self._frames.append(frame)
        conditions.append(True)
        self._births[scope, None] = (len(conditions), len(self.trace.loops))
        try:
            value = super().run_body(body, scope, source)
        except (_DeadEnd, EquationError) as error:
            if not frame.returns:
                raise
            if isinstance(error, EquationError):
                self._fail()
            value = frame.returns.pop()[1]
        finally:
            self._frames.pop()
            conditions.pop()
        for condition, returned in reversed(frame.returns):
            value = merge(condition, returned, value)
        return value

    def too_many_turns(self) -> Exception:
        return NotNative("a loop or a recursion has too many turns to write out")

    def branch(self, condition: Flag, then: Callable[[], Value], otherwise: Callable[[], Value]) -> Value:
        if not isinstance(condition, Term):
            return then() if condition else otherwise()
        sides = [*self.assuming(condition, then), *self.assuming(negated(condition), otherwise)]
        if not sides:
            raise _DeadEnd
        return merge(condition, *sides) if len(sides) == 2 else sides[0]

    def assuming(self, condition: Flag, compute: Callable[[], Value]) -> list[Value]:
        """The value that this side gives, or nothing if it returns or fails."""
        conditions = self.trace.conditions
        conditions.append(condition)
        try:
            return [compute()]
        except Returned as returned:
            frame = self._frames[-1]
            if frame.loops < len(self.trace.loops):
                raise Unroll from None
            taken = self.trace.guard(frame.depth + 1)
            frame.returns.append((taken, returned.value))
            conditions[frame.depth] &= negated(taken)
        except EquationError:
            self._fail()
        except _DeadEnd:
            pass
        finally:
            conditions.pop()
        return []

    def _fail(self) -> None:
        self.trace.require(False, "this branch fails", doubtful=True)

    def attempt(self, body: Callable[[], Value], handler: Callable[[str], Value]) -> Value:
        checks = len(self.trace.program.checks)
        try:
            return body()
        except EquationError:
            raise NotNative("it catches an error") from None
        finally:
            if len(self.trace.program.checks) > checks:
                raise NotNative("it catches an error")

    def count(self, start: float, step: float, length: int) -> Vector:
        if length <= LONG or self.trace.unrolled:
            return super().count(start, step, length)
        return LongVector.counting(self.trace, start, step, length)

    def pick(self, vector: Vector, position: Scalar) -> Value:
        exists = (position >= 1.0) & (position <= float(len(vector))) & (floor(position) == position)
        self.trace.require(exists, "there is no such item", doubtful=True)  # the interpreter can say which
        value = None
        for start, segment in LongVector.of(self.trace, vector).placed():
            item = segment.template
            if segment.index:
                item = substitute(item, Substitution(self.trace, segment.index, computed=position - (start + 1.0)))
            value = item if value is None else merge(position > float(start), item, value)
        if value is None:
            raise EquationError("the vector is empty")
        return value

    def set_variable(self, scope: Scope, name: str, value: Value) -> None:
        trace = self.trace
        if name not in scope.variables:
            self._births[scope, name] = (len(trace.conditions), len(trace.loops))
        else:
            birth = self._births.get((scope, name)) or self._births.get((scope, None))
            if birth is None:
                raise NotNative("it changes a variable that is not its own")
            if birth[1] < len(trace.loops):
                raise Unroll
            value = merge(trace.guard(birth[0]), value, scope.variables[name])
        scope.variables[name] = value

    def set_items(self, vector: Value, selectors: Sequence[Value | None], value: Value) -> None:
        if id(vector) in self.shared:
            raise NotNative("it changes a global vector")
        if self.trace.loops or _has_loops(vector):
            raise Unroll
        if (guard := self.trace.guard()) is not True:
            value = merge(guard, value, selection.select(self, vector, selectors))
        selection.store(vector, selectors, value)


def _has_loops(value: Value) -> bool:
    return isinstance(value, Vector) and (value.looped or any(map(_has_loops, value.items)))


def merge(condition: Flag, a: Value, b: Value) -> Value:
    if type(condition) is bool or a is b:
        return b if condition is False else a
    if type(a) is ElementValue or type(b) is ElementValue:
        return merge(condition, *(one.value if type(one) is ElementValue else one for one in (a, b)))
    if any(isinstance(a, kinds) and isinstance(b, kinds) for kinds in (NUMBER_TYPES, FLAG_TYPES)):
        return choose(condition, a, b)
    if type(a) is Quantity and type(b) is Quantity and a.unit == b.unit:
        return Quantity(choose(condition, a.number, b.number), a.unit)
    if isinstance(a, Vector) and isinstance(b, Vector) and (len(a), a.keys, a.parent) == (len(b), b.keys, b.parent):
        merged = a.zip(b, lambda x, y: merge(condition, x, y))
        merged.parent = a.parent
        return merged
    if all(isinstance(one, (*NUMBER_TYPES, *FLAG_TYPES, Quantity, Undecided)) for one in (a, b)):
        return Undecided(condition, a, b)
    if isinstance(a, str) and a == b:
        return a
    raise NotNative("a condition chooses between texts, functions or vectors of different shapes")
