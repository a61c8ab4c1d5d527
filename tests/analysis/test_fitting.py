import numpy as np
import pytest
from scipy import stats

import flowsim
from flowsim.analysis.fitting.uncertainty import Linearised, uncertainty
from tests.support import flow, model, stock, variable

RANGES = {"r": (0.05, 2), "K": (100, 2000), "N": (1, 100)}
TRUTH = {"r": 0.6, "K": 800, "N": 12}
UNEVEN = np.array([0, 0.37, 1.9, 2.05, 3.3, 4.81, 5, 6.66, 8.2, 9.93, 11.4, 14])


def logistic(*extra, dt=0.1):
    growth = flow("Growth", "[r] * [N] * (1 - [N] / [K])", target="N")
    elements = [stock("N", 50), growth, variable("r", 1), variable("K", 300), *extra]
    return model(*elements, algorithm="RK4", length=14, dt=dt)


def closed_form(time):
    return 800 / (1 + (800 / 12 - 1) * np.exp(-0.6 * time))


def curve(equation, *names, length=10, dt=1, **others):
    elements = [variable(name, value) for name, value in (dict.fromkeys(names, 1) | {"y": equation} | others).items()]
    return model(*elements, length=length, dt=dt)


def noted(fit, words):
    return any(words in note for note in fit.notes)


def test_exact_data_at_uneven_times_give_back_the_parameters_and_the_initial_value():
    fit = logistic().fit({"Time": UNEVEN, "N": closed_form(UNEVEN)}, RANGES)
    assert fit.values == pytest.approx(TRUTH, rel=1e-5)
    assert not fit.notes
    assert fit.run()["N"][-1] == pytest.approx(closed_form(14), rel=1e-6)


def test_gaps_repeated_times_and_any_order():
    time = np.array([9, 1, 1, 5, 3, 12, 7.0])
    values = [None if moment == 5 else closed_form(moment) for moment in time]
    fit = logistic().fit({"time": time, "n": values}, RANGES)
    assert fit.values == pytest.approx(TRUTH, rel=1e-5)
    assert len(fit.series[0].time) == 6


@pytest.mark.parametrize(
    ("noise", "spoil"), [("additive", lambda y, e: y + 10 * e), ("proportional", lambda y, e: y * np.exp(0.05 * e))]
)
def test_intervals_cover_the_truth_at_their_stated_rate(noise, spoil):
    time, random, subject = np.arange(0, 14.1, 0.5), np.random.default_rng(1), logistic(dt=0.25)
    covered = []
    for _ in range(30):
        data = {"Time": time, "N": spoil(closed_form(time), random.normal(size=len(time)))}
        fit = subject.fit(data, RANGES, noise=noise, confidence=0.8, population=8)
        assert fit.values == pytest.approx(TRUTH, rel=0.3)
        covered += [one.interval[0] < TRUTH[name] < one.interval[1] for name, one in fit.parameters.items()]
    assert 0.67 < np.mean(covered) < 0.93


@pytest.mark.parametrize("growing", [False, True])
def test_intervals_hold_whether_or_not_the_noise_grows(growing):
    x, random = np.linspace(0, 1, 25), np.random.default_rng(2)
    design = np.column_stack([np.ones(25), np.exp(3 * x)])
    linear, covered = Linearised(design), []
    for _ in range(2000):
        noise = random.normal(size=25) * (np.exp(1.5 * x) if growing else 1)
        error = np.linalg.lstsq(design, noise)[0]
        covered.append(np.abs(error) < uncertainty(linear, noise - design @ error, 0.95).half_widths)
    assert np.mean(covered, axis=0) == pytest.approx(0.95, abs=0.03)


def test_the_interval_of_a_mean_is_students():
    values = [4.1, 5.3, 4.8, 6.0, 5.5, 4.4]
    estimate = curve("[a]", "a").fit({"Time": range(6), "y": values}, {"a": (0, 10)}).parameters["a"]
    assert estimate.interval == pytest.approx(stats.ttest_1samp(values, 0).confidence_interval(0.95))


