"""Everything that the analysis of one model found."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from flowsim.analysis.dynamics.equations import Equations
from flowsim.analysis.dynamics.loops import Loop
from flowsim.analysis.dynamics.stability import Equilibrium
from flowsim.analysis.dynamics.threshold import Threshold
from flowsim.analysis.dynamics.timestep import StepCheck

PARTS = ("run", "equations", "equilibria", "growth", "loops", "time_step", "threshold")


@dataclass(eq=False)
class ConservedTotal:
    weights: dict[str, float]
    value: float


@dataclass(eq=False, repr=False)
class Findings:
    """What does not apply is None or empty, and `notes` says why."""

    name: str
    criterion: str  # "unit circle" or "half plane"
    time_units: str
    equations: Equations = field(default_factory=Equations)
    states: list[str] = field(default_factory=list)  # the rows and columns of each matrix
    conserved: list[ConservedTotal] = field(default_factory=list)
    equilibria: list[Equilibrium] = field(default_factory=list)
    projection_matrix: np.ndarray | None = None
    growth_rate: float | None = None  # the dominant eigenvalue of one step, or its size if it is complex
    intrinsic_rate: float | None = None  # its logarithm, per unit of time
    damping_ratio: float | None = None
    stable_distribution: dict[str, float] | None = None
    reproductive_values: dict[str, float] | None = None
    elasticities: dict[str, float] | None = None
    loops: list[Loop] = field(default_factory=list)
    loop_count: int | None = None  # None if there are too many to count
    time_step: StepCheck | None = None
    threshold: Threshold | None = None
    notes: dict[str, list[str]] = field(default_factory=lambda: {part: [] for part in PARTS})
