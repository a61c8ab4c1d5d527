"""A probe is one equation in a small model, which runs the same way here and on Insight Maker's engine.

Its text is `globals @@ equation`, or just the equation. It may read the elements of `SURROUNDINGS`.
Each line in `answers/` is a probe, then the values that Insight Maker gave: one for each step, only one if it never
changes, and none if it refused. `record.py` writes them.
"""

import json
import math
import re
from contextlib import suppress
from functools import cache, partial
from pathlib import Path

from flowsim.compiler.planner import make_plan
from flowsim.engine.interpreter import Interpreter
from flowsim.engine.seeds import Seed
from flowsim.equations.stack import deep_stack
from flowsim.equations.values import Vector
from flowsim.equations.world import Stopped
from flowsim.formats.models import validate_document
from tests.support import model_data, variable

ANSWERS = Path(__file__).parent / "answers"
SURROUNDINGS = [
    variable("t", "Years()^2 + 1"),
    variable("wave", "Sin(Years() * 2)"),
    variable("list", "{Years(), 5 - Years() * 2}"),
    variable("named", "{a: Years(), b: 5 - Years() * 2}"),
    variable("far", "Years() * 3 + 1", units="meters"),
    variable("word", '"y" + Years()'),
    variable("late", "Years() > 1"),
    {
        "type": "CONVERTER",
        "name": "curve",
        "behavior": {"input": "TIME", "interpolation": "LINEAR", "data": [[0, 1], [2, 5], [3, 4]]},
    },
]
_MOVES = re.compile(r"\[|years\(|time|step|stair|pulse|ramp|season|fix|stop|@@", re.IGNORECASE)


@cache
def recorded():
    """Insight Maker's values by topic and probe."""
    lines = {file.stem: file.read_text("utf-8").splitlines() for file in sorted(ANSWERS.glob("*.jsonl"))}
    return {topic: {probe: values for probe, *values in map(json.loads, lines[topic])} for topic in lines}


def shortened(series):
    return series[:1] if all(json.dumps(value) == json.dumps(series[0]) for value in series) else series


def model_of(probe):
    globals_, _, equation = probe.rpartition(" @@ ")
    around = [element for element in SURROUNDINGS if f"[{element['name']}]" in equation.lower()]
    length = 3 if _MOVES.search(probe) else 0.5
    algorithm = "RK4" if "# RK4" in equation else "RK1"
    return model_data(variable("v", equation), *around, algorithm=algorithm, length=length, dt=0.5, globals_=globals_)


def plan_of(probe):
    return make_plan(validate_document(model_of(probe)))


def series_of(probe):
    """The probe's value at each step, as JSON would hold it."""
    plan = plan_of(probe)
    run, series = Interpreter(plan, {}, Seed.of(1)), []
    with deep_stack(), suppress(Stopped):
        run.start()
        for step in range(plan.clock.steps + 1):
            if step:
                run.advance()
            run.observe()
            series.append(_plain(run.value("v")))
    return series


def _plain(value):
    if isinstance(value, Vector):
        items = [_plain(item) for item in value.items]
        return dict(zip(value.keys, items, strict=True)) if value.keys else items
    if isinstance(value, float) and not math.isfinite(value):
        return {"!": "NaN" if math.isnan(value) else "Infinity" if value > 0 else "-Infinity"}
    return value if isinstance(value, float | bool | str) else {"!": "object"}


def agree(ours, theirs, tolerance=1e-9):
    same = partial(agree, tolerance=tolerance)
    if isinstance(ours, list):
        return isinstance(theirs, list) and len(ours) == len(theirs) and all(map(same, ours, theirs))
    if isinstance(ours, dict):
        return isinstance(theirs, dict) and ours.keys() == theirs.keys() and all(same(ours[k], theirs[k]) for k in ours)
    if type(ours) is float and type(theirs) in (int, float):
        return math.isclose(ours, theirs, rel_tol=tolerance, abs_tol=1e-13)
    return type(ours) is type(theirs) and ours == theirs
