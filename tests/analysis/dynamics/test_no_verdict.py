"""Where an analysis does not apply, it says so and gives the rest."""

import pytest
from pytest import approx

import flowsim
from tests.analysis.dynamics.textbook import analyzed, difference, differential
from tests.support import flow, model, stock


def notes(analysis, part):
    return " ".join(analysis.notes[part])


def test_randomness():
    analysis = analyzed(differential(N=(10, "Rand() - [N]")))
    assert (analysis.equilibria, analysis.growth_rate, analysis.time_step) == ([], None, None)
    for part in ("equilibria", "growth", "time_step"):
        assert 'does not apply: the model has randomness (flow "N change")' in notes(analysis, part)
    assert [loop.polarity for loop in analysis.loops] == ["balancing"]
    assert analysis.equations


def test_randomness_and_time_that_no_flow_reads_do_no_harm():
    analysis = analyzed(differential(N=(10, "1 - [N]"), Observed="[N] + Rand() * Years()"))
    assert [one.stable for one in analysis.equilibria] == [True]


@pytest.mark.parametrize(
    ("rate", "cause", "points"),
    [
        ("[N] * (1 - [N] / (100 + 10 * Sin(Years())))", "explicit time", [0]),
        ("Step(5, 3) - [N]", "explicit time", [3]),
        ("[N] * (1 - Delay([N], 2, 10) / 100)", "a fixed delay", [0, 100]),
    ],
)
def test_time_and_fixed_delays_leave_points_of_rest_without_verdicts(rate, cause, points):
    analysis = analyzed(differential(N=(10, rate), k=1), threshold={"k": (0, 2)})
    assert sorted(one.stocks["N"] for one in analysis.equilibria) == approx(points)
    assert all(one.stable is None and one.eigenvalues is None for one in analysis.equilibria)
    assert (analysis.growth_rate, analysis.threshold.value) == (None, None)
    assert all(cause in notes(analysis, part) for part in ("equilibria", "growth", "threshold"))


@pytest.mark.parametrize(
    ("subject", "cause"),
    [
        (differential(N=(1, "1 - PastMean([N])")), "values from earlier in the run"),
        (model(stock("N", 1, _delay=2), flow("In", 1, None, "N"), flow("Out", "[N]", "N")), "a conveyor's fixed delay"),
        (model(stock("N", 1)), "no stock that changes"),
    ],
)
def test_a_model_that_is_no_function_of_its_stocks(subject, cause):
    analysis = analyzed(subject)
    assert not analysis.equilibria
    assert cause in notes(analysis, "equilibria")


@pytest.mark.parametrize(
    ("rate", "point"),
    [
        ("IfThenElse([x] < 5, 5 - [x], 2 * ([x] - 5))", 5),
        ("IfThenElse([x] < 5, 1, IfThenElse([x] > 5, -1, 0))", 5),
        ("-Abs([x])", 0),
    ],
)
def test_a_switch_at_the_equilibrium(rate, point):
    (rest,) = analyzed(differential(x=(1.03, rate))).equilibria
    assert (rest.stocks["x"], rest.stable, rest.jacobian) == (approx(point), None, None)
    assert 'sits at the equilibrium, in flow "x change"' in rest.notes[0]


def test_a_switch_elsewhere_does_no_harm():
    assert analyzed(differential(x=(1, "5 - Min([x], 10)"))).equilibria[0].stable


def test_a_run_that_hovers_at_a_switch():
    analysis = analyzed(differential(T=(10, "IfThenElse([T] < 20, 5, 0) - 0.1 * [T]")))
    assert not analysis.equilibria
    assert 'keeps crossing a switch, in flow "T change"' in notes(analysis, "equilibria")


def test_a_non_negative_flow_stops_at_the_edges_of_a_continuum():
    growth = flow("Growth", "0.5 * [N] * ([N] / 20 - 1) * (1 - [N] / 100)", None, "N", non_negative=True)
    found = analyzed(model(stock("N", 30), growth, dt=0.25)).equilibria
    edges = {round(one.stocks["N"], 6): one for one in found}
    assert not any(one.stable or one.isolated for one in found)
    assert "draw the stocks towards it" in edges[100].notes[-1]
    assert "drive the stocks away" in edges[20].notes[-1]


def test_a_stock_that_has_run_dry():
    (rest,) = analyzed(model(stock("Tank", 5, non_negative=True), flow("Drain", 2, "Tank"))).equilibria
    assert (rest.stocks, rest.stable) == ({"Tank": 0}, None)


@pytest.mark.parametrize(
    ("subject", "cause"),
    [
        (differential(x=(1, "-[x]^2")), "on the imaginary axis"),
        (differential(x=(1, "-[y] - [x]^3"), y=(0, "[x] - [y]^3")), "on the imaginary axis"),
        (difference(N=(10, "[N] * Exp(2 * (1 - [N] / 100))")), "on the unit circle"),
        (difference(N=(10, "Round(1.5 * [N] / (1 + [N] / 200))")), "rounding"),
        (differential(k=(1, "-Sqrt([k]) - [k]"), length=0.1), "infinite"),
    ],
    ids=["double root", "slow spiral", "flip", "rounding", "infinite slope"],
)
def test_a_jacobian_that_does_not_decide(subject, cause):
    rest = analyzed(subject).equilibria[0]
    assert (rest.stability, rest.stable) == ("undecided", None)
    assert cause in " ".join(rest.notes)


def test_finding_none_is_no_proof():
    assert "does not prove" in notes(analyzed(differential(x=(0, "1 + Sin([x]) / 2"))), "equilibria")


def test_a_run_that_fails_is_analyzed_as_far_as_it_goes():
    analysis = analyzed(differential(x=(1, "[x]^2 - [x] / 2")))
    assert "The run fails" in notes(analysis, "run")
    assert {one.stocks["x"]: one.stable for one in analysis.equilibria} == {0: True, 0.5: False}


def test_the_time_limit_cuts_the_work_short_and_says_so():
    analysis = flowsim.load("predator_prey").analyze(time_limit=1e-9)
    assert not analysis.equilibria
    assert all("time limit" in notes(analysis, part) for part in ("run", "equilibria", "time_step"))
