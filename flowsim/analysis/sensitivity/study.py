"""Carrying out a sensitivity analysis, and saying what may be wrong with it."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

import numpy as np

from flowsim.analysis.compare import listing
from flowsim.analysis.sensitivity.designs import FEWEST_GROUPS, MorrisDesign, SobolDesign, TornadoDesign, varies
from flowsim.analysis.sensitivity.experiment import Experiment, check_confidence, check_size
from flowsim.analysis.sensitivity.findings import Finding, SobolIndices, Study
from flowsim.analysis.sensitivity.outputs import Outputs
from flowsim.errors import FlowsimError

DESIGNS: dict[str, type[SobolDesign | MorrisDesign | TornadoDesign]] = {
    "sobol": SobolDesign,
    "morris": MorrisDesign,
    "tornado": TornadoDesign,
}
_ROUGH = 0.3  # the width of an interval for a share of the variance


def study(experiment: Experiment, outputs: Outputs, analysis: str, samples: int | None, confidence: float) -> Study:
    kind = str(analysis).strip().lower()
    if kind not in DESIGNS:
        raise FlowsimError(f'there is no analysis "{analysis}"', hint=f"Choose from {', '.join(DESIGNS)}.")
    check_confidence(confidence)
    design = DESIGNS[kind](experiment.factors, experiment.seed.number, confidence, samples)
    groups, runs, factors = design.points.shape
    check_size(groups * runs * len(outputs.columns))
    values = experiment.measure(design.points.reshape(-1, factors), outputs.recording, outputs.read, experiment.pulse)
    values = values.reshape(groups, runs, -1)
    kept = np.isfinite(values).all(axis=(1, 2))
    if kind == "tornado":
        consequence = "Their values are left empty."
        if not kept.any():
            raise experiment.hopeless("every run failed")
    else:
        consequence = (
            f"The {groups - kept.sum():,} of {groups:,} samples that they belong to are left out, so the results hold"
            " only where the model runs and may be biased. Narrow the ranges."
        )
        if kept.sum() < FEWEST_GROUPS or 2 * experiment.failed > experiment.runs:
            raise experiment.hopeless(f"{experiment.failed:,} of {experiment.runs:,} runs failed: too many to go on")
    findings: dict[str, Finding] = {
        name: design.judge(values[..., index], kept) for index, name in enumerate(outputs.columns)
    }
    still = [name for index, name in enumerate(outputs.columns) if not varies(values[kept, :, index])]
    notes = (*experiment.notes(consequence), *_notes(findings, still))
    ranges = {factor.name: (factor.low, factor.high) for factor in experiment.factors}
    return Study(kind, findings, outputs.statistic, ranges, confidence, experiment.runs, experiment.failed, notes)


def _notes(findings: Mapping[str, Finding], still: list[str]) -> Iterator[str]:
    if still:
        yield f"These parameters make no difference to {listing(still)}."
    if rough := [name for name, one in findings.items() if isinstance(one, SobolIndices) and _is_rough(one)]:
        yield f"The indices of {listing(rough)} are rough. Raise --samples, or narrow ranges that give extreme values."


def _is_rough(indices: SobolIndices) -> bool:
    intervals = [*indices.first_order_interval.values(), *indices.total_interval.values()]
    return any(high - low > _ROUGH for low, high in intervals)
