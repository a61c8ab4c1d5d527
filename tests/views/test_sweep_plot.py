import numpy as np
import pytest
from matplotlib.collections import QuadMesh

from flowsim import FlowsimError
from tests.support import flow, model, stock, variable

PARAMETERS = [variable("a", 1), variable("b", 0), variable("$c$", 0)]
LINEAR = model(stock("X"), *PARAMETERS, flow("In", "[a] + 10 * [b] + [$c$]", target="X"), length=2)


def panel(vary, kind=None, **keywords):
    return LINEAR.sweep(vary, seed=1, **keywords).plot(kind=kind).axes[0]


def test_many_runs_make_a_fan():
    axes = panel({"a": range(101)})
    assert axes.lines[0].get_ydata().tolist() == [0, 50, 100]
    at_end = [sorted({y for x, y in band.get_paths()[0].vertices if x == 2}) for band in axes.collections]
    assert at_end == [[50, 150], [10, 190]]
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("Time (years)", "X")


def test_few_runs_are_named_lines_and_more_are_coloured():
    assert {line.get_label(): line.get_ydata()[-1] for line in panel({"a": [1, 3]}).lines} == {"a = 1": 2, "a = 3": 6}
    assert panel({"a": range(11)}).collections[0].get_array().tolist() == list(range(11))


def test_last_values_are_drawn_against_the_parameter():
    axes = panel({"a": [3, 1, 2], "b": [0, 0, 0]}, save="last")
    assert (axes.lines[0].get_xydata().tolist(), axes.get_xlabel()) == ([[1, 2], [2, 4], [3, 6]], "a")


def test_two_parameters_make_curves_a_map_or_coloured_points():
    curves = panel({"b": [0, 1], "a": [1, 2, 3]}, "outcome", grid=True).lines
    assert {one.get_label(): one.get_ydata().tolist() for one in curves} == {"b = 0": [2, 4, 6], "b = 1": [22, 24, 26]}
    (mesh,) = panel({"a": range(6), "b": range(7)}, "outcome", grid=True, replicates=2).collections
    assert isinstance(mesh, QuadMesh)
    assert mesh.get_array().tolist() == [[2 * a + 20 * b for a in range(6)] for b in range(7)]
    (points,) = panel({"a": (0, 1), "b": (0, 1)}, "outcome", samples=20).collections
    np.testing.assert_allclose(points.get_array(), np.asarray(points.get_offsets()) @ [2, 20])


def test_more_parameters_get_a_panel_each_and_names_stay_text(tmp_path):
    figure = LINEAR.sweep(dict.fromkeys(["a", "b", "$c$"], (0, 1)), samples=9, save="last").plot(tmp_path / "a.svg")
    assert len(figure.axes) == 3
    assert ">$c$<" in (tmp_path / "a.svg").read_text()


@pytest.mark.parametrize("values", [[1, 1, 1], [1, 2, 2, 9], [0.1, 0.25, 1e9]])
def test_a_histogram_counts_every_run(values):
    assert sum(bar.get_height() for bar in panel({"a": values}, "histogram").patches) == len(values)


@pytest.mark.parametrize(
    ("keywords", "cause"),
    [
        ({"kind": "fan"}, "more than the last time"),
        ({"kind": "outcome"}, "no parameter"),
        ({"only": "b", "log": True}, "never above 0"),
    ],
)
def test_pictures_that_cannot_be_drawn_are_refused(keywords, cause):
    with pytest.raises(FlowsimError, match=cause):
        LINEAR.sweep(replicates=2, save="last").plot(**keywords)
