"""Which elements a diagram joins with an arrow."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from flowsim.model.document import Document
from flowsim.model.elements import Action, Converter, Element, Flow, Link
from flowsim.model.names import name_key
from flowsim.model.references import equations_of, readers, references

_SIGNS = {"POSITIVE": 1, "NEGATIVE": -1, "NEUTRAL": 0}


class Influence(NamedTuple):
    source: str
    target: str
    polarity: int = 0  # as the file states it
    initial: bool = False  # it sets only the starting value


def influences(document: Document) -> list[Influence]:
    """The file's links and those that its equations imply, each once, under the elements' own spellings."""
    names = {name_key(reader.name): reader.name for reader in readers(document)}
    found: dict[tuple[str, str], Influence] = {}
    for reader in readers(document):
        for mention, initial in _mentions(reader, names):
            if (source := names.get(name_key(mention))) and not (initial and (source, reader.name) in found):
                found[source, reader.name] = Influence(source, reader.name, initial=initial)
    for link in document.elements:
        if isinstance(link, Link):
            ends = link.source or link.display.from_shape, link.target or link.display.to_shape
            source, target = (names.get(name_key(end or "")) for end in ends)
            if source and target:
                known = found.get((source, target), Influence(source, target))
                found[source, target] = known._replace(polarity=_SIGNS[link.behavior.polarity] or known.polarity)
    return list(found.values())


def _mentions(reader: Element | Action, names: dict[str, str]) -> Iterator[tuple[str, bool]]:
    """Each name that it reads, and whether only at the start."""
    if isinstance(reader, Converter) and reader.behavior.input == "ELEMENT":
        yield reader.behavior.input_element or "", False
    own_ends = {"alpha": reader.source, "omega": reader.target} if isinstance(reader, Flow) else {}
    for field, equation in equations_of(reader).items():
        for mention in references(equation):
            key = name_key(mention)
            yield mention if key in names else own_ends.get(key) or "", field == "initial_value"
