"""Stock-and-flow diagrams: `compose` works out a scene, and `paint` draws it."""

from matplotlib.figure import Figure

from flowsim.model import Document
from flowsim.views.diagram.composition import Polarities, compose
from flowsim.views.diagram.painting import paint

__all__ = ["compose", "draw_diagram", "paint"]


def draw_diagram(document: Document, polarities: Polarities | None = None, *, auto_layout: bool = False) -> Figure:
    """The model's diagram, at the file's coordinates unless `auto_layout` is set.

    `polarities[source, target]`, +1 or -1, signs the links that the file leaves neutral.
    """
    return paint(compose(document, polarities, auto_layout=auto_layout))
