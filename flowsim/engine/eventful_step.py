"""The time step of a model with transitions or actions."""

from __future__ import annotations

from collections import deque
from collections.abc import Mapping
from typing import TYPE_CHECKING

from flowsim.compiler.conveyors import Levels
from flowsim.compiler.step import Rates, Step
from flowsim.equations.remarks import remark
from flowsim.equations.scalars import Flag
from flowsim.equations.values import Value

if TYPE_CHECKING:
    from flowsim.engine.interpreter import Interpreter


class EventfulStep(Step):
    """Events fire as the stocks move, and a stock that one assigns to moves on from there for the rest of the step.

    Under RK4, as in Insight Maker, an event that was due already fires in the first trial move that passes it.
    """

    def __init__(self, run: Interpreter) -> None:
        super().__init__(run, run.plan.stocks, run.plan.transfers, run.plan.method)
        self._run = run
        self._row: dict[str, Value] = {}
        self._assigned: deque[tuple[float, str, Value]] = deque()  # with the share of the step at which each came
        self._poured = 0.0

    def _move(self, start: Levels, rates: Rates, waits: Mapping[str, Flag], share: float, final: bool) -> None:
        run = self._run
        if run.stage == 0:
            self._row = run.values
        if run.stage == 1 or final:
            run.agenda.show_states()
        run.slots.update(start)
        self._play(share, final)
        self._poured = 0.0
        super()._move(start, rates, waits, share, final)
        if final:
            run.agenda.show_states()

    def _play(self, share: float, final: bool) -> None:
        run, agenda = self._run, self._run.agenda
        begin, end = (run.clock.time(2 * run.steps_done + half) for half in (0, round(2 * share)))
        run.values, run.now = self._row, begin
        with run.between_rows() as assigned:
            if final:
                agenda.review(agenda.events)
            agenda.fire_until(end)
        self._assigned = deque(((time - begin) / run.clock.step, key, value) for time, key, value in assigned)
        for _, key, _ in () if final else assigned:
            name = run.plan.elements[key].name
            remark(f"as in Insight Maker, RK4 loses a timed action's assignment to [{name}]; use Euler's method")

    def pour(self, rates: Rates, waits: Mapping[str, Flag], share: float, levels: Levels) -> None:
        end = self._poured + share
        while self._assigned and self._assigned[0][0] <= end:
            moment, key, value = self._assigned.popleft()
            super().pour(rates, waits, moment - self._poured, levels)
            levels[key], share, self._poured = value, end - moment, moment
        super().pour(rates, waits, share, levels)
        self._poured = end
