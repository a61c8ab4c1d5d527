"""`Model.analyze` and `flowsim.Analysis`."""

from __future__ import annotations

import math
from collections.abc import Mapping
from numbers import Integral, Real
from typing import Any

from flowsim.analysis.dynamics.findings import Findings
from flowsim.analysis.dynamics.study import Range, study
from flowsim.api.model import Model, configure
from flowsim.engine.overrides import find_input
from flowsim.errors import FlowsimError
from flowsim.views.analysis_json import analysis_json
from flowsim.views.analysis_text import analysis_text
from flowsim.views.report_text import preformatted


class Analysis(Findings):
    """A model's equations, equilibria, growth, feedback loops and time step. Print it for the whole report."""

    def to_dict(self) -> dict[str, Any]:
        """What `flowsim analyze --json` prints."""
        return analysis_json(self)

    def __repr__(self) -> str:
        return analysis_text(self)

    def _repr_html_(self) -> str:
        return preformatted(repr(self))


def analyze(
    model: Model,
    params: Mapping[str, Any] | None,
    scenario: str | None,
    threshold: Mapping[str, Any] | None,
    max_loops: int,
    time_limit: float,
    **settings: Any,
) -> Analysis:
    if not isinstance(max_loops, Integral) or max_loops < 0:
        raise FlowsimError(f"max-loops must be a whole number, 0 or more, not {max_loops!r}")
    if not isinstance(time_limit, Real) or not time_limit > 0:
        raise FlowsimError(f"time-limit must be a number of seconds above 0, not {time_limit!r}")
    simulator, inputs = configure(model, params, scenario, **settings)
    scan = None
    if threshold is not None:
        name, low, high = _range(threshold)
        key, item = find_input(simulator.plan, name)
        if item is None and len(simulator.plan.parameters.get(key, ())) > 1:
            raise FlowsimError(
                f'"{name}" is a vector, and a threshold is one number', hint=f'Name an item: "{name}[1]".'
            )
        others = {other: value for other, value in (params or {}).items() if other != name}
        scan = Range(name, low, high, lambda value: configure(model, {**others, name: value}, scenario, **settings))
    return Analysis(**vars(study(simulator, inputs, int(max_loops), float(time_limit), scan)))


def _range(threshold: Any) -> tuple[str, float, float]:
    try:
        ((name, (low, high)),) = threshold.items()
        low, high = float(low), float(high)
    except (AttributeError, TypeError, ValueError):
        raise FlowsimError('threshold must give one name its range, as in {"growth": (0, 2)}') from None
    if not (low < high and math.isfinite(high - low)):
        raise FlowsimError(f'the range of "{name}" must run from a low number to a higher one, not {low:g} to {high:g}')
    return str(name), low, high
