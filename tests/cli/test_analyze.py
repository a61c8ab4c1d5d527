"""`flowsim analyze`, and the same analysis in a notebook."""

import json

import pytest
from pytest import approx

import flowsim
from tests.support import cli, flow, model, model_data, stock

RATE = "Transition rate, Age 1 to 2"


def analyze(*arguments):
    return cli("analyze", "--time-limit", 3600, *arguments)


def test_the_report_has_every_part():
    outcome = analyze("three_age_classes", "--threshold", f"{RATE}=0:1")
    assert (outcome.status, outcome.err) == (0, "")
    headings = [line for line in outcome.out.splitlines() if line and not line.startswith(" ")]
    assert headings[1:] == ["Equations", "Equilibria", "Growth", "Feedback loops", "Time step", "Threshold"]
    assert "0.9258425881" in outcome.out
    assert f'As "{RATE}" rises through 0.5376344086, growth rises above 1.' in outcome.out


def test_json_for_programs():
    data = json.loads(analyze("three_age_classes", "--json", "--threshold", f"{RATE}=0:1").out)
    assert data["growth_rate"] == approx(0.9258425881)
    assert data["threshold"]["value"] == approx(0.5376344086)
    assert [(one["stocks"], one["stable"]) for one in data["equilibria"]] == [
        ({"Age 1": 0, "Age 2": 0, "Age 3": 0}, True)
    ]
    assert data == flowsim.load("three_age_classes").analyze(threshold={RATE: (0, 1)}, time_limit=3600).to_dict()


def test_set_changes_the_model_that_is_analyzed():
    data = json.loads(analyze("three_age_classes", "--json", "--set", f"{RATE}=1 / 1.86").out)
    assert data["growth_rate"] == approx(1)


def test_latex_alone():
    out = analyze("sowbug", "--latex").out
    assert out.startswith("\\begin{aligned}\n")
    assert out.endswith("\\end{aligned}\n")


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--threshold", "Survival=0:1"], "is a vector"),
        (["--threshold", "Survivle[1]=0:1"], "Survival"),
        (["--threshold", "Survival[1]=1:0"], "from a low number to a higher one"),
        (["--threshold", "Survival[1]=1"], "NAME=LOW:HIGH"),
        (["--max-loops", "-1"], "0 or more"),
        (["--latex", "--json"], "only the equations"),
    ],
)
def test_bad_flags(flags, message):
    outcome = analyze("sowbug", *flags)
    assert (outcome.status, outcome.out) == (2, "")
    assert message in outcome.err


def test_names_cannot_steer_the_terminal(tmp_path):
    path = tmp_path / "m.json"
    path.write_text(json.dumps(model_data(stock("N\x1bc", 1), flow("F", 1, "N\x1bc"), name="[bold]\x1b[2J")))
    outcome = analyze(path)
    assert outcome.out.startswith("[bold]\\x1b[2J")
    assert "\x1b" not in outcome.out + outcome.err


def test_a_notebook_shows_the_report_and_the_equations():
    analysis = model(stock("<b>N</b>", 1), flow("F", 1, "<b>N</b>")).analyze(time_limit=3600)
    assert "&lt;b&gt;N&lt;/b&gt;" in analysis._repr_html_()
    assert "<b>" not in analysis._repr_html_() + analysis.equations._repr_latex_()
    assert analysis.equations._repr_latex_().startswith("$$\\begin{aligned}")
