"""The bundled fish model, written by hand in NumPy. fish.c is the same in C."""

import json
from pathlib import Path
from typing import NamedTuple

import numpy as np

MODEL_FILE = Path(__file__).parents[1] / "models" / "size_structured_fish.json"
KEPT = ["Fish", "Numbers", "Biomass", "Growth rate"]


class Settings(NamedTuple):
    """In the order of the arguments of `run` in fish.c."""

    classes: int
    steps: int
    steps_per_save: int
    density_is_biomass: int
    time_step: float
    fertility: float
    first_breeding_weight: float
    last_breeding_weight: float
    mortality: float
    maximum_growth_rate: float
    carrying_capacity: float

    @property
    def saves(self) -> int:
        return self.steps // self.steps_per_save + 1


def read_settings(path: Path) -> Settings:
    document = json.loads(path.read_text(encoding="utf-8"))
    clock = document["simulation"]
    values = {
        element["name"].lower().replace(" ", "_"): element["behavior"]["value"]
        for element in document["elements"]
        if element["type"] == "VARIABLE"
    }
    values["time_step"] = clock["time_step"]
    values["steps"] = round(clock["time_length"] / clock["time_step"])
    values["steps_per_save"] = round(clock["_save_every"] / clock["time_step"])
    return Settings(*(values[name] for name in Settings._fields))


def simulate(settings: Settings) -> list[np.ndarray]:
    """The series named in KEPT."""
    width = 20 / settings.classes
    weight = 1 + (np.arange(settings.classes) + 0.5) * width
    breeding = (weight > settings.first_breeding_weight) & (weight < settings.last_breeding_weight)
    measures = np.array([np.ones_like(weight), weight, breeding])
    fish = np.where(weight < 2, 10 * width, 0)
    moving = np.empty(settings.classes - 1)
    lighter, heavier = fish[:-1], fish[1:]
    saved_fish, saved_totals = np.empty((settings.saves, settings.classes)), np.empty((settings.saves, 3))

    for step in range(settings.steps + 1):
        numbers, biomass, breeders = measures.dot(fish).tolist()
        density = biomass if settings.density_is_biomass else numbers
        growth = settings.maximum_growth_rate * max(0, 1 - density / settings.carrying_capacity)
        if step % settings.steps_per_save == 0:
            saved_fish[step // settings.steps_per_save] = fish
            saved_totals[step // settings.steps_per_save] = numbers, biomass, growth
        share_moving = settings.time_step * growth / width
        np.multiply(lighter, share_moving, out=moving)
        fish *= 1 - share_moving - settings.time_step * settings.mortality
        heavier += moving
        fish[0] += settings.time_step * settings.fertility * growth * breeders
    return [saved_fish, *saved_totals.T]
