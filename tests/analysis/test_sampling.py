from decimal import Decimal

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from flowsim import FlowsimError
from flowsim.analysis.distributions import Range
from flowsim.analysis.sampling import combine, parameter_sets, sample
from flowsim.analysis.variation import parse_variation


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("1,2,5", [1, 2, 5]),
        (" [1, -2.5, 1e3] ", [1, -2.5, 1000]),
        ("7", [7]),
        ("true,False", [1, 0]),
        ("0:0.3:0.1", [0, 0.1, 0.2, 0.3]),
        ("0:1:0.4", [0, 0.4, 0.8]),
        ("3:1:-1", [3, 2, 1]),
        ("2:2:1", [2]),
        ("1e-30:3e-30:1e-30", [1e-30, 2e-30, 3e-30]),
    ],
)
def test_lists_and_steps(text, values):
    assert parse_variation(text).tolist() == values


@given(st.decimals(-100, 100, places=3), st.decimals(Decimal("0.001"), 10, places=3), st.integers(0, 50))
def test_steps_are_exact_decimals_and_include_the_end(first, step, count):
    values = parse_variation(f"{first}:{first + count * step}:{step}")
    assert values.tolist() == [float(first + index * step) for index in range(count + 1)]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("0:1:0", "never lead"),
        ("0:1:-1", "never lead"),
        ("1:0", "from low to high"),
        ("0:1:2:3", "too many colons"),
        ("1,,2", "missing"),
        ("1,000", "Write 1000"),
        ("nan", "not a number"),
        ("0:inf:1", "not a number"),
        ("0:1e18:1", "FLOWSIM_MAX_RUNS"),
        ("gauss(0,1)", "no distribution"),
        ("normal(1)", r"normal\(mean, sd\)"),
        ("normal(1,-1)", "sd must be above 0"),
        ("loguniform(0,1)", "low must be above 0"),
        ("triangular(0,1,2)", "peak"),
        ("integers(0,1.5)", "whole numbers"),
    ],
)
def test_bad_variations_are_refused(text, cause):
    with pytest.raises(FlowsimError, match=cause):
        parse_variation(text)


@pytest.mark.parametrize(
    ("text", "mean", "variance"),
    [
        ("2:8", 5, 3),
        ("uniform(2, 8)", 5, 3),
        ("RandNormal(3, 2)", 3, 4),
        ("lognormal(10, 2)", 10, 4),
        ("triangular(0, 6, 3)", 3, 1.5),
        ("loguniform(1, 2.718281828459045)", np.e - 1, (np.e**2 - 1) / 2 - (np.e - 1) ** 2),
        ("integers(1, 4)", 2.5, 1.25),
        ("beta(2, 3)", 0.4, 0.04),
        ("gamma(3, 2)", 6, 12),
        ("exponential(4)", 1 / 4, 1 / 16),
    ],
)
def test_distributions_have_their_textbook_moments(text, mean, variance):
    values = sample({"x": parse_variation(text)}, 20_000, "lhs", 1)["x"]
    assert (values.mean(), values.var()) == pytest.approx((mean, variance), rel=5e-3)


def test_a_latin_hypercube_has_one_point_in_each_slice():
    for values in sample({"a": Range(0, 50), "b": Range(0, 50)}, 50, "lhs", 3).values():
        assert sorted(values.astype(int)) == list(range(50))


def test_sobol_points_have_one_in_each_square():
    a, b = sample({"a": Range(0, 8), "b": Range(0, 8)}, 64, "sobol", 3).values()
    assert len(set(zip(a.astype(int), b.astype(int), strict=True))) == 64


@pytest.mark.parametrize("sampling", ["lhs", "sobol", "random"])
def test_samples_follow_the_seed_and_are_uncorrelated(sampling):
    one, again, other = (sample({"a": Range(0, 1), "b": stats.norm()}, 1000, sampling, seed) for seed in (1, 1, 2))
    assert one["a"].tolist() == again["a"].tolist() != other["a"].tolist()
    assert abs(np.corrcoef(one["a"], one["b"])[0, 1]) < 0.1


def test_the_first_factor_changes_slowest_and_replicates_fastest():
    values, count = combine(parameter_sets({"a": [1, 2], "v": [[3, 4], [5, 6]]}, True, None, None, 0), repeats=2)
    assert count == 8
    assert values["a"].tolist() == [1] * 4 + [2] * 4
    assert values["v"].tolist() == [[3, 4], [3, 4], [5, 6], [5, 6]] * 2


def test_each_listed_value_meets_the_same_samples():
    values, _ = combine(parameter_sets({"a": (0, 1), "b": [7, 9]}, False, 3, None, 0), repeats=1)
    assert values["b"].tolist() == [7, 7, 7, 9, 9, 9]
    assert values["a"][:3].tolist() == values["a"][3:].tolist()
