"""What every part of a document shares."""

from typing import Annotated, TypeVar

from pydantic import BaseModel, ConfigDict, FailFast, Field

Item = TypeVar("Item")

Equation = bool | int | float | str
Point = tuple[float, float]
Many = Annotated[tuple[Item, ...], FailFast()]  # an error for each of a million items would exhaust memory
Attributes = Annotated[
    dict[str, str], Field(description="Attributes from an .InsightMaker file, kept so that they can be written back.")
]


class Part(BaseModel):
    model_config = ConfigDict(frozen=True, extra="allow", populate_by_name=True, allow_inf_nan=False)
