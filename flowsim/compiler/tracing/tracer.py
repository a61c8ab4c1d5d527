"""A run on symbols: the machine that writes down what the interpreter would do."""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field

from flowsim import limits
from flowsim.compiler.machine import HALF_STEPS, Machine
from flowsim.compiler.plan import Element, Plan
from flowsim.compiler.tracing import storage
from flowsim.compiler.tracing.branches import TracingEvaluator, Undecided, merge
from flowsim.compiler.tracing.past import Past
from flowsim.compiler.tracing.program import Array, Call, Cell, NotNative, Statement
from flowsim.compiler.tracing.saves import Save, save_together
from flowsim.compiler.tracing.tables import MANY_POINTS, look_up
from flowsim.compiler.tracing.terms import Term
from flowsim.compiler.tracing.trace import Trace, Unroll
from flowsim.compiler.tracing.vectors import LongVector
from flowsim.equations import syntax
from flowsim.equations.functions.history import next_refresh
from flowsim.equations.scalars import Scalar, choose, smaller
from flowsim.equations.values import Quantity, Value, Vector, each_leaf
from flowsim.errors import EquationError

_CODE_BUDGET = 200_000
_CODE_PER_ELEMENT = 200


@dataclass
class Assumptions:
    """What earlier attempts at tracing a plan have found out."""

    pinned: dict[str, tuple[float, ...]] = field(default_factory=dict)
    shapes: dict[Hashable, storage.Shape] = field(default_factory=dict)
    unrolled: bool = False


