"""The signs that a diagram puts on its links."""

from __future__ import annotations

import numpy as np

from flowsim.analysis.dynamics.budget import Budget
from flowsim.analysis.dynamics.course import follow
from flowsim.analysis.dynamics.links import link_signs, overall
from flowsim.analysis.dynamics.probe import Subject
from flowsim.engine.simulator import Simulator
from flowsim.equations.stack import deep_stack

_SECONDS = 6


def polarities(simulator: Simulator) -> dict[tuple[str, str], int]:
    """By the keys of source and target, for each link that has one sign all along the run."""
    budget = Budget(_SECONDS)
    with deep_stack(), np.errstate(all="ignore"):
        signs = link_signs(follow(simulator, Subject(simulator.plan, {}), budget.share(0.5)), budget)
    found = signs.initial | {link: overall(along) for link, along in signs.by_link.items()}
    return {link: int(sign) for link, sign in found.items() if abs(sign) == 1}
