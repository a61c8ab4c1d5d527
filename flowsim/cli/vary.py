"""`--vary`, which means the same in every command."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from flowsim.cli.options import assignments
from flowsim.errors import FlowsimError

if TYPE_CHECKING:
    from flowsim.api.model import Model


def variations(model: Model, texts: list[str] | None) -> dict[str, str | None]:
    """Split each NAME=VALUES. A name on its own gives None, which stands for the range of its slider."""
    from flowsim.api.model import simulator_of
    from flowsim.model import name_key

    known = simulator_of(model).plan.elements
    found: dict[str, str | None] = {}
    for text in texts or ():
        alone = "=" not in text or name_key(text) in known
        name, values = (text.strip(), None) if alone else assignments(model, [text], "--vary").popitem()
        if name_key(name) in map(name_key, found):
            raise FlowsimError(f'--vary names "{name}" twice')
        found[name] = values
    return found


def ranges(model: Model, texts: list[str] | None) -> dict[str, tuple[float, float] | None]:
    """Read each NAME=LOW:HIGH, for the commands that take nothing else. A name on its own gives None."""
    return {name: None if text is None else _range(name, text) for name, text in variations(model, texts).items()}


def sweep_values(model: Model, texts: list[str] | None, sampled: bool) -> dict[str, Any]:
    """What `Model.sweep` takes. A name on its own gives its slider's range to sample, or else ten steps along it."""
    return {
        name: _along_slider(model, name, sampled) if text is None else text
        for name, text in variations(model, texts).items()
    }


def _along_slider(model: Model, name: str, sampled: bool) -> Any:
    from flowsim.analysis.sensitivity.factors import factors_of
    from flowsim.api.model import simulator_of
    from flowsim.equations.clock import exact

    (slider,) = factors_of(simulator_of(model).plan, [name], fixed=())
    low, high = exact(slider.low), exact(slider.high)
    return (slider.low, slider.high) if sampled else [float(low + (high - low) * step / 10) for step in range(11)]


def _range(name: str, text: str) -> tuple[float, float]:
    from flowsim.analysis.distributions import Range
    from flowsim.analysis.variation import parse_number

    try:
        if text.count(":") != 1:
            raise FlowsimError(f'"{text}" is not a range')
        found = Range(*map(parse_number, text.split(":")))
    except FlowsimError as error:
        raise FlowsimError(f'--vary "{name}": {error.problems[0].cause}', hint="Write NAME=LOW:HIGH.") from None
    return found.low, found.high
