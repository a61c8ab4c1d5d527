"""The elements of a model. Keys with a leading underscore are flowsim's extensions."""

from typing import Annotated, Literal

from pydantic import Field

from flowsim.model.base import Equation, Part

Point = tuple[float, float]
Trigger = Literal["PROBABILITY", "CONDITION", "TIMEOUT"]


class Display(Part):
    coordinates: Point | None = None
    size: Point | None = None
    symbol: str | None = None
    interactive: bool = False
    interactive_min: float | None = None
    interactive_max: float | None = None
    from_coordinates: Point | None = None
    to_coordinates: Point | None = None


class Named(Part):
    name: str
    description: str = ""
    display: Display = Display()


class Measured(Part):
    units: str | None = None
    minimum: float | None = Field(None, alias="_min")
    maximum: float | None = Field(None, alias="_max")


class StockBehavior(Measured):
    initial_value: Equation = 0
    non_negative: bool = False
    next_value: Equation | None = Field(None, alias="_next")
    delay: Equation | None = Field(None, alias="_delay")


class Stock(Named):
    type: Literal["STOCK"] = "STOCK"
    behavior: StockBehavior = StockBehavior()


class FlowBehavior(Measured):
    value: Equation = 0
    non_negative: bool = False


class Flow(Named):
    type: Literal["FLOW"] = "FLOW"
    source: str | None = Field(None, alias="from")
    target: str | None = Field(None, alias="to")
    behavior: FlowBehavior = FlowBehavior()


class VariableBehavior(Measured):
    value: Equation = 0


class Variable(Named):
    type: Literal["VARIABLE"] = "VARIABLE"
    behavior: VariableBehavior = VariableBehavior()


class ConverterBehavior(Measured):
    input: Literal["TIME", "ELEMENT"] = "TIME"
    input_element: str | None = None
    interpolation: Literal["NONE", "LINEAR"] = "LINEAR"
    data: tuple[Point, ...] = ()


class Converter(Named):
    type: Literal["CONVERTER"] = "CONVERTER"
    behavior: ConverterBehavior = ConverterBehavior()


class StateBehavior(Part):
    initial_value: Equation = False
    residency: Equation | None = Field(None, alias="_residency")


class State(Named):
    type: Literal["STATE"] = "STATE"
    behavior: StateBehavior = StateBehavior()


class TriggerBehavior(Part):
    trigger: Trigger = "TIMEOUT"
    value: Equation = 1
    repeat: bool = Field(False, alias="_repeat")
    recalculate: bool = Field(False, alias="_recalculate")


class Transition(Named):
    type: Literal["TRANSITION"] = "TRANSITION"
    source: str | None = Field(None, alias="from")
    target: str | None = Field(None, alias="to")
    behavior: TriggerBehavior = TriggerBehavior()


class LinkBehavior(Part):
    polarity: Literal["POSITIVE", "NEGATIVE", "NEUTRAL"] = "NEUTRAL"


class Link(Named):
    type: Literal["LINK"] = "LINK"
    name: str = ""
    source: str | None = Field(None, alias="from")
    target: str | None = Field(None, alias="to")
    behavior: LinkBehavior = LinkBehavior()


class ActionBehavior(TriggerBehavior):
    action: Equation = ""


class Action(Named):
    """An equation that is evaluated for its effect whenever its trigger fires."""

    behavior: ActionBehavior = ActionBehavior()


class Solver(Part):
    algorithm: Literal["RK1", "RK4"] = "RK1"
    time_step: float = 1


class Folder(Named):
    """A group of elements, actions and other folders, which may have a solver of its own."""

    elements: tuple[str, ...] = ()
    solver: Solver | None = None


Element = Annotated[Stock | Flow | Variable | Converter | State | Transition | Link, Field(discriminator="type")]
