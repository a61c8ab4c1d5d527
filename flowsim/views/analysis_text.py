"""A model's analysis as a report to read."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Iterable, Iterator, Mapping, Sequence

import numpy as np

from flowsim.analysis.dynamics.findings import ConservedTotal, Findings
from flowsim.analysis.dynamics.loops import MOST_COUNTED, Loop
from flowsim.analysis.dynamics.stability import Equilibrium
from flowsim.analysis.dynamics.timestep import TOLERANCE
from flowsim.views.report_text import aligned, figure_text

_MOST_ROWS, _MOST_COLUMNS, _MOST_EQUATIONS = 24, 8, 300
_WIDTH = 110
_CRITERIA = {
    "unit circle": "Judged as difference equations: stable if every eigenvalue lies inside the unit circle.",
    "half plane": "Judged as differential equations: stable if every eigenvalue lies in the left half plane.",
}


def analysis_text(findings: Findings) -> str:
    sections = {
        "run": (findings.name or "Analysis", ()),
        "equations": ("Equations", _shortened([one.text for one in findings.equations], _MOST_EQUATIONS)),
        "equilibria": ("Equilibria", _equilibria(findings)),
        "growth": ("Growth", _growth(findings)),
        "loops": ("Feedback loops", _loops(findings)),
        "time_step": ("Time step", _time_step(findings)),
        "threshold": ("Threshold", _threshold(findings)),
    }
    blocks = []
    for part, (heading, lines) in sections.items():
        body = "\n".join([*lines, *map(_wrapped, findings.notes[part])]).strip("\n")
        if body or part == "run":
            blocks.append(f"{heading}\n{_indented(body)}".rstrip())
    return "\n\n".join(blocks)


def _equilibria(findings: Findings) -> Iterator[str]:
    if any(one.eigenvalues is not None for one in findings.equilibria):
        yield _CRITERIA[findings.criterion]
    yield from _shortened([f"Conserved: {_total(total)}" for total in findings.conserved], _MOST_COLUMNS)
    if findings.conserved:
        yield "Equilibria keep these totals, and the eigenvalues that the totals account for are left out."
    for number, equilibrium in enumerate(findings.equilibria, 1):
        verdict = "no verdict" if equilibrium.stable is None else equilibrium.stability
        cycle = (
            f", oscillating with a period of {equilibrium.period:.6g} {findings.time_units}"
            if equilibrium.period
            else ""
        )
        yield f"\n{number}. {verdict}{cycle}"
        yield _indented("\n".join(_equilibrium(equilibrium, findings.states)), 3)
    if findings.equilibria:
        yield ""


def _equilibrium(equilibrium: Equilibrium, states: Sequence[str]) -> Iterator[str]:
    if len(equilibrium.stocks) > 3 and not any(equilibrium.stocks.values()):
        yield "Every stock is 0."
    else:
        yield _values(equilibrium.stocks)
    if equilibrium.eigenvalues is not None and len(equilibrium.eigenvalues):
        yield _wrapped("Eigenvalues: " + ", ".join(_shortened(_eigenvalues(equilibrium.eigenvalues), 6)))
    if equilibrium.jacobian is not None and len(states) <= _MOST_COLUMNS:
        yield _matrix("Jacobian", equilibrium.jacobian, states)
    yield from map(_wrapped, equilibrium.notes)


def _growth(findings: Findings) -> Iterator[str]:
    if findings.growth_rate is None or findings.projection_matrix is None:
        return
    figures = {
        "Growth rate (dominant eigenvalue of one step)": findings.growth_rate,
        f"Intrinsic rate (per {findings.time_units[:-1]})": findings.intrinsic_rate,
        "Damping ratio": findings.damping_ratio,
    }
    yield aligned([(label, figure_text(value, 10)) for label, value in figures.items() if value is not None])
    if len(findings.states) <= _MOST_COLUMNS:
        yield "\n" + _matrix("Projection matrix", findings.projection_matrix, findings.states)
    else:
        yield f"The projection matrix has {len(findings.states):,} rows, too many to print."
    vectors = {"stable distribution": findings.stable_distribution, "reproductive value": findings.reproductive_values}
    if columns := {heading: values for heading, values in vectors.items() if values}:
        rows = [(name, *(figure_text(values[name], 7) for values in columns.values())) for name in findings.states]
        yield "\n" + _table([("", *columns), *rows])
    if findings.elasticities:
        ranked = sorted(findings.elasticities.items(), key=lambda item: -round(abs(item[1]), 9))
        yield "\n" + _table([("Elasticity of growth to", ""), *((name, figure_text(e)) for name, e in ranked)])
    yield ""


def _loops(findings: Findings) -> Iterator[str]:
    count, listed = findings.loop_count, len(findings.loops)
    if count != listed:
        total = f"more than {max(MOST_COUNTED, listed):,}" if count is None else f"{count:,}"
        yield f"The {listed} shortest of {total} are listed; --max-loops raises that cap."
    elif not listed:
        yield "There are none."
    for loop in findings.loops:
        yield f"{loop.polarity:<12} {' -> '.join([*loop.elements, loop.elements[0]])}"
        if loop.phases:
            yield " " * 13 + _phases(loop)
    meanings = {
        "inactive": "one of its links has no effect at the times of this run that were examined",
        "mixed": "the items of a vector differ in sign",
        "unknown": "the derivative of one of its links was not taken",
    }
    polarities = {loop.polarity for loop in findings.loops}
    yield from (f"({polarity}: {meaning})" for polarity, meaning in meanings.items() if polarity in polarities)


def _phases(loop: Loop) -> str:
    return "(" + ", ".join(_shortened([f"{polarity} at time {time:.6g}" for time, polarity in loop.phases], 3)) + ")"


def _time_step(findings: Findings) -> Iterator[str]:
    check = findings.time_step
    if check is None or check.change is None:
        return
    effect = f'changes "{check.stock}" by {100 * check.change:.3g}% of its largest size'
    if not check.too_coarse:
        yield f"A step of {check.step:g} is fine: halving it {effect if check.stock else 'changes nothing'}."
        return
    effect = effect if math.isfinite(check.change) else "keeps the run from failing"
    yield f"Warning: the time step of {check.step:g} is too coarse: halving it {effect}."
    if check.suggested:
        yield f"Use --dt {check.suggested!r}, for changes below {TOLERANCE:.0%}."


def _threshold(findings: Findings) -> Iterator[str]:
    if findings.threshold is None:
        return
    for crossing in findings.threshold.crossings:
        cycle = (
            f"; there it oscillates with a period of {crossing.period:.6g} {findings.time_units}"
            if crossing.period
            else ""
        )
        yield f'As "{findings.threshold.parameter}" rises through {crossing.value:.10g}, {crossing.event}{cycle}.'
        if crossing.stocks:
            yield _indented(_values(crossing.stocks), 3)


def _total(total: ConservedTotal) -> str:
    terms = [
        f"{'-' if weight < 0 else '+'} {'' if abs(weight) == 1 else f'{abs(weight):.8g} * '}{name}"
        for name, weight in total.weights.items()
    ]
    return f"{' '.join(_shortened(terms, 12)).removeprefix('+ ')} = {total.value:.10g}"


def _eigenvalues(values: np.ndarray) -> list[str]:
    def text(value: complex) -> str:
        real = 0.0 if abs(value.real) < 1e-13 * abs(value) else value.real + 0.0
        return f"{real:.6g} ± {value.imag:.6g}i" if value.imag else f"{real:.6g}"

    return [text(value) for value in values.tolist() if value.imag >= 0]


def _values(values: Mapping[str, float]) -> str:
    return _table([(name, figure_text(value + 0.0, 8)) for name, value in values.items()])


def _matrix(title: str, matrix: np.ndarray, names: Sequence[str]) -> str:
    cleaned = np.where(np.abs(matrix) < 1e-14 * np.abs(matrix).max(axis=1, keepdims=True), 0, matrix) + 0.0
    rows = [(f"  {name}", *map(figure_text, row)) for name, row in zip(names, cleaned.tolist(), strict=True)]
    return f"{title}:\n{aligned(rows)}"


def _table(rows: Sequence[Sequence[str]]) -> str:
    return "\n".join(_shortened(aligned(rows).split("\n"), _MOST_ROWS))


def _shortened(items: Iterable[str], most: int) -> list[str]:
    items = list(items)
    return items if len(items) <= most + 1 else [*items[:most], f"and {len(items) - most:,} more"]


def _wrapped(text: str) -> str:
    return textwrap.fill(text, _WIDTH, break_on_hyphens=False)


def _indented(text: str, spaces: int = 2) -> str:
    return textwrap.indent(text, " " * spaces)
