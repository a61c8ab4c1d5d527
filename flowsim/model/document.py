"""A whole model, as a file states it."""

from typing import Literal

from pydantic import Field

from flowsim.model.base import Equation, Part
from flowsim.model.elements import Action, Element, Folder

TimeUnits = Literal["SECONDS", "MINUTES", "HOURS", "DAYS", "WEEKS", "MONTHS", "YEARS"]


class Simulation(Part):
    algorithm: Literal["RK1", "RK4", "_DISCRETE"] = "RK4"
    time_start: float = 0
    time_length: float = 10
    time_step: float = 1
    time_units: TimeUnits = "YEARS"
    save_every: float | None = Field(None, alias="_save_every")


class CustomUnit(Part):
    """One `name` is `factor` times `base`."""

    name: str
    base: str = ""
    factor: float = 1


class EngineSettings(Part):
    globals: str = ""
    units: tuple[CustomUnit, ...] = ()


class Visualization(Part):
    type: Literal["TIME_SERIES", "TABLE", "_PHASE", "_BARS", "_PYRAMID", "_HEAT_MAP"] = "TIME_SERIES"
    name: str = ""
    elements: tuple[str, ...] = ()
    times: tuple[float, ...] = Field((), alias="_times")
    log: bool = Field(False, alias="_log")
    class_label: str = Field("", alias="_class_label")
    class_start: float = Field(1, alias="_class_start")
    class_width: float = Field(1, alias="_class_width")


class Scenario(Part):
    name: str
    description: str = ""
    values: dict[str, Equation] = Field(default_factory=dict)


class Document(Part):
    """Element names are unique, by `name_key`; a link's name does not count."""

    engine: Literal["SIMULATION_PACKAGE"] = "SIMULATION_PACKAGE"
    name: str = ""
    description: str = ""
    file_notes: str = ""
    engine_settings: EngineSettings = EngineSettings()
    simulation: Simulation = Simulation()
    elements: tuple[Element, ...] = ()
    actions: tuple[Action, ...] = Field((), alias="_actions")
    folders: tuple[Folder, ...] = Field((), alias="_folders")
    visualizations: tuple[Visualization, ...] = ()
    scenarios: tuple[Scenario, ...] = ()
