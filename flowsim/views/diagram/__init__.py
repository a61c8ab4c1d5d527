"""Stock-and-flow diagrams."""

from typing import Any

from matplotlib.figure import Figure

from flowsim.model import Document
from flowsim.views.diagram.compose import Polarities, compose
from flowsim.views.diagram.paint import paint

__all__ = ["diagram_geometry", "draw_diagram"]


def draw_diagram(document: Document, polarities: Polarities | None = None, *, auto_layout: bool = False) -> Figure:
    """The model's diagram, at the file's coordinates unless `auto_layout` is set.

    `polarities[source, target]`, +1 or -1, signs the links that the file leaves neutral.
    """
    return paint(compose(document, polarities, auto_layout=auto_layout))


def diagram_geometry(
    document: Document, polarities: Polarities | None = None, *, auto_layout: bool = False
) -> dict[str, Any]:
    """Where `draw_diagram` puts everything, as JSON data."""
    return compose(document, polarities, auto_layout=auto_layout).as_json()
