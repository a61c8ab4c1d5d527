import json
import math

import numpy as np
import pytest

import flowsim
from tests.support import cli, flow, model, model_data, stock, variable

ROBERTSON = [
    stock("A", 1, non_negative=True),
    stock("B", 0, non_negative=True),
    stock("C", 0, non_negative=True),
    flow("Slow", "0.04 * [A]", "A", "B"),
    flow("Back", "1e4 * [B] * [C]", "B", "A"),
    flow("Fast", "3e7 * [B]^2", "B", "C"),
]


def tank(rate, *others, initial=0, length=100, dt=10, **settings):
    return model(stock("S", initial), flow("In", rate, target="S"), *others, length=length, dt=dt, **settings)


def converter(points, interpolation, **source):
    return {
        "type": "CONVERTER",
        "name": "Table",
        "behavior": {"data": points, "interpolation": interpolation, **source},
    }


def adaptive(subject, **options):
    return subject.run(method="adaptive", **options)


@pytest.mark.parametrize(
    ("time", "published", "digits"),
    [  # Hindmarsh's example for LSODE, Hairer and Wanner's value at 40, and the Bari test set's at 1e11
        (0.4, [9.851721e-01, 3.386395e-05, 1.479402e-02], 1e-5),
        (40, [0.7158270687, 9.185534765e-06, 0.2841637457], 1e-7),
        (1e11, [0.2083340149701255e-07, 0.8333360770334713e-13, 0.9999999791665050], 1e-3),
    ],
)
def test_robertson(time, published, digits):
    result = adaptive(model(*ROBERTSON), length=time, save_every=time)
    assert [result[name][-1] for name in "ABC"] == pytest.approx(published, rel=digits, abs=0)


def test_the_error_follows_the_tolerance():
    spring = model(stock("x", 1), stock("v"), flow("dx", "[v]", target="x"), flow("dv", "-[x]", target="v"), length=30)
    errors = [
        np.abs(adaptive(spring, rtol=rtol, atol=rtol)["x"] - np.cos(np.arange(31))).max()
        for rtol in (1e-4, 1e-8, 1e-12)
    ]
    assert errors[0] > 100 * errors[1] > 1e4 * errors[2]
    assert errors[2] < 1e-9


@pytest.mark.parametrize("size", [1e-20, 1, 1e20])
def test_the_defaults_suit_any_units(size):
    result = adaptive(tank("-0.05 * [S]", initial=size))
    assert result["S"] / size == pytest.approx(np.exp(-0.05 * result.time), rel=1e-6)
    assert result["In"] / size == pytest.approx(-0.05 * np.exp(-0.05 * result.time), rel=1e-6)


def test_vectors_smooths_and_parameters():
    subject = tank(
        "-[k] * [S]", variable("k", "{1, 2}"), variable("Lag", "Smooth(1, 2, 0)"), initial="{1, 3}", length=4, dt=1
    )
    result = adaptive(subject, params={"k[2]": 0.5})
    assert result["S"] == pytest.approx([1, 3] * np.exp(-np.outer(result.time, [1, 0.5])), rel=1e-6)
    assert result["Lag"] == pytest.approx(1 - np.exp(-result.time / 2), rel=1e-6)


@pytest.mark.parametrize(
    ("rate", "others", "area"),
    [
        ("Pulse(43.21, 1000, 0.001)", [], 1),
        ("Pulse(3, 100, 0.01, 7)", [], 14),
        ("Pulse([When] * 2, 365, {1 day})", [variable("When", 21.3)], 1),
        ("Pulse(0, 2, 100)", [], 200),
        ("1000 * (Step(43.21) - Step(43.211))", [], 1),
        ("Ramp(43, 43.01, 100) - Ramp(43.01, 43.02, 100)", [], 1),
        ("IfThenElse(Years() > 43.21 and Years() < 43.211, 1000, 0)", [], 1),
        (
            "Max(0, 100 - 1e4 * Abs([Age] - 5))",
            [variable("Age", "Years() - 38")],
            1,
        ),
        ("t <- Days()\nfrom_ <- 900\nif t >= from_ and t < from_ + 1 then\n365\nend if", [], 1),
        ("Lookup(Years(), {43, 43.01, 43.02}, {0, 100, 0})", [], 1),
        ("[Table]", [converter([[0, 0], [43.21, 1000], [43.211, 0]], "NONE")], 1),
        (
            "[Table]",
            [
                converter([[86, 0], [86.02, 100], [86.04, 0]], "LINEAR", input="ELEMENT", input_element="t"),
                variable("t", "2 * Years()"),
            ],
            1,
        ),
        ("Exp(-((Years() - 71) / 3)^2)", [], 3 * math.sqrt(math.pi)),
        ("IfThenElse([S] < 5, 1, 0.1)", [], 5 + 9.5),
    ],
)
def test_nothing_is_stepped_over(rate, others, area):
    assert adaptive(tank(rate, *others))["S"][-1] == pytest.approx(area, rel=1e-6)


