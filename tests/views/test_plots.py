import warnings
from xml.etree import ElementTree

import numpy as np
import pytest
from pytest import approx

import flowsim
from flowsim import FlowsimError, FlowsimWarning
from tests.support import cli, flow, model, stock, variable


def doubling(name="N", initial="{1, 2, 3}"):
    return stock(name, initial, _next=f"2 * [{name}]")


def run(*elements, **settings):
    return model(*elements, **{"algorithm": "_DISCRETE", "length": 3} | settings).run()


def legend(axes):
    return [text.get_text() for text in axes.get_legend().get_texts()]


def svg_texts(path):
    return ["".join(node.itertext()) for node in ElementTree.parse(path).iter("{http://www.w3.org/2000/svg}text")]


def test_without_visualizations_the_stocks_are_drawn():
    (axes,) = run(doubling("A", 1), doubling("B", 2), variable("C", "[A]")).plot().axes
    assert [list(line.get_ydata()) for line in axes.lines] == [[1, 2, 4, 8], [2, 4, 8, 16]]
    assert (axes.get_xlabel(), axes.get_ylabel(), legend(axes)) == ("Time (years)", "A, B", ["A", "B"])


def test_a_models_own_visualizations_come_first():
    views = [{"name": "Mine", "elements": ["C"]}, {"type": "TABLE", "elements": ["A"]}]
    result = run(doubling("A", 1), variable("C", "-[A]"), visualizations=views)
    assert [axes.get_ylabel() for axes in result.plot().axes] == ["C"]
    assert [axes.get_ylabel() for axes in result.plot(only=["a"]).axes] == ["A"]


def test_different_units_get_their_own_panels():
    tank = stock("Tank", 5, units="Liters"), flow("Leak", 1, "Tank", units="Liters/Years")
    figure = run(*tank, algorithm="RK1").plot(only=["Tank", "Leak"])
    assert [axes.get_ylabel() for axes in figure.axes] == ["Tank (Liters)", "Leak (Liters/Years)"]


def test_a_long_name_does_not_push_out_the_units():
    (axes,) = run(stock("very long " * 30 + "name", 1, units="Meters")).plot().axes
    assert axes.get_ylabel().endswith("…\n(Meters)")


def test_a_dwarfed_series_gets_its_own_panel_unless_the_scale_is_logarithmic():
    result = run(doubling("Krill", 1e6), doubling("Whales", 1))
    assert [axes.get_yscale() for axes in result.plot().axes] == ["linear", "linear"]
    assert [axes.get_yscale() for axes in result.plot(log=True).axes] == ["log"]


def test_a_series_with_nothing_positive_stays_linear():
    with pytest.warns(FlowsimWarning, match="no positive value"):
        assert run(doubling("Debt", -1)).plot(log=True).axes[0].get_yscale() == "linear"


def test_equal_series_do_not_hide_each_other():
    (axes,) = run(doubling("A", 1), doubling("B", 1), doubling("C", 2)).plot().axes
    assert [line.is_dashed() for line in axes.lines] == [False, True, False]


def test_a_long_run_is_thinned_but_keeps_its_spike():
    (axes,) = run(variable("V", "IfThenElse(Years() = 7777, 9, 0)"), length=9000).plot().axes
    times, values = axes.lines[0].get_data()
    assert len(times) < 4100 and times[values.argmax()] == 7777


def test_a_crowd_of_series_names_only_the_largest():
    (axes,) = run(*(stock(f"S{size}", size) for size in range(100, 140))).plot().axes
    assert legend(axes) == [*(f"S{size}" for size in range(132, 140)), "32 others"]


def test_text_and_states_are_drawn_as_levels():
    state = {"type": "STATE", "name": "Open", "behavior": {"initial_value": True}}
    result = run(state, variable("Mood", 'IfThenElse(Years() < 2, "calm", "cross")'), algorithm="RK1")
    ticks = [[tick.get_text() for tick in axes.get_yticklabels()] for axes in result.plot(only=["Open", "Mood"]).axes]
    assert ticks == [["off", "on"], ["calm", "cross"]]


def test_phase_puts_the_first_series_across():
    (axes,) = run(doubling("A", 1), doubling("B", 3)).plot(only=["B", "A"], kind="phase").axes
    assert (axes.get_xlabel(), axes.get_ylabel(), legend(axes)) == ("B", "A", ["Year 0", "Year 3"])
    assert axes.lines[0].get_xydata().tolist() == [[3, 1], [6, 2], [12, 4], [24, 8]]


def test_bars_show_each_class_at_the_chosen_times():
    panels = run(doubling()).plot(times=[0, 2]).axes
    assert [axes.get_title() for axes in panels] == ["Year 0", "Year 2"]
    assert [[bar.get_height() for bar in axes.patches] for axes in panels] == [[1, 2, 3], [4, 8, 12]]


