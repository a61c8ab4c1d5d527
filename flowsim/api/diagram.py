"""`Model.diagram` and `flowsim.Diagram`."""

from __future__ import annotations

import warnings
from typing import TYPE_CHECKING, Any

from flowsim.analysis.dynamics.polarities import polarities
from flowsim.api.model import Model, simulator_of
from flowsim.errors import FlowsimError, FlowsimWarning
from flowsim.formats.text import FilePath
from flowsim.views.diagram import Scene, compose, paint
from flowsim.views.figures import save_figure

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Diagram:
    """A stock-and-flow diagram. It shows itself in a notebook."""

    def __init__(self, scene: Scene) -> None:
        self._scene = scene

    def plot(self) -> Figure:
        """The diagram as a matplotlib figure."""
        return paint(self._scene)

    def save(self, path: FilePath) -> None:
        """Write a .svg, .png or .pdf file."""
        save_figure(self.plot(), path)

    def to_dict(self) -> dict[str, Any]:
        """What `flowsim diagram --json` prints: where everything goes."""
        return self._scene.as_json()

    def __repr__(self) -> str:
        return f"<flowsim.Diagram {self._scene.title!r}>"

    def _repr_png_(self) -> bytes:
        return self.plot()._repr_png_()  # type: ignore[attr-defined]


def diagram_of(model: Model, auto_layout: bool) -> Diagram:
    """The model need not run, nor even have been checked: its links then have only the signs that the file states."""
    try:
        signs = polarities(simulator_of(model))
    except FlowsimError as error:
        warnings.warn(f"the model cannot run, so no polarities were computed.\n{error.problems[0]}", FlowsimWarning, 3)
        signs = {}
    return Diagram(compose(model._document, signs, auto_layout=auto_layout))
