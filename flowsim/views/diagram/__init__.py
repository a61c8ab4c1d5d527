"""Stock-and-flow diagrams: `compose` works out a scene, and `paint` draws it."""

from flowsim.views.diagram.composition import compose
from flowsim.views.diagram.painting import paint
from flowsim.views.diagram.scene import Scene

__all__ = ["Scene", "compose", "paint"]