@pytest.mark.parametrize(
    ("axis", "centres", "names"),
    [
        ({"_class_start": 0}, [0, 1, 2], ["0", "1", "2"]),
        ({"_class_start": 0, "_class_width": 5}, [2.5, 7.5, 12.5], ["0–5", "5–10", "10–15"]),
        ({"_class_start": 1, "_class_end": 4}, [1.5, 2.5, 3.5], ["1–2", "2–3", "3–4"]),
    ],
)
def test_every_kind_places_classes_as_the_model_says(axis, centres, names):
    result = run(doubling(), visualizations=[{"type": "_HEAT_MAP", "elements": ["N"], "_class_label": "Age", **axis}])
    (bars,) = result.plot(only=["N"], times=[0]).axes
    assert (bars.get_xlabel(), [bar.get_center()[0] for bar in bars.patches]) == ("Age", approx(centres))
    assert legend(result.plot(only=["N"]).axes[0]) == names


@pytest.mark.parametrize(
    "elements", [(doubling("M", "{1, 2, 3}"), doubling("F", "{4, 5, 6}")), (doubling("N", "{m: 1:3, f: 4:6}"),)]
)
def test_a_pyramid_has_the_first_vector_on_the_left(elements):
    (axes,) = run(*elements).plot(kind="pyramid", times=[1]).axes
    assert [bar.get_width() for bar in axes.patches] == [-2, -4, -6, 8, 10, 12]


def test_a_heat_map_has_a_row_for_each_class():
    axes = run(doubling()).plot(kind="heat map").axes[0]
    assert np.array_equal(axes.images[0].get_array(), np.outer([1, 2, 3], [1, 2, 4, 8]))
    assert (axes.get_xlim(), axes.get_ylim()) == ((-0.5, 3.5), (0.5, 3.5))


@pytest.mark.parametrize("kind", ["lines", "phase", "bars", "heatmap"])
@pytest.mark.parametrize("initial", ["{0, 0}", "{-1e300, 1e-300}", "{a: {1, 2}, b: {3}}", "Repeat(x, 100)"])
def test_awkward_values_in_a_single_row_are_drawn_without_a_warning(kind, initial):
    result = run(stock("A", initial), stock("B", initial), length=0.5)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        result.plot(kind=kind, only=["A", "B"]).draw_without_rendering()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"kind": "bras"}, 'Did you mean "bars"'),
        ({"only": ["M"]}, 'no series named "M"'),
        ({"times": [9]}, "the run goes from 0 to 3"),
        ({"times": ["soon"]}, "times must be numbers"),
        ({"kind": "heatmap", "times": [1]}, "shows the whole run"),
        ({"kind": "phase", "only": ["One"]}, "needs two series"),
        ({"kind": "pyramid", "only": ["N"]}, "two vectors of one length"),
        ({"kind": "bars", "only": ["N", "One"]}, '"One" is a single value'),
    ],
)
def test_impossible_pictures_say_why(options, message):
    with pytest.raises(FlowsimError, match=message):
        run(doubling(), variable("One", 1)).plot(**options)


def test_names_are_drawn_as_typed(tmp_path):
    names = ["Cost in $ per $", r"\frac{ $x^$", "_hidden", "<b>&amp;", "Население", "人口"]
    run(*(stock(name, size) for size, name in enumerate(names, 1)), name="$1 or $2").plot(tmp_path / "names.svg")
    texts = {text.lstrip("\u200b") for text in svg_texts(tmp_path / "names.svg")}
    assert texts >= {*names, "$1 or $2"}


@pytest.mark.parametrize(("suffix", "start"), [("png", b"\x89PNG"), ("svg", b"<?xml"), ("PDF", b"%PDF")])
def test_the_same_run_gives_the_same_file(suffix, start, tmp_path):
    files = [tmp_path / f"{name}.{suffix}" for name in "ab"]
    for file in files:
        run(doubling()).plot(file)
    assert files[0].read_bytes().startswith(start) and files[0].read_bytes() == files[1].read_bytes()


def test_the_command_line_draws_the_haddocks_histograms(tmp_path):
    assert cli("run", "haddock", "--plot", tmp_path / "a.svg", "--kind", "bars").status == 0
    assert {f"Year {year}" for year in range(10)} <= set(svg_texts(tmp_path / "a.svg"))
    assert cli("run", "haddock", "--plot", tmp_path / "a.svg", "--at", 20, "--log").status == 0
    assert [text for text in svg_texts(tmp_path / "a.svg") if text.startswith("Year")] == ["Year 20"]


def test_a_bad_picture_name_is_refused(tmp_path):
    outcome = cli("run", "ricker", "--plot", tmp_path / "a.gif")
    assert (outcome.status, outcome.out, list(tmp_path.iterdir())) == (2, "", [])
    assert ".png, .svg or .pdf" in outcome.err


def test_a_figure_shows_itself_in_a_notebook():
    assert flowsim.load("ricker").run().plot()._repr_png_().startswith(b"\x89PNG")
