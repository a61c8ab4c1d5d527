"""The ModelJSON document that grows as a life table or a projection matrix says."""

from __future__ import annotations

import math
from collections.abc import Iterable
from fractions import Fraction
from typing import Any

import numpy as np

from flowsim.analysis.lifetable.cohort import Cohort, stable_shares
from flowsim.analysis.lifetable.matrix import Projection
from flowsim.errors import FlowsimError
from flowsim.model import name_key

Json = dict[str, Any]

_MOST_CLASSES = 2000
_STEPS = 50
_LONGEST_SETTLING = 5000
_STARTING_TOTAL = 100
_OWN_NAMES = ("births", "total", "starting total", "carrying capacity", "crowding", "r0")


def age_class_model(cohort: Cohort, capacity: float | None) -> Json:
    """A census just after breeding, with classes one step wide: the longest step that lands on every age."""
    if math.isnan(cohort.r):
        raise FlowsimError(f'"{cohort.name}" has no growth rate for a model to match', hint=cohort.notes[-1])
    alive = cohort.survivorship > 0
    age, survivorship, fecundity = cohort.age[alive], cohort.survivorship[alive], cohort.fecundity[alive]
    step = _common_step(age)
    classes = np.rint(age / step).astype(int)
    grid = np.arange(classes[-1] + 1)
    reaching = np.exp(np.interp(grid, classes, np.log(survivorship)))
    if classes[0]:
        reaching[: classes[0]] = survivorship[0] ** (grid[: classes[0]] / classes[0])
    births = np.zeros(len(grid))
    births[classes] = fecundity
    births *= reaching[0] / (1 - reaching[0] * births[0])  # what happens at age 0 happens within the step
    net_rate = float(births[1:] @ reaching[1:] / reaching[0])

    assumptions = "Counted just after breeding: each step the survivors move up a class, then breed."
    if len(grid) > len(age):
        assumptions += " Between the table's ages the death rate is constant and there are no births."
    if cohort.age[0] == 0 and (cohort.fecundity[0] or cohort.survivorship[0] != 1):
        assumptions += " Births and deaths at age 0 are folded into Fecundity."
    start = f"[Starting total] * {_vector(stable_shares(grid * step, reaching, cohort.r))}"
    ages = f"{step:g} to {age[-1]:g}"
    elements = [
        _stock(
            "Population", start, "Join([Births], [Survivors])", f"By age, from 0 to {age[-1]:g} in steps of {step:g}."
        ),
        _variable("Survival", _vector(reaching[1:] / reaching[:-1]), f"The share that lives to each age from {ages}."),
        _variable("Fecundity", _vector(births[1:]), f"Offspring per head at each age from {ages}."),
        _variable("Survivors", f"[Population]{{1:{grid[-1]}}} * [Survival]"),
        *_births_and_total("Sum([Survivors] * [Fecundity])", "Sum([Population])", net_rate, capacity),
    ]
    document = _document(cohort.name, f"life table. {assumptions}", math.exp(min(cohort.r, 700)), elements)
    length = _round(step * _steps(cohort.r * step, len(grid), capacity))
    document["simulation"] |= {"time_length": length, "time_step": step, "time_units": cohort.schedule.time_units}
    bars = {"type": "_BARS", "name": "Ages", "elements": ["Population"], "_times": [length], "_class_label": "Age"}
    document["visualizations"].append(bars | {"_class_start": 0, "_class_width": step})
    newborns = f"[Starting total] * {_vector(grid == 0)}"
    document["scenarios"] = [
        {"name": "Newborns", "description": "All start at age 0.", "values": {"Population": newborns}}
    ]
    return document


def stage_model(projection: Projection, capacity: float | None) -> Json:
    """A stock for each row of the matrix."""
    names = _stock_names(projection.stages)

    def terms(rates: np.ndarray) -> list[str]:
        return [f"{rate:.15g} * [{name}]" for rate, name in zip(rates, names, strict=True) if rate]

    elements = [
        _stock(name, f"[Starting total] * {share:.10g}", " + ".join(["[Births]"] * (row == 0) + terms(moves)) or "0")
        for row, (name, share, moves) in enumerate(
            zip(names, projection.stable_distribution, projection.moves, strict=True)
        )
    ]
    total = f"Sum({', '.join(f'[{name}]' for name in names)})"
    elements += _births_and_total(" + ".join(terms(projection.births)) or "0", total, projection.net_rate, capacity)
    document = _document(projection.name, "projection matrix.", projection.growth, elements)
    document["simulation"]["time_length"] = _steps(math.log(projection.growth or 1), len(names), capacity)
    document["visualizations"].append({"type": "TIME_SERIES", "name": "Classes", "elements": names})
    return document


