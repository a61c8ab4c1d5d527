"""Which elements a diagram joins with an arrow."""

from __future__ import annotations

import re
from typing import NamedTuple

from flowsim.model.document import Document
from flowsim.model.elements import Converter, Link
from flowsim.model.names import name_key

_SIGNS = {"POSITIVE": 1, "NEGATIVE": -1, "NEUTRAL": 0}


class Influence(NamedTuple):
    source: str
    target: str
    polarity: int = 0  # as the file states it
    initial: bool = False  # it sets only the starting value


def influences(document: Document) -> list[Influence]:
    """The file's links and those that its equations imply, each once, under the elements' own spellings."""
    named = [part for part in (*document.elements, *document.actions) if not isinstance(part, Link)]
    names = {name_key(part.name): part.name for part in named}
    found: dict[tuple[str, str], Influence] = {}
    for part in named:
        for field, equation in part.behavior:
            if isinstance(part, Converter):
                used = [equation] if field == "input_element" and equation and part.behavior.input == "ELEMENT" else []
            else:
                used = re.findall(r"\[([^\[\]]+)\]", equation) if isinstance(equation, str) else []
            for source in filter(None, (names.get(name_key(name)) for name in used)):
                if field != "initial_value" or (source, part.name) not in found:
                    found[source, part.name] = Influence(source, part.name, initial=field == "initial_value")
    for link in document.elements:
        if isinstance(link, Link):
            source, target = (names.get(name_key(end or ""), "") for end in (link.source, link.target))
            if source and target:
                known = found.get((source, target), Influence(source, target))
                found[source, target] = known._replace(polarity=_SIGNS[link.behavior.polarity] or known.polarity)
    return list(found.values())
