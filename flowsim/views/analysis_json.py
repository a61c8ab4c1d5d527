"""A model's analysis as JSON."""

from __future__ import annotations

from dataclasses import asdict, fields
from typing import Any

import numpy as np

from flowsim.analysis.dynamics.findings import Findings
from flowsim.analysis.dynamics.stability import Equilibrium
from flowsim.views.report_text import for_json

_LARGEST_MATRIX = 200  # rows


def analysis_json(findings: Findings) -> dict[str, Any]:
    data = {field.name: getattr(findings, field.name) for field in fields(Findings)}
    threshold, notes = findings.threshold, dict(findings.notes)
    if len(findings.states) > _LARGEST_MATRIX:
        notes["run"] = [*notes["run"], f"Matrices of over {_LARGEST_MATRIX} rows are null in JSON; Python has them."]
    data |= {
        "equations": [{"name": one.name, "text": one.text, "latex": one.latex} for one in findings.equations],
        "conserved": [asdict(total) for total in findings.conserved],
        "equilibria": [_equilibrium(one) for one in findings.equilibria],
        "projection_matrix": _matrix(findings.projection_matrix),
        "loops": [
            {**asdict(loop), "phases": [{"time": time, "polarity": polarity} for time, polarity in loop.phases]}
            for loop in findings.loops
        ],
        "time_step": findings.time_step and asdict(findings.time_step),
        "threshold": threshold and {"value": threshold.value, **asdict(threshold)},
        "notes": {part: texts for part, texts in notes.items() if texts},
    }
    return for_json(data)


def _equilibrium(equilibrium: Equilibrium) -> dict[str, Any]:
    values = equilibrium.eigenvalues
    return {
        "stocks": equilibrium.stocks,
        "stable": equilibrium.stable,
        **vars(equilibrium),
        "jacobian": _matrix(equilibrium.jacobian),
        "eigenvalues": None if values is None else [{"real": z.real, "imag": z.imag} for z in values.tolist()],
    }


def _matrix(matrix: np.ndarray | None) -> np.ndarray | None:
    return None if matrix is None or len(matrix) > _LARGEST_MATRIX else matrix + 0.0  # no negative zeros
