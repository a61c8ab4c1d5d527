"""The times at which a model's rates jump or bend. A solver that stops at each cannot step over any."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import product

from flowsim import limits
from flowsim.compiler.ordering import ancestors
from flowsim.compiler.plan import Element, Formula, Plan
from flowsim.compiler.scan import defined_names
from flowsim.engine.adaptive.refusals import Globals, refusal
from flowsim.engine.adaptive.timing import Reading, Timing, bent, reads_time
from flowsim.engine.interpreter import Interpreter
from flowsim.engine.overrides import Inputs
from flowsim.engine.seeds import Seed
from flowsim.equations import operators, syntax
from flowsim.equations.stack import deep_stack
from flowsim.equations.syntax import Node
from flowsim.equations.values import Value, leaves
from flowsim.errors import EquationError, FlowsimError

_STAIRS = {"round", "floor", "ceiling"}
_SWITCHES = {"ifthenelse", "sign", "abs", "max", "min", "median", "lookup", *_STAIRS}
_SPELL_IT_OUT = "Write it with Step, Pulse or a comparison of the time with a constant, or use --method rk4 or euler."


class Breaks:
    """`times` lie inside the run. A model is `eventful` if its rates depend on time, or switch as its stocks change."""

    def __init__(self, plan: Plan, inputs: Inputs) -> None:
        self.eventful = False
        self._run = Interpreter(plan, inputs, Seed(0, chosen=False))
        self._plan, self._globals = plan, Globals(plan)
        self._ends = (plan.clock.start, plan.clock.end)
        self._found: set[float] = set()
        self._timings: dict[str, Timing] = {}
        driving = ancestors((transfer.flow for transfer in plan.transfers), plan.elements)
        with deep_stack():
            self._run.start()
            for element in plan.step_order:
                if element.key in driving:
                    self._element = element
                    self._timings[element.key] = self._examine(element)
        self.times = sorted(time for time in self._found if self._ends[0] < time < self._ends[1])

    def _examine(self, element: Element) -> Timing:
        if element.kind == "converter" and element.spec.behavior.input == "TIME":
            self.eventful = True
            self._found.update(time for time, _ in element.points)
            return Timing.TIMED
        used = self._globals.used_by(element.formula)
        unknown = self._timing_of_locals([element.formula, *used])
        shared = dict.fromkeys(self._globals.names, Timing.CONSTANT)
        for formula in used:
            if any(isinstance(node, syntax.Function) for node in syntax.walk(formula.tree)):
                shared |= dict.fromkeys(defined_names(formula.tree) & shared.keys(), unknown)
        for formula in (*used, element.formula):
            self._reading = Reading(formula, self._timings, unknown, shared)
            for node, before in self._reading.nodes():
                self._before = before
                try:
                    self._visit(node)
                except FlowsimError as error:
                    where = {"element": element.label, "equation": formula.text, "span": node.span}
                    raise error.locate(file=self._plan.file, **where) from None
        timing = self._reading.timing
        if element.kind == "converter":
            jumps = element.spec.behavior.interpolation != "LINEAR"
            try:
                self._switch(element.formula.tree, timing, [x for x, _ in element.points], jumps)
            except FlowsimError as error:
                raise error.locate(file=self._plan.file, element=element.label) from None
        return bent(timing) if element.kind == "converter" or element.non_negative else timing

    def _timing_of_locals(self, formulas: Sequence[Formula]) -> Timing:
        """The worst that a variable in these could be."""
        nodes = [node for formula in formulas for node in syntax.walk(formula.tree)]
        read = {self._timings.get(node.key, Timing.STOCKS) for node in nodes if isinstance(node, syntax.Reference)}
        if any(map(reads_time, nodes)) or read & {Timing.LINEAR, Timing.TIMED}:
            self.eventful = True
            return Timing.TIMED
        return max(read, default=Timing.CONSTANT)

    def _visit(self, node: Node) -> None:
        reading = self._reading
        if reading[node] is Timing.CONSTANT:
            return
        name, arguments = reading.builtin_call(node)
        self.eventful |= name in _SWITCHES or isinstance(node, syntax.If)
        if name in ("step", "staircase", "ramp"):
            for argument in arguments[: 2 if name == "ramp" else 1]:
                self._found.update(self._times(argument))
        elif name == "pulse":
            self._pulse(arguments)
        elif name in ("abs", "sign"):
            self._switch(arguments[0], reading[arguments[0]], [0.0], jumps=name == "sign")
        elif name == "lookup" and reading[arguments[1]] is Timing.CONSTANT:
            if reading[arguments[0]] is Timing.LINEAR:
                self._switch(syntax.Binary(node.span, "-", *arguments[:2]), Timing.LINEAR, [0.0], jumps=False)
        elif name in _STAIRS or (isinstance(node, syntax.Binary) and node.operator == "mod"):
            self._switch(node, reading[node], [], jumps=True)
        elif isinstance(node, syntax.Binary) and node.operator in ("<", "<=", ">", ">=", "=", "!="):
            self._comparison(node)

    def _comparison(self, node: syntax.Binary) -> None:
        timing = max(self._reading[node.left], self._reading[node.right])
        sides = (node.left, node.right)
        guards_zero = timing is Timing.STOCKS and any(
            isinstance(one, syntax.Literal) and one.value == 0 for one in sides
        )
        if node.operator in ("=", "!=") and not guards_zero:
            raise refusal("a quantity that changes smoothly equals a value for an instant only, which has no effect")
        self._switch(syntax.Binary(node.span, "-", *sides), timing, [0.0], jumps=True)

    def _switch(self, node: Node, timing: Timing, thresholds: Sequence[float], jumps: bool) -> None:
        """Something changes as the node's value passes each threshold."""
        self.eventful |= timing is not Timing.CONSTANT
        if timing is Timing.TIMED and jumps:
            raise refusal("it jumps at times that cannot be worked out beforehand", _SPELL_IT_OUT)
        if timing is Timing.LINEAR:
            start, end = self._ends
            first, last = ([operators.split(leaf)[0] for leaf in self._leaves(node, time)] for time in self._ends)
            for (begins, ends), threshold in product(zip(first, last, strict=True), thresholds):
                if begins != ends:
                    self._found.add(start + (threshold - begins) / (ends - begins) * (end - start))

    def _pulse(self, arguments: Sequence[Node]) -> None:
        starts = self._times(arguments[0])
        widths = self._times(arguments[2]) if len(arguments) > 2 else [0.0]
        periods = self._times(arguments[3]) if len(arguments) > 3 else [-1.0]
        for start, width, period in product(set(starts), set(widths), set(periods)):
            if width <= 0:
                hint = "Give it a width, as in Pulse(start, height, width), or use --method rk4 or euler."
                raise refusal("a pulse without a width lasts for one time step", hint)
            turns = range(1)
            if period > 0:
                limits.ADAPTIVE_STEPS.check(len(self._found) + 2 * self._plan.clock.length / period)
                first, last = (max(0, math.floor((time - start) / period)) for time in self._ends)
                turns = range(first, last + 1)
            self._found.update(start + turn * period + offset for turn in turns for offset in (0, width))

    def _times(self, node: Node) -> list[float]:
        if self._reading[node] is not Timing.CONSTANT:
            raise refusal("its times are not constants, so the solver could step over it")
        unit = self._plan.clock.unit
        return [operators.in_units(leaf, unit, "a time") for leaf in self._leaves(node, self._ends[0])]

    def _leaves(self, node: Node, time: float) -> list[Value]:
        run, formula = self._run, Formula(self._reading.formula.text, syntax.Block(node.span, (*self._before, node)))
        run.now, run.values = time, {}
        try:
            return list(leaves(run.evaluate(formula, self._element)))
        except EquationError:
            raise refusal("the times at which it changes cannot be worked out beforehand", _SPELL_IT_OUT) from None
