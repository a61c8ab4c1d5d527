"""What holds for every bundled model."""

import json

import numpy as np
import pytest

import flowsim
from flowsim.formats.bundled import bundled_files

FILES = {file.stem: json.loads(file.read_text("utf-8")) for file in bundled_files() if file.suffix == ".json"}
PUBLISHED_IN_FULL = {"sowbug", "sowbug_logistic", "haddock", "three_age_classes", "three_age_classes_density"}
every_model = pytest.mark.parametrize("name", FILES)


def sliders(name):
    return [element for element in FILES[name]["elements"] if element.get("display", {}).get("interactive")]


def test_all_are_there():
    assert len(FILES) == 21


@every_model
def test_the_description_gives_the_source_and_owns_up_to_estimates(name):
    description = FILES[name]["description"]
    assert "\n\nSource: " in description and "\n\nAssumptions: " in description
    assert ("our estimate" in description) == (name not in PUBLISHED_IN_FULL)


@every_model
def test_it_runs_on_native_code_in_every_scenario(name):
    model = flowsim.load(name)
    shown = [element for view in FILES[name]["visualizations"] for element in view["elements"]]
    brief = 5 * FILES[name]["simulation"].get("_save_every", FILES[name]["simulation"]["time_step"])
    for scenario in (None, *model.scenarios):
        result = model.run(scenario=scenario, length=brief)
        assert result.backend == "native"
        assert shown and all(np.isfinite(result[element]).all() for element in shown)


@every_model
def test_each_slider_starts_within_its_range(name):
    values = flowsim.load(name).parameters
    assert sliders(name)
    for slider in sliders(name):
        assert slider["display"]["interactive_min"] <= values[slider["name"]] <= slider["display"]["interactive_max"]