def test_a_small_precise_series_is_not_drowned_by_a_large_noisy_one():
    time, random = np.arange(21.0), np.random.default_rng(3)
    subject = curve("1e6 * [a] * Years()", "a", length=20, z="1e-6 * [a] * Years()")
    data = {
        "Time": time,
        "y": 1e6 * (2 * time + random.normal(0, 5, 21)),
        "z": 1e-6 * (2 * time + random.normal(0, 0.01, 21)),
    }
    estimate = subject.fit(data, {"a": (0, 10)}).parameters["a"]
    assert estimate.value == pytest.approx(2, abs=6e-4)
    assert estimate.standard_error == pytest.approx(0.01 / np.linalg.norm(time), rel=0.5)


def test_the_search_is_global():
    time = np.arange(0, 20, 0.25)
    subject = curve("[a] * Sin([w] * Years() + [p])", "a", "w", "p", length=20, dt=0.25)
    fit = subject.fit({"Time": time, "y": 2 * np.sin(7.3 * time + 1)}, {"a": (0, 5), "w": (0.2, 12), "p": (0, 6)})
    assert fit.values == pytest.approx({"a": 2, "w": 7.3, "p": 1})


@pytest.mark.parametrize(("truth", "ends"), [(3e-7, (1e-12, 1e3)), (3e-3, (0, 1e4)), (0, (-5, 5))])
def test_any_scale_of_parameter(truth, ends):
    time = np.arange(11.0)
    rate = 1 / (truth or 1)
    subject = curve(f"Years() / (1 + [a] * {rate} * Years() / 100)", "a")
    fit = subject.fit({"Time": time, "y": time / (1 + truth * rate * time / 100)}, {"a": ends})
    assert fit.values["a"] == pytest.approx(truth, rel=1e-6, abs=1e-9 * (truth == 0))
    assert (fit.parameters["a"].identifiable, fit.parameters["a"].bound) == (True, None)


def test_parameters_that_cannot_be_told_apart_get_no_interval_and_the_others_do():
    time = np.arange(11.0)
    data = {"Time": time, "y": 6 * time + 3 + np.random.default_rng(4).normal(0, 0.1, 11)}
    fit = curve("[a] * [b] * Years() + [c]", *"abcd").fit(data, dict.fromkeys("abcd", (0.5, 5)))
    assert [name for name, one in fit.parameters.items() if one.interval] == ["c"]
    assert [name for name, one in fit.parameters.items() if one.identifiable] == ["c"]
    assert fit.values["a"] * fit.values["b"] == pytest.approx(6, abs=0.05)
    assert fit.values["d"] == 1
    assert noted(fit, "a and b cannot be told apart")
    assert noted(fit, "d is not identifiable")


def test_a_parameter_on_a_bound_is_reported():
    fit = logistic().fit({"Time": UNEVEN, "N": closed_form(UNEVEN)}, RANGES | {"K": (100, 600)})
    assert (fit.values["K"], fit.parameters["K"].bound, fit.parameters["K"].interval) == (600, "high", None)
    assert noted(fit, "K sits on its upper bound")


def test_a_wrong_model_is_called_out():
    time = np.arange(41.0)
    fit = curve("[a] * Years()", "a", length=40).fit({"Time": time, "y": np.sin(time / 5)}, {"a": (-1, 1)})
    assert noted(fit, "less than half")
    assert noted(fit, "streaks")


def test_runs_that_fail_do_not_derail_the_search():
    time = np.arange(11.0)
    fit = curve("Sqrt([a] - 9) * Years()", "a").fit({"Time": time, "y": 0.5 * time}, {"a": (0, 10)})
    assert fit.values["a"] == pytest.approx(9.25)
    assert 0 < fit.failed_runs < fit.runs
    assert noted(fit, 'variable "y"')


