"""What a sensitivity analysis says of one output. Each dict has an entry for each parameter."""

from __future__ import annotations

from dataclasses import dataclass

from flowsim.analysis.sensitivity.outputs import Statistic

Numbers = dict[str, float]
Intervals = dict[str, tuple[float, float]]


@dataclass(frozen=True)
class SobolIndices:
    """Shares of the output's variance: by a parameter alone, and with all its interactions."""

    first_order: Numbers
    total: Numbers
    first_order_interval: Intervals
    total_interval: Intervals

    @property
    def importance(self) -> Numbers:
        return self.total


@dataclass(frozen=True)
class MorrisEffects:
    """The change in the output across a parameter's whole range: its mean size, its mean and its spread."""

    mu_star: Numbers
    mu: Numbers
    sigma: Numbers
    mu_star_interval: Intervals

    @property
    def importance(self) -> Numbers:
        return self.mu_star


@dataclass(frozen=True)
class Tornado:
    """The output with one parameter at each end of its range. NaN where that run failed."""

    baseline: float
    low: Numbers
    high: Numbers
    swing: Numbers

    @property
    def importance(self) -> Numbers:
        return self.swing


Finding = SobolIndices | MorrisEffects | Tornado


@dataclass(frozen=True, eq=False)
class Study:
    analysis: str
    outputs: dict[str, Finding]
    statistic: Statistic
    ranges: Intervals
    confidence: float
    runs: int
    failed_runs: int
    notes: tuple[str, ...]


def ranked(finding: Finding) -> list[str]:
    """The parameters, the most important first and the unknown last."""
    sizes = finding.importance
    return sorted(sizes, key=lambda name: -sizes[name] if sizes[name] == sizes[name] else 1.0)
