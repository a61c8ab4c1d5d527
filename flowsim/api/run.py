"""`flowsim.Run`."""

from __future__ import annotations

from numbers import Integral, Real
from typing import Any

import numpy as np

from flowsim.api.result import Result
from flowsim.engine.recording import key_of
from flowsim.engine.session import Session
from flowsim.engine.tabulate import tabulate
from flowsim.errors import FlowsimError
from flowsim.model import name_key


class Run:
    """A run in progress, from `Model.start`. `run["Prey"]` reads a present value, and `run["Prey"] = 5` sets one."""

    def __init__(self, session: Session) -> None:
        self._session = session

    @property
    def time(self) -> float:
        return self._session.time

    @property
    def done(self) -> bool:
        """Whether the run has reached its end, stopped itself or failed."""
        return self._session.next_time is None

    def step(self, steps: int = 1) -> Run:
        """Advance so many steps, or to the end if that comes first."""
        if not isinstance(steps, Integral) or steps < 0:
            raise FlowsimError(f"steps must be a whole number, 0 or more, not {steps!r}")
        if self.done and steps:
            raise FlowsimError(f"the run ended at time {self.time:g}", hint="Start it with a greater length.")
        for _ in range(steps):
            if self.done:
                break
            self._session.step()
        return self

    def until(self, time: float) -> Run:
        """Advance to the last step that is not after this time."""
        if not isinstance(time, Real) or not time >= self.time:
            raise FlowsimError(f"the run is at time {self.time:g}, and cannot go to {time!r}")
        slack = 1e-9 * self._session.plan.clock.step  # 0.1 + 0.7 is a little less than 0.8
        while (following := self._session.next_time) is not None and following <= time + slack:
            self._session.step()
        return self

    def fork(self) -> Run:
        """An independent copy, with the same past, material in transit, pending events and random numbers."""
        return Run(self._session.fork())

    def result(self) -> Result:
        """The rows so far."""
        return Result(**vars(self._session.table()), backend="interpreter", _document=self._session.plan.document)

    def __getitem__(self, name: str) -> Any:
        plan, present = self._session.plan, self._session.present
        key = key_of(plan, name, "read")
        if key not in present:
            raise FlowsimError("the model stopped itself before its first row", file=plan.file)
        value = tabulate(np.array([self.time]), [plan.elements[key]], [[present[key]]])[name][0]
        return value.item() if isinstance(value, np.generic) else value

    def __setitem__(self, name: str, value: Any) -> None:
        """A stock or state moves on from the value. Anything else holds it, until it is set to None."""
        key = key_of(self._session.plan, name, "set")
        if key != name_key(name):
            raise FlowsimError(f'"{name}" is one item of a vector', hint="Set the whole vector.")
        self._session.set(key, value)

    def __repr__(self) -> str:
        return f"<flowsim.Run at time {self.time:g}>"
