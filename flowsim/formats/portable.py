"""Makes a model into one from which Insight Maker computes the same numbers."""

from __future__ import annotations

from collections.abc import Iterator

from flowsim.formats.discrete import without_discrete
from flowsim.model import Document, name_key
from flowsim.model.base import Equation
from flowsim.model.layout import place_elements
from flowsim.model.references import Owner, equations_of, missing_links, readers, rewrite_references, with_behavior

_IGNORED_FIELDS = {
    "delay": "its conveyor delay",
    "residency": "its residency",
    "minimum": "its minimum",
    "maximum": "its maximum",
    "repeat": "its _repeat",
    "recalculate": "its _recalculate",
}


def make_portable(document: Document) -> tuple[Document, list[str]]:
    """The model with links and positions and without `_DISCRETE`, and what Insight Maker will not see in ModelJSON."""
    document, notes = for_insightmaker(document)
    lost = [f"{what}; convert to .InsightMaker to keep that" for what in _lost_in_modeljson(document)]
    return document, notes + lost


def for_insightmaker(document: Document) -> tuple[Document, list[str]]:
    """What both of Insight Maker's formats need, and what neither can carry."""
    rewritten = _respelt(without_discrete(document))
    notes = []
    if added := len(rewritten.elements) - len(document.elements):
        notes.append(
            f"_DISCRETE became Euler's method, with {added} more element{'s' * (added > 1)} to move the amounts"
        )
    if document.simulation.save_every is not None:
        notes.append("Insight Maker ignores _save_every and reports every step")
    linked = rewritten.model_copy(update={"elements": (*rewritten.elements, *missing_links(rewritten))})
    return place_elements(linked), notes


def _lost_in_modeljson(document: Document) -> Iterator[str]:
    ignores = "Insight Maker's ModelJSON import ignores"
    for element in document.elements:
        for field, value in element.behavior:
            if field in _IGNORED_FIELDS and value is not None and value is not False:
                yield f'{element.type.lower()} "{element.name}": {ignores} {_IGNORED_FIELDS[field]}'
    yield from (f'action "{action.name}": {ignores} actions' for action in document.actions)
    yield from (f'folder "{folder.name}": {ignores} its solver' for folder in document.folders if folder.solver)


def _respelt(document: Document) -> Document:
    """Insight Maker forgives a reference its letter case, but not its spaces or the encoding of its accents."""
    names = {name_key(owner.name): owner.name for owner in readers(document)}

    def spelling(reference: str) -> str:
        name = names.get(name_key(reference), reference)
        return reference if name.lower() == reference.lower() else name

    def equation(text: Equation) -> Equation:
        return rewrite_references(text, spelling) if isinstance(text, str) else text

    def owner(part: Owner) -> Owner:
        changes = {field: new for field, text in equations_of(part).items() if (new := equation(text)) != text}
        return with_behavior(part, **changes) if changes else part

    scenarios = tuple(
        scenario.model_copy(update={"values": {name: equation(value) for name, value in scenario.values.items()}})
        for scenario in document.scenarios
    )
    elements, actions = tuple(map(owner, document.elements)), tuple(map(owner, document.actions))
    return document.model_copy(update={"elements": elements, "actions": actions, "scenarios": scenarios})
