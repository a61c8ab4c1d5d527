"""What the user should know before trusting a fit."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import combinations

import numpy as np
from scipy.sparse.csgraph import connected_components

from flowsim.analysis.compare import listing
from flowsim.analysis.fitting.estimates import Estimate, FittedSeries
from flowsim.analysis.fitting.uncertainty import Linearised

NEARLY_ONE = 0.995  # a correlation that makes intervals ten times as wide as they would be without it
_POOR = 0.5
_EXACT = 1 - 1e-8


def parameter_notes(parameters: dict[str, Estimate], linear: Linearised, correlation: np.ndarray) -> Iterator[str]:
    names = np.array(list(parameters), dtype=object)
    for name in names[linear.idle]:
        yield f"{name} is not identifiable: a small change in it makes no difference to the fit."
    _, groups = connected_components(linear.entangled)
    for group in dict.fromkeys(groups[~linear.determined & ~linear.idle]):
        yield (
            f"{_joined(list(names[groups == group]))} cannot be told apart: other combinations of them fit just as"
            " well. Fix one with --set, or add data that separate them."
        )
    for first, second in combinations(range(len(names)), 2):
        if abs(correlation[first, second]) > NEARLY_ONE:
            yield (
                f"{names[first]} and {names[second]} can hardly be told apart: their estimates have a correlation"
                f" of {correlation[first, second]:.4f}."
            )
    vague = [name for name, one in parameters.items() if one.interval and np.ptp(one.interval) > np.ptp(one.range)]
    if vague:
        yield f"The data say little about {_joined(vague)}: the interval is wider than the range that was searched."
    if linear.freedom < 1:
        yield "There are no more observations than parameters, so nothing is left to judge the fit or give intervals."


def series_notes(series: Sequence[FittedSeries]) -> Iterator[str]:
    if poor := [one.name for one in series if one.r_squared < _POOR]:
        yield f"The model explains less than half of the variation in {listing(poor)}."
    if streaky := [one.name for one in series if one.r_squared < _EXACT and _has_streaks(one.residuals)]:
        yield (
            f"The residuals of {listing(streaky)} run in streaks: the model misses something, or the errors are not"
            " independent. Either way the intervals are too narrow."
        )


def _has_streaks(residuals: np.ndarray) -> bool:
    """Whether the sign changes too seldom for chance, which would give so few changes once in a hundred times."""
    signs = np.sign(residuals[residuals != 0])
    chances = len(signs) - 1
    return chances > 0 and (signs[1:] != signs[:-1]).sum() < chances / 2 - 2.33 * np.sqrt(chances) / 2 - 0.5


def _joined(names: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))
