"""The lecture on life histories, against closed forms."""

import numpy as np
import pytest
from pytest import approx

from flowsim import load


@pytest.mark.parametrize(("scenario", "start"), [(None, 10), ("Overcrowded", 2000)])
def test_logistic_growth(scenario, start):
    run = load("logistic").run(scenario=scenario)
    assert run["Population"] == approx(1000 / (1 + (1000 / start - 1) * np.exp(-0.5 * run.time)))


@pytest.mark.parametrize(
    ("scenario", "start", "end"),
    [
        ("Coexistence", (10, 10), np.linalg.solve([[1, 0.5], [0.4, 1]], [1000, 800])),
        ("Exclusion", (1, 800), (1000, 0)),
        ("Founder control", (500, 10), (1000, 0)),
        ("Founder control", (10, 500), (0, 800)),
    ],
)
def test_competition(scenario, start, end):
    run = load("competition").run({"Species 1": start[0], "Species 2": start[1]}, scenario=scenario)
    assert (run["Species 1"][-1], run["Species 2"][-1]) == approx(end, abs=1e-3)


def test_predator_and_prey_cycle_and_keep_their_invariant():
    run = load("predator_prey").run()
    prey, predators = run["Prey"], run["Predators"]
    invariant = 0.01 * prey - 0.5 * np.log(prey) + 0.05 * predators - np.log(predators)
    assert np.ptp(prey) > 100 and invariant == approx(invariant[0], rel=1e-8)
    assert run["Invariant"] == approx(invariant)


def test_predator_and_prey_rest_at_their_equilibrium():
    run = load("predator_prey").run(scenario="At equilibrium")
    assert run["Prey"] == approx(0.5 / (0.2 * 0.05)) and run["Predators"] == approx(1 / 0.05)


def test_linked_islands_persist_where_one_alone_collapses():
    model = load("metapopulation")
    linked, alone = model.run(length=2000), model.run(scenario="Isolated islands")
    assert linked["All prey"].min() > 1000 and linked["All predators"][50:].min() > 200
    assert not alone["All predators"][50:].any()


def test_migration_loses_nobody():
    run = load("metapopulation").run()
    assert run["Prey after migration"].sum(axis=1) == approx(run["Young prey"].sum(axis=1), rel=1e-12)
