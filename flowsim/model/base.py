"""What every part of a document shares."""

from pydantic import BaseModel, ConfigDict

Equation = bool | int | float | str


class Part(BaseModel):
    model_config = ConfigDict(frozen=True, extra="allow", populate_by_name=True)
