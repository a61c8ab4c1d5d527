"""The `[Name]` references in equations, found without parsing them, and the links they call for."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from typing import TypeVar

from flowsim.model.base import Equation
from flowsim.model.document import Document
from flowsim.model.elements import Action, Converter, Display, Element, Flow, Link, Transition
from flowsim.model.names import name_key

Owner = TypeVar("Owner", bound=Element | Action)

_EQUATION_FIELDS = ("initial_value", "value", "next_value", "delay", "residency", "action")
# Comments and texts are matched so that the brackets inside them are passed over.
_SCAN = re.compile(
    r"""/\*.*?(?:\*/|\Z) | (?:\#|//)[^\r\n]* | "(?:[^"\\]|\\.)*+" | "[^"]*+" | '[^']*+' | \[(?P<name>[^\[\]]++)\]""",
    re.VERBOSE | re.DOTALL,
)


def references(equation: Equation | None) -> list[str]:
    """The names in `[Name]` and `[[Name]]`, as they are spelt."""
    return list(filter(None, _SCAN.findall(equation))) if isinstance(equation, str) else []


def rewrite_references(equation: str, rename: Callable[[str], str]) -> str:
    return _SCAN.sub(lambda match: f"[{rename(match['name'])}]" if match["name"] else match[0], equation)


def equations_of(owner: Element | Action) -> dict[str, str]:
    """The fields of its behavior that hold an equation as text."""
    return {
        field: text
        for field, text in vars(owner.behavior).items()
        if field in _EQUATION_FIELDS and isinstance(text, str)
    }


def with_behavior(owner: Owner, **changes: object) -> Owner:
    return owner.model_copy(update={"behavior": owner.behavior.model_copy(update=changes)})  # type: ignore[return-value]


def missing_links(document: Document) -> list[Link]:
    """The links that Insight Maker needs and the document lacks. A flow reads its own stocks without one."""
    actions = {action.name for action in document.actions}
    linked: set[tuple[str | None, str | None]] = set()
    for element in document.elements:
        if isinstance(element, Link):
            linked.add((element.source or element.display.from_shape, element.target or element.display.to_shape))
        elif isinstance(element, Flow | Transition):
            linked.update([(element.source, element.name), (element.target, element.name)])
    links = []
    for source, target in dict.fromkeys(_readings(document)):
        if (source, target) not in linked:
            shapes = {end: name for end, name in [("from_shape", source), ("to_shape", target)] if name in actions}
            ends = {end: name for end, name in [("source", source), ("target", target)] if name not in actions}
            links.append(Link.model_validate({**ends, "display": Display.model_validate(shapes)}))
    return links


def readers(document: Document) -> list[Element | Action]:
    """Everything that can read, or be read by, an equation."""
    return [*(element for element in document.elements if not isinstance(element, Link)), *document.actions]


def _readings(document: Document) -> Iterator[tuple[str, str]]:
    names = {name_key(owner.name): owner.name for owner in readers(document)}
    equations: list[tuple[str, Equation]] = [
        item for scenario in document.scenarios for item in scenario.values.items()
    ]
    for owner in readers(document):
        equations += [(owner.name, text) for text in equations_of(owner).values()]
        if isinstance(owner, Converter) and owner.behavior.input == "ELEMENT" and owner.behavior.input_element:
            yield owner.behavior.input_element, owner.name
    for reader, equation in equations:
        yield from ((names[key], reader) for key in map(name_key, references(equation)) if key in names)