class Tracer(Machine):
    evaluator: TracingEvaluator

    def __init__(self, plan: Plan, assumptions: Assumptions) -> None:
        super().__init__(plan)
        self.trace = Trace(_CODE_BUDGET + _CODE_PER_ELEMENT * len(plan.elements), assumptions.unrolled)
        self.program = self.trace.program
        self.program.pinned = dict(assumptions.pinned)
        self.evaluator = TracingEvaluator(self, self.trace)
        self.values: dict[str, Value] = {}
        self.slots: dict[Hashable, tuple[Value, Array]] = {}
        self.rates: list[Statement] = []  # what each Runge-Kutta stage evaluates
        self.starting = True
        self.saw_change = False  # whether anything was read that changes during the run
        self.self_evident: set[str] = set()  # elements whose not being finite shows in the stocks
        self.element: Element | None = None
        self._shapes: Mapping[Hashable, storage.Shape] = assumptions.shapes
        self._changing: set[str] = set()
        self._past = Past(self.trace, plan.clock.steps)
        self._saves: list[Save] = []
        self._staged = plan.method == "RK4"
        self._now = Cell(self.trace.allocate(1, "clock") if self._staged else self.program.moments)
        self._has_drawn = False

    def define(self, key: str, value: Value, changing: bool) -> None:
        self.values[key] = value
        if changing:
            self._changing.add(key)

    def finish_start(self) -> None:
        """Only constants keep the values that they had while the stocks were filled."""
        self.starting = False
        self.values = {key: value for key, value in self.values.items() if key not in self._changing}
        self._changing.clear()

    @property
    def time(self) -> Scalar:
        self.saw_change = True
        self.program.reads_time |= not self.starting
        return self.clock.start if self.starting else self.trace.read(self._now)

    @property
    def step_number(self) -> Scalar:
        self.saw_change = True
        return 0.0 if self.starting else self.trace.read(Cell(self.program.step))

    @property
    def _stage_number(self) -> Scalar:
        return self.trace.read(Cell(self.program.stage)) if self._staged and not self.starting else 0.0

    def remembered(self, key: str) -> Scalar:
        return self.step_number + smaller(self._stage_number, 1.0) if self._staged else self.step_number

    def value(self, key: str) -> Value:
        if key in self.slots:
            return self.load(key)
        if key not in self.values:
            raise EquationError("it is in a loop of equations")
        self.saw_change |= key in self._changing
        return self.values[key]

    def load(self, slot: Hashable) -> Value:
        self.flush()
        self.saw_change = True
        return self.slots[slot][0]

    def save(self, slot: Hashable, value: Value) -> None:
        if slot in self.slots:
            self._saves.append(Save(*self.slots[slot], value))
        else:
            self.slots[slot] = storage.store(self.trace, value, "level")

    def flush(self) -> None:
        if self._saves:
            saves, self._saves = self._saves, []
            save_together(self.trace, saves)

    def keep(self, value: Value) -> Value:
        self.flush()
        return value if storage.is_known(value) else storage.store(self.trace, value)[0]

    def enter_stage(self, stage: int) -> None:
        self.flush()
        if self._staged:
            self.trace.write(Cell(self.program.stage), float(stage))
            self.trace.write(self._now, self.trace.read(Cell(self.program.moments, HALF_STEPS[stage])))
        if stage:
            self.trace.statements.append(Call(self.rates))

    def remember(self, slot: Hashable, value: Value) -> None:
        self.flush()
        self._past.remember(slot, self.step_number, value)

    def recall(self, slot: Hashable, index: Scalar, reach: Scalar, like: Value | None = None) -> Value:
        self.saw_change = True
        if slot in self.slots or slot in self.values:
            like = self.value(slot)  # type: ignore[arg-type]
        elif like is not None and slot in self.plan.elements:
            like = each_leaf(lambda leaf: leaf.number if type(leaf) is Quantity else 0.0, like)
        shape = self._shapes.get(slot) or storage.shape_of(like) or storage.NUMBER
        return self.with_units(slot, self._past.recall(slot, index, reach, shape))

    @contextmanager
    def working_on(self, element: Element | None) -> Iterator[None]:
        """An exception leaves the element in place, for the message."""
        outer, work = (self.element, self.trace.element), self.program.work
        self.element, self.trace.element = element, element.label if element else "globals"
        yield
        if self.program.work - work > limits.WORK.value:  # or one step could not be interrupted
            raise NotNative(limits.WORK.exceeded().problems[0].cause)
        self.element, self.trace.element = outer

    def parameter(self, key: str) -> Sequence[Scalar]:
        if key in self.program.pinned:
            return self.program.pinned[key]
        numbers = self.plan.parameters[key]
        if key not in self.program.inputs:
            self.program.inputs[key] = self.trace.allocate(len(numbers), "input", numbers)
        shape = storage.Several(len(numbers), None, (storage.NUMBER,))
        vector = storage.view(self.trace, shape, Cell(self.program.inputs[key]))
        return vector if vector.looped else vector.items

    def vector_of(self, numbers: Sequence[Scalar], keys: Sequence[str] | None) -> Vector:
        if isinstance(numbers, LongVector):
            return Vector(numbers.items, keys) if keys else numbers
        return Vector(list(numbers), keys)

    def convert(self, converter: Element, x: Scalar) -> Scalar:
        if len(converter.points) <= MANY_POINTS or not isinstance(x, Term):
            return super().convert(converter, x)
        return look_up(self.trace, converter.points, x, converter.spec.behavior.interpolation == "LINEAR")

    def conform(self, element: Element, value: Value) -> Value:
        if type(value) is Undecided:
            sides = (lambda: self.conform(element, value.if_true), lambda: self.conform(element, value.if_false))
            return self.evaluator.branch(value.condition, *sides)
        checks = len(self.program.checks)
        self.trace.implied = element.key in self.self_evident
        value = super().conform(element, value)
        self.trace.implied = False
        if len(self.program.checks) > checks:
            self.evaluator.place_checks(checks, element.formula.text, element.formula.tree.span)
        return value

    def hold(self, site: syntax.Node, period: Scalar, compute: Callable[[], Value]) -> Value:
        trace, now = self.trace, self.time
        if trace.loops:
            raise Unroll
        if trace.doubtful:
            raise NotNative("Fix stands in an equation that only some Runge-Kutta stages evaluate")
        slot = (self.element and self.element.key, site.span)
        if (slot, "due") not in self.slots:
            with trace.into([]) as first:
                self.slots[slot, "due"] = storage.store(trace, -math.inf, "carried")
            self.program.setup[:0] = first
        due = self.slots[slot, "due"][0]
        expired = trace.keep(now >= due)
        fresh = self.evaluator.assuming(expired, compute)
        if not fresh:
            raise NotNative("the value of Fix always fails")
        if slot not in self.slots:
            self.slots[slot] = storage.reserve(trace, fresh[0], "carried")
        held, renewed = self.slots[slot][0], trace.guard() & expired
        storage.assign(trace, held, merge(renewed, fresh[0], held))
        storage.assign(trace, due, choose(renewed, next_refresh(self.clock, now, period), due))
        return self.keep(held)

    def uniform(self, path: Sequence[Scalar]) -> Scalar:
        self._has_drawn = True
        moment = self.step_number * 4.0 + self._stage_number
        return self.trace.apply("Draw", [self.trace.read(Cell(self.program.seed)), moment, *path])

    def reseed(self, seed: float) -> None:
        if self.element or self._has_drawn or self.trace.guard() is not True:
            raise NotNative("SetRandSeed stands elsewhere than at the top of the globals")
        self.program.model_seed = seed

    def stop(self) -> None:
        self.saw_change = True
        self.trace.require(False, None)

    def write(self, key: str, value: Value) -> None:
        raise NotNative("it assigns to an element")

    def history(self, key: str) -> list[Value]:
        raise NotNative("it reads an element's whole past")
