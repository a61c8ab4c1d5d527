"""The three analyses: which runs each needs, and what it makes of them.

A design is an array of (groups, runs, factors). An estimate compares the runs within a group, so a run that fails
takes its whole group with it.
"""

from __future__ import annotations

from collections.abc import Sequence
from importlib import import_module
from typing import Any

import numpy as np

from flowsim.analysis.sensitivity.experiment import check_size, whole_number
from flowsim.analysis.sensitivity.factors import Factor
from flowsim.analysis.sensitivity.findings import Intervals, MorrisEffects, Numbers, SobolIndices, Tornado
from flowsim.errors import FlowsimError

FEWEST_GROUPS = 4
_MORRIS_LEVELS = 8  # with the usual 4, the jumps land on the same phase of many a periodic response


class Design:
    points: np.ndarray

    def __init__(self, factors: Sequence[Factor], seed: int, confidence: float) -> None:
        self.names = [factor.name for factor in factors]
        self._low, self._high = np.array([(factor.low, factor.high) for factor in factors]).T
        self._problem = {"num_vars": len(factors), "names": self.names, "bounds": [[0.0, 1.0]] * len(factors)}
        self._seed = seed + 1  # SALib takes 0 for no seed
        self._confidence = confidence

    def _lay_out(self, places: np.ndarray, groups: int) -> None:
        self._places = places.reshape(groups, -1, len(self.names))
        self.points = self._low * (1 - self._places) + self._high * self._places

    def _named(self, values: Any) -> Numbers:
        return dict(zip(self.names, map(float, values), strict=True))

    def _intervals(self, centres: Any, reaches: Any) -> Intervals:
        triples = zip(self.names, centres, reaches, strict=True)
        return {name: (float(centre - reach), float(centre + reach)) for name, centre, reach in triples}


class SobolDesign(Design):
    def __init__(self, factors: Sequence[Factor], seed: int, confidence: float, samples: int | None) -> None:
        super().__init__(factors, seed, confidence)
        wanted = 4096 if samples is None else whole_number(samples, "samples", FEWEST_GROUPS)
        groups = 1 << (wanted - 1).bit_length()  # Sobol's sequence is even only at powers of 2
        check_size(groups * (len(factors) + 2) * len(factors))
        sample = _salib("sample.sobol").sample
        self._lay_out(sample(self._problem, groups, calc_second_order=False, seed=self._seed), groups)

    def judge(self, values: np.ndarray, kept: np.ndarray) -> SobolIndices:
        found = dict.fromkeys(("S1", "S1_conf", "ST", "ST_conf"), np.zeros(len(self.names)))
        if varies(values[kept]):
            scaled = (values[kept] / np.abs(values[kept]).max()).ravel()  # or the variance may overflow
            found = _salib("analyze.sobol").analyze(
                self._problem, scaled, calc_second_order=False, conf_level=self._confidence, seed=self._seed
            )
        intervals = [self._intervals(found[index], found[f"{index}_conf"]) for index in ("S1", "ST")]
        return SobolIndices(self._named(found["S1"]), self._named(found["ST"]), *intervals)


class MorrisDesign(Design):
    def __init__(self, factors: Sequence[Factor], seed: int, confidence: float, samples: int | None) -> None:
        super().__init__(factors, seed, confidence)
        groups = 100 if samples is None else whole_number(samples, "samples", FEWEST_GROUPS)
        check_size(groups * (len(factors) + 1) * len(factors))
        self._lay_out(_salib("sample.morris").sample(self._problem, groups, _MORRIS_LEVELS, seed=self._seed), groups)

    def judge(self, values: np.ndarray, kept: np.ndarray) -> MorrisEffects:
        size = np.abs(values[kept]).max() or 1.0
        found = _salib("analyze.morris").analyze(
            self._problem,
            self._places[kept].reshape(-1, len(self.names)),
            values[kept].ravel() / size,
            conf_level=self._confidence,
            num_levels=_MORRIS_LEVELS,
            seed=self._seed,
        )
        mu_star, mu, sigma, reach = (size * np.array(found[key]) for key in ("mu_star", "mu", "sigma", "mu_star_conf"))
        return MorrisEffects(self._named(mu_star), self._named(mu), self._named(sigma), self._intervals(mu_star, reach))


class TornadoDesign(Design):
    """Every run is a group of its own: the baseline, then each factor low, then each factor high."""

    def __init__(self, factors: Sequence[Factor], seed: int, confidence: float, samples: int | None) -> None:
        super().__init__(factors, seed, confidence)
        if samples is not None:
            raise FlowsimError("a tornado takes no --samples: it runs each end of each range once")
        baseline, moved = np.array([factor.baseline for factor in factors]), np.eye(len(factors), dtype=bool)
        ends = [np.where(moved, end, baseline) for end in (self._low, self._high)]
        self.points = np.vstack([baseline, *ends])[:, None]

    def judge(self, values: np.ndarray, kept: np.ndarray) -> Tornado:
        low, high = values[1:, 0].reshape(2, -1)
        return Tornado(float(values[0, 0]), self._named(low), self._named(high), self._named(np.abs(high - low)))


def varies(values: np.ndarray) -> bool:
    """By more than rounding, which is all that moves a conserved total."""
    return bool(np.ptp(values / (np.abs(values).max() or 1.0)) > 1e-12)


def _salib(module: str) -> Any:
    try:
        return import_module(f"SALib.{module}")
    except ImportError:
        hint = "Install it with: pip install SALib\nA tornado (--analysis tornado) works without it."
        raise FlowsimError("Sobol indices and Morris screening need the package SALib", hint=hint) from None
