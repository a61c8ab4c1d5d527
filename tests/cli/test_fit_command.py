import json

import pytest

import flowsim
from tests.support import cli, flow, model_data, stock, variable

VARY = ("--vary", "rate $=0:5", "--vary", "level=0:100")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    elements = [
        stock("Level", 1),
        flow("In", "[Rate $] * [Gain]", target="Level"),
        variable("Rate $", 1),
        variable("Gain", 1),
    ]
    data = model_data(*elements, scenarios=[{"name": "Fit", "values": {"Gain": 4}}], _own="kept")
    (tmp_path / "tank.json").write_text(json.dumps(data))
    (tmp_path / "data.csv").write_text(
        "Readings\n\nWhen;level;Remark\n0,5;11;a\n2;;b\n3;16;\n7,25;24,5;\n9;28;\n", "utf-16"
    )
    return tmp_path


def fit(*arguments):
    return cli("fit", "tank.json", "data.csv", "--time-column", "When", *VARY, *arguments)


def test_json_from_a_spreadsheets_file():
    outcome = fit("--json")
    parameters = json.loads(outcome.out)["parameters"]
    assert {name: one["value"] for name, one in parameters.items()} == pytest.approx({"Rate $": 2, "Level": 10})
    assert "Remark" in outcome.err


def test_the_report_and_the_picture(folder):
    outcome = fit("--plot", "fit.svg", "--confidence", "0.9")
    assert "90% interval" in outcome.out
    assert "observed − model" in (folder / "fit.svg").read_text("utf-8")


def test_a_saved_scenario_repeats_the_fit_and_keeps_what_was_there():
    outcome = fit("--scenario", "fit", "--save-scenario", "out.json", "--dt", "0.5")
    saved = flowsim.load("out.json")
    assert '"Fit (2)"' in outcome.err
    assert (saved.scenarios, saved.to_dict()["_own"]) == (["Fit", "Fit (2)"], "kept")
    assert saved.run(scenario="Fit (2)")["Level"][[0, 1, -1]] == pytest.approx([10, 11, 30])
    assert saved.run()["Level"][-1] == 11


@pytest.mark.parametrize("target", ["tank.json", "./link.json", "data.csv", "out.InsightMaker"])
def test_saving_never_costs_an_input(folder, target):
    (folder / "link.json").symlink_to("tank.json")
    before = {file: file.read_bytes() for file in folder.iterdir()}
    assert fit("--save-scenario", target).status == 2
    found = flowsim.load("tank.json").fit("data.csv", {"Gain": (0, 9)}, time_column="When")
    with pytest.raises(flowsim.FlowsimError):
        found.save_scenario(target)
    assert {file: file.read_bytes() for file in folder.iterdir()} == before


def test_maximize_and_minimize(folder):
    for flag, expected in (("--maximize", 150), ("--minimize", 0)):
        found = json.loads(cli("fit", "tank.json", flag, "Level", *VARY, "--json", "--plot", "best.svg").out)
        assert found["objective"]["value"] == expected
        assert found["parameters"]["Rate $"]["value"] == expected / 30
    assert "Rate $" in (folder / "best.svg").read_text("utf-8")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((), "one thing to aim at"),
        (("data.csv", "--maximize", "Level"), "one thing to aim at"),
        (("data.csv", "--at", "3"), "--at goes with --maximize"),
        (("--maximize", "Level", "--noise", "proportional"), "--noise goes with a data file"),
        (("--maximize", "Level", "--scenario-name", "Best"), "goes with --save-scenario"),
        (("--maximize", "Level", "--vary", "Gain=1,2"), "NAME=LOW:HIGH"),
        (("--maximize", "Level", "--vary", "Gian=1:2"), 'Did you mean "Gain"'),
        (("data.csv",), "--time-column"),
    ],
)
def test_bad_input(arguments, message):
    outcome = cli("fit", "tank.json", *VARY, *arguments)
    assert (outcome.status, outcome.out) == (2, "")
    assert message in outcome.err
