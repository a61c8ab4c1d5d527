"""The elements of a model. Keys with a leading underscore are flowsim's extensions; defaults are Insight Maker's."""

from typing import Annotated, Literal

from pydantic import Field

from flowsim.model.base import Attributes, Equation, Many, Part, Point

Trigger = Literal["PROBABILITY", "CONDITION", "TIMEOUT"]


class Display(Part):
    """How something is drawn, and its slider. Nothing here affects the numbers."""

    coordinates: Point | None = Field(None, description="The top left corner, [x, y], with y downwards.")
    size: Point | None = Field(None, description="[width, height].")
    symbol: str | None = Field(None, description="An emoji to draw.")
    interactive: bool = Field(False, description="Whether the value has a slider.")
    interactive_min: float | None = Field(None, description="The slider's lowest value.")
    interactive_max: float | None = Field(None, description="The slider's highest value.")
    interactive_step: float | None = Field(None, alias="_interactive_step", description="The slider's step.")
    from_coordinates: Point | None = Field(None, description="Where an arrow with no `from` starts.")
    to_coordinates: Point | None = Field(None, description="Where an arrow with no `to` ends.")
    from_shape: str | None = Field(None, alias="_from_shape", description="The shape that an arrow is drawn from.")
    to_shape: str | None = Field(None, alias="_to_shape", description="The shape that an arrow is drawn to.")
    waypoints: Many[Point] = Field((), alias="_waypoints", description="Points that an arrow passes through.")
    style: str = Field("", alias="_style", description="Colours and fonts, as Insight Maker writes them.")


class Named(Part):
    name: str = Field(description="Unique in the model. Letter case and stray spaces make no difference.")
    description: str = Field("", description="A note for the reader.")
    display: Display = Display()
    attributes: Attributes = Field(default_factory=dict, alias="_attributes")


class Measured(Part):
    units: str | None = Field(None, description='The units of the value, such as "People/Year".')
    minimum: float | None = Field(None, alias="_min", description="A lower value stops the run with an error.")
    maximum: float | None = Field(None, alias="_max", description="A higher value stops the run with an error.")


class StockBehavior(Measured):
    initial_value: Equation = Field(0, description="The value at the start: a number or an equation.")
    non_negative: bool = Field(False, description="Limit the flows so that the stock never falls below zero.")
    next_value: Equation | None = Field(None, alias="_next", description="The value one step later (_DISCRETE only).")
    delay: Equation | None = Field(None, alias="_delay", description="Makes the stock a conveyor with this delay.")


class Stock(Named):
    """An amount that flows fill and drain."""

    type: Literal["STOCK"] = "STOCK"
    behavior: StockBehavior = StockBehavior()


class FlowBehavior(Measured):
    value: Equation = Field(0, description="The rate per time unit; under _DISCRETE, the amount per step.")
    non_negative: bool = Field(False, description="A negative rate counts as zero.")


class Flow(Named):
    """Moves material from one stock to another."""

    type: Literal["FLOW"] = "FLOW"
    source: str | None = Field(None, alias="from", description="The stock it drains; null is outside the model.")
    target: str | None = Field(None, alias="to", description="The stock it fills; null is outside the model.")
    behavior: FlowBehavior = FlowBehavior()


class VariableBehavior(Measured):
    value: Equation = Field(0, description="A number or an equation.")


class Variable(Named):
    """A constant, or a value computed from others."""

    type: Literal["VARIABLE"] = "VARIABLE"
    behavior: VariableBehavior = VariableBehavior()


class ConverterBehavior(Measured):
    input: Literal["TIME", "ELEMENT"] = Field("TIME", description="What is looked up in the data.")
    input_element: str | None = Field(None, description="The element that is looked up, if `input` is ELEMENT.")
    interpolation: Literal["NONE", "LINEAR"] = Field("NONE", description="Steps or straight lines between points.")
    data: Many[Point] = Field((), description="[input, output] pairs, in order of input.")


class Converter(Named):
    """A lookup table."""

    type: Literal["CONVERTER"] = "CONVERTER"
    behavior: ConverterBehavior = ConverterBehavior()


class StateBehavior(Part):
    initial_value: Equation = Field(False, description="Whether the state is active at the start.")
    residency: Equation | None = Field(None, alias="_residency", description="The least time it stays active.")


class State(Named):
    """A switch, on or off."""

    type: Literal["STATE"] = "STATE"
    behavior: StateBehavior = StateBehavior()


class TriggerBehavior(Part):
    trigger: Trigger = Field("TIMEOUT", description="What `value` is.")
    value: Equation = Field(0, description="The probability per time unit, the condition or the time to wait.")
    repeat: bool = Field(False, alias="_repeat", description="Fire more than once.")
    recalculate: bool = Field(False, alias="_recalculate", description="Evaluate `value` again at every step.")


class Transition(Named):
    """Turns one state off and another on."""

    type: Literal["TRANSITION"] = "TRANSITION"
    source: str | None = Field(None, alias="from", description="The state it turns off.")
    target: str | None = Field(None, alias="to", description="The state it turns on.")
    behavior: TriggerBehavior = TriggerBehavior()


class LinkBehavior(Part):
    polarity: Literal["POSITIVE", "NEGATIVE", "NEUTRAL"] = Field("NEUTRAL", description="The sign in a diagram.")


class Link(Named):
    """Shows that one element reads another. Insight Maker needs links; flowsim does not."""

    type: Literal["LINK"] = "LINK"
    name: str = Field("", description="A label.")
    source: str | None = Field(None, alias="from", description="The element that is read.")
    target: str | None = Field(None, alias="to", description="The element that reads it.")
    behavior: LinkBehavior = LinkBehavior()


class ActionBehavior(TriggerBehavior):
    action: Equation = Field("", description="The equation to evaluate.")


class Action(Named):
    """An equation that is evaluated for its effect whenever its trigger fires."""

    behavior: ActionBehavior = ActionBehavior()


class Solver(Part):
    """The method and step for the elements of a folder."""

    algorithm: Literal["RK1", "RK4"] = Field("RK1", description="RK1 is Euler's method.")
    time_step: float = Field(1.0, gt=0, description="The step, in the model's time units.")


class Folder(Named):
    """A group of elements, actions and other folders, which may have a solver of its own."""

    elements: Many[str] = Field((), description="The names of what it holds.")
    solver: Solver | None = None


class Shape(Named):
    """A part of the diagram that has no value: a text box, a picture, a button, or the ghost of an element."""

    type: Literal["TEXT", "PICTURE", "BUTTON", "GHOST"] = Field("TEXT", description="What is drawn.")
    text: str = Field("", description="The words it shows.")
    of: str | None = Field(None, description="The element that a ghost stands for.")
    folder: str | None = Field(None, description="The folder it lies in.")


Element = Annotated[Stock | Flow | Variable | Converter | State | Transition | Link, Field(discriminator="type")]
