import numpy as np
import pytest
from pytest import approx

from flowsim import FlowsimError, compare
from flowsim.analysis.compare_names import match_headings
from flowsim.engine.table import Layout, Series, Table

RUN = Table(
    time=np.array([0, 1 / 3, 2 / 3, 1]),
    layout=Layout([Series(name, "stock", "", column) for column, name in enumerate(["A", "B", "On", "Mood"])]),
    rows=np.array([[1, 10, 0], [2, 20, 0], [3, 30, 1], [4, 40, 1]], dtype=float),
    constants=np.empty(0),
    texts={"Mood": np.array([["calm"], ["calm"], ["5"], ["wild"]], dtype=object)},
)


@pytest.fixture
def against(tmp_path):
    def comparison(text, **options):
        (tmp_path / "reference.csv").write_text(text)
        return compare(RUN, tmp_path / "reference.csv", **options)

    return comparison


def test_an_insight_maker_download_matches(against):
    found = against('"Time","a","On","Mood"\n"0","1","false","calm"\n"0.666666666666667","3","true","5"')
    assert found.matches
    assert (len(found.series), found.unchecked_series) == (3, ("B",))
    assert found.unchecked_times == approx([1 / 3, 1])


def test_the_earliest_difference_comes_first(against):
    found = against("Time,A,On,B\n0,1,0,10\n0.333333,2,0,25\n1,400,1,41\n")
    assert not found
    reported = [
        (one.name, one.first_difference, one.max_absolute_error, one.max_relative_error) for one in found.series
    ]
    assert reported == [("B", 1 / 3, 5, 0.2), ("A", 1, 396, 0.99), ("On", None, 0, 0)]
    assert "where B is 20 and the reference has 25" in str(found)


@pytest.mark.parametrize(
    ("options", "matches"), [({}, False), ({"rtol": 0.2}, True), ({"atol": 1}, True), ({"atol": 0.9}, False)]
)
def test_tolerances(options, matches, against):
    assert against("Time,A\n1,5\n", **options).matches is matches


def test_text_must_be_equal(against):
    (mood,) = against("Time,Mood\n0,calm\n1,tame\n").to_dict()["series"]
    assert (mood["first_difference"], mood["max_absolute_error"]) == (1, None)


def test_what_is_left_out_is_listed(against):
    found = against("Time,A,B,Z\n0,1,,x\n0.5,9,,1\n1,,,1\n2,9,,1\n")
    assert (found.unmatched_series, found.unmatched_times.tolist(), found.empty_cells) == (("B", "Z"), [0.5, 2], 1)


@pytest.mark.parametrize(
    ("text", "message"),
    [("Time,Z\n0,1\n", "no series in common"), ("Time,A\n7,1\n", "no time in common"), ("Time,A\n0,\n", "no values")],
)
def test_nothing_in_common_is_never_a_pass(text, message, against):
    with pytest.raises(FlowsimError, match=f"reference.csv: .*{message}"):
        against(text)


@pytest.mark.parametrize("rtol", [-1, float("nan"), float("inf")])
def test_a_tolerance_must_be_a_tolerance(rtol):
    with pytest.raises(FlowsimError, match="rtol"):
        compare(RUN, RUN, rtol=rtol)


LAYOUT = Layout(
    [
        Series("N", "stock", "", 0, (range(1, 3),)),
        Series("N (2)", "variable", "", 2),
        Series("Pop", "stock", "", 3, (("usa", "uk"), range(1, 3))),
        Series("Birth rate", "variable", "1/Years", 7),
    ]
)


@pytest.mark.parametrize(
    "expected",
    [
        {"N (1)": "N[1]", "N (2)": "N[2]", "N": "N (2)"},
        {"N[1]": "N[1]", "N[2]": "N[2]", "N (2)": "N (2)"},
        {"N (2)": "N (2)"},
        {"Pop (USA, 1)": "Pop[usa,1]", "Pop (uk) (2)": "Pop[uk,2]", "pop[uk, 1]": "Pop[uk,1]"},
        {"birth_rate": "Birth rate"},
        {"Birth rate (1/Years)": "Birth rate"},
    ],
)
def test_headings_find_their_columns(expected):
    assert match_headings([*expected, "Birth rate (2019)"], LAYOUT) == expected


def test_the_picture_has_an_overlay_and_residuals_for_each_series(against, tmp_path):
    figure = against("Time,A,B\n0,1,10\n1,4,43\n").plot(tmp_path / "parting.svg")
    assert [axes.get_title("left") for axes in figure.axes[::2]] == ["B", "A"]
    assert figure.axes[1].lines[0].get_ydata().tolist() == [0, -3]
