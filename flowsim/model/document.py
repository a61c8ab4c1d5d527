"""A whole model, as a file states it."""

from typing import Literal

from pydantic import Field

from flowsim.model.base import Attributes, Equation, Many, Part
from flowsim.model.elements import Action, Element, Folder, Shape

TimeUnits = Literal["SECONDS", "MINUTES", "HOURS", "DAYS", "WEEKS", "MONTHS", "YEARS"]


class Simulation(Part):
    """The method and the times of a run."""

    algorithm: Literal["RK1", "RK4", "_DISCRETE"] = Field(
        "RK4", description="Euler's method, fourth-order Runge-Kutta, or difference equations."
    )
    time_start: float = Field(0.0, description="The first time.")
    time_length: float = Field(10.0, gt=0, description="How long the run lasts.")
    time_step: float = Field(1.0, gt=0, description="The length of a step.")
    time_units: TimeUnits = Field("YEARS", description="The units of these times.")
    save_every: float | None = Field(None, alias="_save_every", gt=0, description="The time between saved rows.")


class CustomUnit(Part):
    """One `name` is `factor` times `base`."""

    name: str = Field(description="The name of the new unit.")
    base: str = Field("", description="The units it is defined by; empty for a unit that converts to no other.")
    factor: float = Field(1.0, description="How many of `base` make one.")


class EngineSettings(Part):
    """What all equations share."""

    globals: str = Field("", description="Variables and functions that every equation can use.")
    units: Many[CustomUnit] = Field((), description="Units of the model's own.")


class Visualization(Part):
    """A plot or table of results."""

    type: Literal["TIME_SERIES", "TABLE", "_PHASE", "_BARS", "_PYRAMID", "_HEAT_MAP"] = Field(
        "TIME_SERIES", description="The kind of picture."
    )
    name: str = Field("", description="Its title.")
    elements: Many[str] = Field((), description="The names of the elements it shows.")
    times: Many[float] = Field((), alias="_times", description="The times at which classes are shown.")
    log: bool = Field(False, alias="_log", description="Use a logarithmic scale.")
    class_label: str = Field("", alias="_class_label", description='What the items of a vector are, such as "Age".')
    class_start: float = Field(1.0, alias="_class_start", description="Where the first class starts.")
    class_width: float = Field(1.0, alias="_class_width", description="The width of a class.")
    class_end: float | None = Field(None, alias="_class_end", description="Where the last class ends; sets the width.")
    secondary: Many[str] = Field((), alias="_secondary", description="Those on Insight Maker's second axis.")
    attributes: Attributes = Field(default_factory=dict, alias="_attributes")


class Scenario(Part):
    """A named set of values to run the model with."""

    name: str = Field(description="The name that --scenario takes.")
    description: str = Field("", description="A note for the reader.")
    values: dict[str, Equation] = Field(default_factory=dict, description="A new value or equation for each name.")


class Document(Part):
    """Element names are unique, by `name_key`; a link's name does not count."""

    engine: Literal["SIMULATION_PACKAGE"] = Field("SIMULATION_PACKAGE", description="The language of the equations.")
    name: str = Field("", description="The model's title.")
    description: str = Field("", description="What the model is about.")
    file_notes: str = Field("", description="Notes about the file, such as its source.")
    engine_settings: EngineSettings = EngineSettings()
    simulation: Simulation = Simulation()
    elements: Many[Element] = Field((), description="A non-negative stock serves its flows in this order.")
    actions: Many[Action] = Field((), alias="_actions", description="Equations run for their effect.")
    folders: Many[Folder] = Field((), alias="_folders", description="Groups of elements.")
    visualizations: Many[Visualization] = Field((), description="What --plot draws.")
    scenarios: Many[Scenario] = Field((), description="Named sets of values.")
    shapes: Many[Shape] = Field((), alias="_shapes", description="Text boxes, pictures, buttons and ghosts.")
    attributes: Attributes = Field(default_factory=dict, alias="_attributes")
