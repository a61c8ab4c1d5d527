"""Traces a whole run: the start, the look at each step, and the move to the next."""

from __future__ import annotations

from collections.abc import Iterator

from flowsim.compiler.ordering import ancestors
from flowsim.compiler.plan import Element, Plan
from flowsim.compiler.step import Step, collapse
from flowsim.compiler.tracing import storage
from flowsim.compiler.tracing.forms import FORM_OF, walk
from flowsim.compiler.tracing.program import Array, Call, Cell, NotNative, Output, Program, Statement
from flowsim.compiler.tracing.tracer import Tracer
from flowsim.compiler.tracing.vectors import terms_in
from flowsim.equations.operators import add, keeping_units, multiply, subtract
from flowsim.equations.values import Value, Vector

_CHEAP_FORMS = {None, "Add", "Subtract", "Mul", "Negative", "Larger", "Smaller"}
_CHEAP_SIZE = 7


class TracedRun:
    def __init__(self, tracer: Tracer) -> None:
        self.tracer, self.trace, self.plan, self.program = tracer, tracer.trace, tracer.plan, tracer.program
        self.step = Step(tracer, self.plan.stocks, self.plan.transfers, self.plan.method)
        self._stage_size = 0

    def finished(self, derivatives: bool) -> Program:
        """With `derivatives`, `advance` leaves the stocks alone and computes how fast they change."""
        self.tracer.self_evident = _self_evident(self.plan)
        with self.trace.into(self.program.setup):
            self._start()
        self.program.step_size = -self.program.size
        with self.trace.into(self.program.observe):
            self._observe()
        with self.trace.into(self.program.advance):
            self.trace.after_row = True
            if derivatives:
                self._differentiate()
            else:
                self.step.advance()
                self.tracer.flush()
        self.program.step_size += self.program.size + 3 * self._stage_size
        return self.program

    def _start(self) -> None:
        tracer = self.tracer
        tracer.run_globals()
        tracer.evaluator.shared = {
            id(one) for value in tracer.evaluator.globals.variables.values() for one in _vectors(value)
        }
        for element in self.plan.initial_order:
            if element.holds_value:
                with tracer.working_on(element):
                    self.step.fill(element)
                value, array = tracer.slots[element.key]
                self.program.levels[element.key] = array
                self._publish(element, value, array, constant=False)
            else:
                self._evaluate(element, self.program.setup)
        tracer.finish_start()

    def _observe(self) -> None:
        tracer, trace, plan = self.tracer, self.trace, self.plan
        tracer.enter_stage(0)
        trace.implied = not plan.next_values  # a stock that flows move stays infinite once it is
        self.step.check_stocks()
        trace.implied = False
        flows = [transfer.flow for transfer in plan.transfers] if plan.method == "RK4" else []
        in_stages, surely = ancestors(flows, plan.elements), ancestors(flows, plan.elements, lambda needs: needs.always)
        if flows:
            trace.statements.append(Call(tracer.rates))
        for element in plan.step_order:
            if element.key not in tracer.values:
                trace.doubtful = element.key in in_stages and element.key not in surely
                self._evaluate(element, tracer.rates if element.key in in_stages else self.program.observe)
        trace.doubtful = False
        for key in plan.remembered:
            tracer.remember(key, tracer.value(key))

    def _evaluate(self, element: Element, block: list[Statement]) -> None:
        """An element that reads nothing that changes is evaluated once, in the setup."""
        tracer, trace = self.tracer, self.trace
        tracer.saw_change = False
        size = self.program.size
        with trace.into([]) as statements, tracer.working_on(element):
            value = tracer.compute(element)
            changing, array = tracer.saw_change, self._input_behind(element, value)
            if array is None and not storage.is_known(value) and not _is_cheap(value, changing):
                value, array = storage.store(trace, value)
            if not (changing and tracer.starting):
                self._publish(element, value, array, constant=not changing)
        (block if changing else self.program.setup).extend(statements)
        if changing and block is tracer.rates:
            self._stage_size += self.program.size - size
        tracer.define(element.key, value, changing)

    def _input_behind(self, element: Element, value: Value) -> Array | None:
        """The input that is the element's value just as it stands."""
        array = self.program.inputs.get(element.key)
        return (
            array
            if array and all(type(term.node) is Cell and term.node.array is array for term in terms_in(value))
            else None
        )

    def _publish(self, element: Element, value: Value, array: Array | None, constant: bool) -> None:
        fill: list[Statement] = []
        shape = None if element.hidden else storage.shape_of(value)
        if shape is None:
            return
        if array is None and (array := storage.data_array(self.trace, value)):
            constant = True
        elif array is None:
            with self.trace.into(fill):
                array = storage.store(self.trace, value)[1]
        self.program.outputs[element.key] = Output(array, shape, constant, fill)

    def _differentiate(self) -> None:
        tracer, plan = self.tracer, self.plan
        if self.step.conveyors:
            raise NotNative("a conveyor has no derivative")
        changes = {stock.key: keeping_units(lambda _: 0.0, tracer.load(stock.key)) for stock in plan.stocks}
        for transfer in plan.transfers:
            flow = transfer.flow
            for end, combine, factor in ((flow.source, subtract, transfer.taken), (flow.target, add, transfer.added)):
                if end:
                    rate = multiply(tracer.value(flow.key), factor / plan.clock.step)
                    changes[end] = combine(changes[end], collapse(rate, changes[end]))
        for key, change in changes.items():
            place, self.program.changes[key] = storage.reserve(self.trace, tracer.load(key), "carried")
            storage.assign(self.trace, place, change)


def _is_cheap(value: Value, changing: bool) -> bool:
    """Whether a long vector's items cost less to compute again than to store and load."""
    if not (isinstance(value, Vector) and value.looped):
        return False
    if not changing:
        return value.progression() is not None
    return all(
        term.size <= _CHEAP_SIZE
        and all(
            FORM_OF.get(type(node)) in _CHEAP_FORMS and not (type(node) is Cell and node.entries)
            for node in walk(term.node)
        )
        for term in terms_in(value)
    )


def _self_evident(plan: Plan) -> set[str]:
    """Flows that reach a stock unlimited, so that the stock shows it if one is not finite."""
    return {
        flow.key
        for flow in (transfer.flow for transfer in plan.transfers)
        if not flow.non_negative
        and not any(end and plan.elements[end].non_negative for end in (flow.source, flow.target))
    }


def _vectors(value: Value) -> Iterator[Vector]:
    if isinstance(value, Vector):
        yield value
        for item in () if value.looped else value.items:
            yield from _vectors(item)