def _births_and_total(births: str, total: str, net_rate: float, capacity: float | None) -> list[Json]:
    if capacity is None:
        return [_variable("Births", births), _variable("Total", total), _slider("Starting total", _STARTING_TOTAL)]
    if not 0 < capacity < math.inf:
        raise FlowsimError(f"the carrying capacity must be a positive number, not {capacity:g}")
    if not net_rate > 1:
        cause = f"a carrying capacity needs a finite R0 above 1, and here R0 is {net_rate:.4g}"
        raise FlowsimError(cause, hint="This population would never settle at one. Leave out --carrying-capacity.")
    crowding = "1 / (1 + ([R0] - 1) * [Total] / [Carrying capacity])"
    return [
        _variable("Births", f"[Crowding] * ({births})" if " + " in births else f"[Crowding] * {births}"),
        _variable("Total", total),
        _variable("Crowding", crowding, "Beverton-Holt: at the carrying capacity, each leaves one offspring."),
        _variable("R0", _round(net_rate), "Offspring in an uncrowded lifetime. Update it if you change the rates."),
        _slider("Carrying capacity", capacity),
        _slider("Starting total", min(_STARTING_TOTAL, capacity / 10)),
    ]


def _common_step(ages: np.ndarray) -> float:
    exact = [Fraction(age).limit_denominator(10_000) for age in ages[:_MOST_CLASSES]]
    scale = math.lcm(*(age.denominator for age in exact))
    step = float(Fraction(math.gcd(*(int(age * scale) for age in exact)), scale))
    if not step * _MOST_CLASSES >= ages[-1] or not np.allclose(ages / step, np.rint(ages / step), rtol=1e-9, atol=0):
        cause = f"a time step that lands on every one of these ages would need over {_MOST_CLASSES:,} classes"
        raise FlowsimError(cause, hint="Round the ages to multiples of one step, such as 0.25.")
    return step


def _steps(growth_per_step: float, classes: int, capacity: float | None) -> int:
    """Long enough to see a few lifetimes, or to settle, and short enough not to overflow."""
    if capacity is not None:
        return max(2 * _STEPS, 10 * classes, min(_LONGEST_SETTLING, 10 * math.ceil(3 / max(growth_per_step, 1e-9))))
    return max(1, int(min(max(_STEPS, 4 * classes), 600 / max(growth_per_step, 1e-9))))


def _stock_names(stages: list[str]) -> list[str]:
    names = [" ".join(stage.translate(str.maketrans("[]", "()")).split()) for stage in stages]
    names = [name if name[:1].isalpha() and name_key(name) not in _OWN_NAMES else f"Class {name}" for name in names]
    distinct = len(set(map(name_key, names))) == len(names)
    return names if distinct else [f"{name} #{number}" for number, name in enumerate(names, 1)]


def _document(name: str, source: str, growth: float, elements: list[Json]) -> Json:
    start = f"It starts in the stable distribution, so uncrowded it grows by a factor of {growth:.7g} per unit of time."
    return {
        "name": name,
        "description": f"Made from a {source} {start}",
        "simulation": {"algorithm": "_DISCRETE", "time_start": 0, "time_length": _STEPS, "time_step": 1},
        "elements": elements,
        "visualizations": [{"type": "TIME_SERIES", "name": "Total", "elements": ["Total"]}],
    }


def _stock(name: str, initial: str, following: str, description: str = "") -> Json:
    return _element("STOCK", name, description, {"initial_value": initial, "_next": following})


def _variable(name: str, value: str | float, description: str = "") -> Json:
    return _element("VARIABLE", name, description, {"value": value})


def _slider(name: str, value: float) -> Json:
    bounds = {"interactive_min": _round(value / 10), "interactive_max": _round(value * 10)}
    return _variable(name, value) | {"display": {"interactive": True, **bounds}}


def _element(kind: str, name: str, description: str, behavior: Json) -> Json:
    return {"type": kind, "name": name, **({"description": description} if description else {}), "behavior": behavior}


def _vector(values: Iterable[float]) -> str:
    return "{" + ", ".join(f"{float(value):.12g}" for value in values) + "}"


def _round(value: float) -> float:
    return float(f"{value:.12g}")
