"""Fitting: a global search, a least-squares polish, and what the data say of the result."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy.optimize import least_squares

from flowsim.analysis.fitting.cautions import parameter_notes, series_notes
from flowsim.analysis.fitting.estimates import Calibration, Estimate, FittedSeries
from flowsim.analysis.fitting.residuals import NOISES, Residuals
from flowsim.analysis.fitting.search import Search, Space, bound_at, bound_note
from flowsim.analysis.fitting.uncertainty import Linearised, uncertainty
from flowsim.analysis.sensitivity.experiment import check_confidence

_REWEIGHINGS = 10
_BETWEEN_STEPS = "Some observations fall between the steps of a discrete model; it is read along a straight line there."


def calibrate(residuals: Residuals, confidence: float, population: int | None, notes: Sequence[str]) -> Calibration:
    check_confidence(confidence)
    search = Search(residuals.experiment, residuals.cost, population)
    with np.errstate(all="ignore"):
        polished = np.array([_polish(residuals, search.space, start) for start in search.explore(tolerance=1e-2)])
        place = polished[search.costs(polished).argmin()]
        for _ in range(_REWEIGHINGS if len(residuals.observations.series) > 1 else 0):
            if residuals.reweigh(search.space.values(place)) < 1e-3:
                break
            place = _polish(residuals, search.space, place)
        return _assess(residuals, search, search.settle(place), confidence, notes)


def _polish(residuals: Residuals, space: Space, start: np.ndarray) -> np.ndarray:
    def at(place: np.ndarray) -> np.ndarray:
        return residuals.at(space.values(place)[None])[0]

    def slopes(place: np.ndarray) -> np.ndarray:
        return residuals.jacobian(space.values(place)) * space.slopes(place)

    try:
        return least_squares(at, start, slopes, (0, 1), ftol=1e-13, xtol=1e-14, gtol=1e-15, max_nfev=100).x
    except (ValueError, np.linalg.LinAlgError):  # the start is at the very edge of what runs, or overflows
        return start


def _assess(
    residuals: Residuals, search: Search, place: np.ndarray, confidence: float, notes: Sequence[str]
) -> Calibration:
    experiment, observations, point = residuals.experiment, residuals.observations, search.space.values(place)
    linear = Linearised(residuals.jacobian(point))
    found = uncertainty(linear, residuals.at(point[None])[0], confidence)
    parameters, bound_notes = {}, []
    for index, factor in enumerate(experiment.factors):
        value, reach = float(point[index]), float(found.half_widths[index])
        bound = None if linear.idle[index] else bound_at(place[index])
        known = bound is None and np.isfinite(reach)
        parameters[factor.name] = Estimate(
            value,
            interval=(value - reach, value + reach) if known else None,
            standard_error=float(found.standard_errors[index]) if known else None,
            range=(factor.low, factor.high),
            bound=bound,
            identifiable=bool(linear.determined[index]),
        )
        bound_notes += [bound_note(factor, bound)] if bound else []
    fitted = residuals.predicted(point[None])[0]
    pairs = zip(observations.series, observations.parts, strict=True)
    series = tuple(FittedSeries(one.name, one.time, one.values, fitted[part]) for one, part in pairs)
    between_steps = experiment.plan.method == "_DISCRETE" and observations.sampler.between_steps.any()
    all_notes = (
        *bound_notes,
        *parameter_notes(parameters, linear, found.correlation),
        *series_notes(series),
        *notes,
        *([_BETWEEN_STEPS] if between_steps else []),
        *search.notes(),
    )
    noise = NOISES[residuals.logarithmic]
    return Calibration(
        parameters, series, found.correlation, confidence, noise, experiment.runs, experiment.failed, all_notes
    )
