"""What every part of a document shares."""

from typing import Annotated

from pydantic import BaseModel, ConfigDict, Field

Equation = bool | int | float | str
Point = tuple[float, float]
Attributes = Annotated[
    dict[str, str], Field(description="Attributes from an .InsightMaker file, kept so that they can be written back.")
]


class Part(BaseModel):
    model_config = ConfigDict(frozen=True, extra="allow", populate_by_name=True, allow_inf_nan=False)
