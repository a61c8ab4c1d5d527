"""The format-neutral description of a model: ModelJSON with flowsim's extensions."""

from flowsim.model.document import Document, Scenario, Simulation, Visualization
from flowsim.model.elements import (
    Action,
    Converter,
    Element,
    Flow,
    Folder,
    Link,
    Shape,
    State,
    Stock,
    Transition,
    Variable,
)
from flowsim.model.names import name_key

__all__ = [
    "Action",
    "Converter",
    "Document",
    "Element",
    "Flow",
    "Folder",
    "Link",
    "Scenario",
    "Shape",
    "Simulation",
    "State",
    "Stock",
    "Transition",
    "Variable",
    "Visualization",
    "name_key",
]