def test_a_pulse_in_a_global_function():
    assert adaptive(tank("dose()", globals_="dose() <- Pulse(43.21, 1000, 0.001)"))["S"][-1] == pytest.approx(1)


@pytest.mark.parametrize(
    ("subject", "reason"),
    [
        (lambda: tank("Pulse(5, 1)"), "without a width"),
        (lambda: tank("Pulse([S] + 5, 1, 1)"), "not constants"),
        (lambda: tank("IfThenElse(Years() = 20, 1, 0)"), "for an instant only"),
        (lambda: tank("IfThenElse(Years() mod 7 < 0.01, 1, 0)"), "cannot be worked out"),
        (lambda: tank("IfThenElse(Sin(Years()) > 0.9999, 1, 0)"), "cannot be worked out"),
        (
            lambda: tank("open(Years())", globals_="open(t) <- IfThenElse(t > 5 and t < 5.01, 1, 0)"),
            "cannot be worked out",
        ),
        (lambda: tank("Delay([S], 20, 1)"), "fixed delay"),
        (lambda: tank("[S].PastMax()"), "earlier time steps"),
        (lambda: tank("Fix([S], 20)"), "Fix holds"),
        (lambda: tank("1", variable("dt", "Unitless(TimeStep())")), "depends on the time step"),
        (lambda: tank("noise()", globals_="inner() <- RandNormal(0, 1)\nnoise() <- inner()"), "random numbers"),
        (lambda: tank("IfThenElse([S] > 5, Stop(), 1)"), "Stop ends"),
        (lambda: tank("count <- count + 1", globals_="count <- 0"), "changes a global"),
        (lambda: tank("1", stock("Belt", 1, _delay=20)), "conveyor"),
        (lambda: tank("1", {"type": "STATE", "name": "On"}), "states act in jumps"),
        (lambda: tank("1", algorithm="_DISCRETE"), "discrete model"),
        (
            lambda: tank("1", stock("Well", 7, non_negative=True), flow("Out", 2, "Well")),
            '"Well" at time 3.5: .*runs empty',
        ),
        (
            lambda: tank("1", stock("Bath", 0, _max=7), flow("Tap", 2, target="Bath")),
            '"Bath" at time 3.5: .*maximum of 7',
        ),
        (lambda: tank("IfThenElse([S] < 5, 1, -1)"), "switches on and off"),
        (lambda: tank("[S]^2", initial=1), r"at time (0\.9999|1\b)"),
        (lambda: tank("Sqrt(35 - Years())"), r'"In" at time (34\.9999|35\b)'),
    ],
)
def test_what_it_would_get_wrong_is_refused_with_the_reason(subject, reason):
    with pytest.raises(flowsim.FlowsimError, match=reason):
        adaptive(subject())


def test_a_stock_that_only_approaches_zero_is_fine():
    subject = model(stock("S", 1, non_negative=True), flow("Out", "5 * [S] + 0 * Sqrt([S])", "S"), length=30)
    result = adaptive(subject)
    assert result["S"] == pytest.approx(np.exp(-5 * result.time), rel=1e-6, abs=1e-10)
    assert result["S"].min() >= 0


def test_a_model_without_stocks():
    assert adaptive(model(variable("y", "Years()^2"), length=3))["y"].tolist() == [0, 1, 4, 9]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["run", "--rtol", "1e-6"], "--method adaptive"),
        (["run", "--method", "adaptive", "--rtol", "0"], "rtol must be"),
        (["run", "--method", "adaptive", "--atol", "nan"], "atol must be"),
        (["run", "--method", "adaptive", "--backend", "interpreter"], "native code"),
        (["sensitivity", "--method", "adaptive", "--vary", "A=0:1"], "single runs"),
        (["fit", "--method", "adaptive", "--vary", "A=0:1", "--maximize", "C"], "single runs"),
        (["sweep", "--method", "adaptive", "--vary", "A=0,1"], "single runs"),
    ],
)
def test_flags_that_do_not_go_together(tmp_path, arguments, message):
    (tmp_path / "m.json").write_text(json.dumps(model_data(*ROBERTSON)))
    outcome = cli(arguments[0], tmp_path / "m.json", *arguments[1:])
    assert outcome.status == 2
    assert message in outcome.err


def test_from_the_command_line(tmp_path):
    (tmp_path / "m.json").write_text(json.dumps(model_data(*ROBERTSON, length=1e11, dt=1e10)))
    outcome = cli("run", tmp_path / "m.json", "--method", "Adaptive", "--rtol", "1e-11", "--atol", "1e-20", "--json")
    assert json.loads(outcome.out)["series"]["A"][-1] == pytest.approx(0.2083340149701255e-07, rel=1e-7, abs=0)
