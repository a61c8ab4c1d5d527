"""NRES 470, lab 3. The reference values come from the lab's equations in plain NumPy."""

import re

import pytest
from pytest import approx

from flowsim import load
from flowsim.formats.bundled import bundled_file


def growth(**options):
    total = load("three_age_classes").run(length=200, **options)["Total"]
    return total[-1] / total[-2]


def test_three_age_classes():
    run = load("three_age_classes").run()
    assert [run[f"Age {age}"][30] for age in (1, 2, 3)] == approx([4.276502, 2.0785668, 0.7857692])
    assert growth() == approx(0.9258425881)


def test_the_population_grows_once_enough_of_the_young_survive():
    assert growth(params={"Transition rate, Age 1 to 2": 0.5376344086}) == approx(1, rel=1e-9)
    assert growth(scenario="Predator control") > 1


def test_crowding():
    assert load("three_age_classes_density").run()["Total"][[10, 30]] == approx([70.9410142, 74.98774881])


@pytest.mark.parametrize("name", ["three_age_classes", "three_age_classes_density"])
def test_the_files_use_no_extension(name):
    assert not re.search(r'"_', bundled_file(name).read_text("utf-8"))
