"""`flowsim check`"""

import json
from collections import Counter

from flowsim.cli import options
from flowsim.cli.table_options import Encoding
from flowsim.cli.terminal import show

_METHODS = {"RK1": "Euler", "RK4": "RK4", "_DISCRETE": "discrete"}


def command(
    model: options.ModelFile,
    values: options.Set = None,
    scenario: options.Scenario = None,
    as_json: options.Json = False,
    encoding: Encoding = None,
) -> None:
    """List all of a model's problems, or say which back end it gets and why. It tries only the first step."""
    from flowsim.api.model import configure
    from flowsim.engine.checking import check_first_step

    loaded = options.open_model(model, encoding=encoding)
    simulator, inputs = configure(loaded, options.assignments(loaded, values), scenario)
    plan = simulator.plan
    check_first_step(plan, inputs)
    reason = simulator.why_not_native(inputs)
    counts = Counter(element.kind for element in plan.named.values())
    if as_json:
        backend = "interpreter" if reason else "native"
        print(json.dumps({"backend": backend, "reason": reason, "steps": plan.clock.steps, "elements": counts}))
        return
    contents = ", ".join(_counted(count, kind) for kind, count in counts.most_common()) or "no elements"
    show(f"{model}: no problems found")
    show(f"Model:    {contents}; {_counted(plan.clock.steps, f'{_METHODS[plan.method]} step')}")
    show(f"Back end: interpreter, because {reason}" if reason else "Back end: native, as every equation compiles")


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"
