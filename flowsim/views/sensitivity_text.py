"""A sensitivity analysis as text."""

from __future__ import annotations

from flowsim.analysis.sensitivity.findings import Finding, MorrisEffects, SobolIndices, Study, Tornado, ranked
from flowsim.views.fit_text import report, span_text
from flowsim.views.report_text import aligned, figure_text

TITLES = {"sobol": "Sobol indices", "morris": "Morris screening", "tornado": "One parameter at a time"}
_MOST_OUTPUTS = 20


def sensitivity_text(study: Study) -> str:
    parts = [f"{TITLES[study.analysis]}, from {study.runs:,} runs"]
    for output, finding in list(study.outputs.items())[:_MOST_OUTPUTS]:
        title = study.statistic.describe(output)
        if isinstance(finding, Tornado):
            title += f" (baseline {figure_text(finding.baseline)})"
        cells = {name: _cells(finding, name, f"{100 * study.confidence:g}% interval") for name in ranked(finding)}
        rows = [("Parameter", "Range", *(heading for heading, _ in next(iter(cells.values()))))]
        rows += [(name, span_text(study.ranges[name]), *(text for _, text in row)) for name, row in cells.items()]
        parts.append(f"{title}\n{aligned(rows)}")
    if len(study.outputs) > _MOST_OUTPUTS:
        parts.append(f"... and {len(study.outputs) - _MOST_OUTPUTS:,} more outputs; --json lists them all.")
    return report(parts, study.notes)


def _cells(finding: Finding, name: str, interval: str) -> list[tuple[str, str]]:
    """One parameter's row, each cell with its heading."""
    if isinstance(finding, SobolIndices):
        return [
            ("First order", _shares(finding.first_order[name])),
            (interval, _shares(*finding.first_order_interval[name])),
            ("Total", _shares(finding.total[name])),
            (interval, _shares(*finding.total_interval[name])),
        ]
    if isinstance(finding, MorrisEffects):
        return [
            ("Size (μ*)", figure_text(finding.mu_star[name], 4)),
            (interval, span_text(finding.mu_star_interval[name], 4)),
            ("Mean (μ)", figure_text(finding.mu[name], 4)),
            ("Spread (σ)", figure_text(finding.sigma[name], 4)),
        ]
    columns = {"At low end": finding.low, "At high end": finding.high, "Swing": finding.swing}
    return [(heading, figure_text(values[name])) for heading, values in columns.items()]


def _shares(*values: float) -> str:
    return " to ".join(f"{value:z.3f}" for value in values)
