"""What a careful kernel's fault means."""

from __future__ import annotations

from dataclasses import dataclass, replace

from flowsim.compiler.machine import HALF_STEPS
from flowsim.compiler.plan import Plan
from flowsim.compiler.tracing.program import Check, Program
from flowsim.errors import FlowsimError


@dataclass(frozen=True)
class Fault:
    check: Check
    step: int
    stage: int

    @staticmethod
    def decode(code: float, program: Program) -> Fault:
        moment, number = divmod(int(code) - 1, len(program.checks))
        return Fault(program.checks[number], *divmod(moment, 4))

    @property
    def complete_steps(self) -> int:
        """How many steps had their row before it."""
        return self.step + (self.stage > 0 or self.check.after_row)

    def error(self, plan: Plan, time: float | None = None) -> FlowsimError | None:
        """None for `Stop()`."""
        if self.check.problem is None:
            return None
        if time is None and self.check.problem.element != "globals":
            time = plan.clock.time(2 * self.step + HALF_STEPS[self.stage])
        return FlowsimError([replace(self.check.problem, file=plan.file, time=time)])