def test_a_run_that_stops_early_cannot_win_by_skipping_observations():
    subject = curve("[a] * Years()", "a", halt="IfThenElse([a] < 2 and Years() > 1, Stop(), 0)")
    fit = subject.fit({"Time": [0, 1, 9], "y": [0, 1, 27]}, {"a": (0, 5)})
    assert fit.values["a"] == pytest.approx((1 + 9 * 27) / 82)


def test_the_run_is_lengthened_to_reach_the_data_unless_its_length_is_given():
    data = {"Time": [-1, 2, 4, 12.5], "y": [7, 2, 4, 25]}
    longer, cut = (curve("[a] * Years()", "a").fit(data, {"a": (0, 5)}, length=length) for length in (None, 10))
    assert longer.values["a"] == pytest.approx((20 + 12.5 * 25) / (20 + 12.5**2))
    assert noted(longer, "lengthened to 13")
    assert cut.values["a"] == pytest.approx(1)
    assert noted(cut, "outside the run (from 0 to 10): 2")


def test_vector_items_as_parameters_and_as_series():
    subject = curve("[v] * Years()", v="{usa: 1, eu: 1}")
    data = {"Time": [1, 2, 3], "y (eu)": [3, 6, 9], "y[usa]": [2, 4, 6]}
    assert subject.fit(data, {"V[EU]": (0, 5), "v[usa]": (0, 5)}).values == pytest.approx({"v[eu]": 3, "v[usa]": 2})


def test_a_random_model_repeats_and_is_flagged():
    subject = curve("[a] + RandNormal(0, 1)", "a")
    first, second = (subject.fit({"Time": range(10), "y": [5] * 10}, {"a": (0, 10)}) for _ in range(2))
    assert first.to_dict() == second.to_dict()
    assert noted(first, "random")
    assert first.run()["y"][:10].mean() == pytest.approx(5)


def test_a_result_or_a_data_frame_as_data():
    pytest.importorskip("pandas")
    subject = curve("[a] * Years()", "a")
    run = subject.run({"a": 2.5}, only=["y"])
    for data in (run, run.to_pandas(), run.to_pandas().reset_index()):
        assert subject.fit(data, {"a": (0, 5)}).values["a"] == pytest.approx(2.5)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"data": {"Time": [1], "z": [1]}}, "no series in common"),
        ({"data": {"Time": [1990], "y": [1]}}, "no observation lies within"),
        ({"data": {"Time": [1], "y": [None]}}, "no values for y"),
        ({"data": {"Time": [1, 2], "y": [1]}}, "1 values for 2 times"),
        ({"data": {"y": [1]}}, "no time column"),
        ({"data": {"Time": [1], "y": ["many"]}}, "finite numbers"),
        ({"data": 3}, "the data must be"),
        ({"vary": {"a": (2, 1)}}, "from low to high"),
        ({"vary": {"a": (0, np.inf)}}, "must be finite"),
        ({"vary": {"a": 3}}, "two numbers"),
        ({"vary": ["a"]}, "no slider"),
        ({"vary": None}, "nothing is varied"),
        ({"vary": {"a": (0, 1), "A": (0, 1)}}, "varied twice"),
        ({"vary": {"v": (0, 1)}}, r"v\[1\]"),
        ({"vary": {"a": (-2, -1)}}, "(?s)every run .* failed.*Sqrt"),
        ({"noise": "proportional"}, "y is 0 at time 1"),
        ({"noise": "pink"}, "no kind of noise"),
        ({"confidence": 95}, "between 0 and 1"),
        ({"population": 2}, "5 or more"),
    ],
)
def test_bad_input(changes, message):
    arguments = {"data": {"Time": [1, 2], "y": [0, 1]}, "vary": {"a": (0, 1)}} | changes
    with pytest.raises(flowsim.FlowsimError, match=message):
        curve("Sqrt([a])", "a", v="{1, 2}").fit(**arguments)
