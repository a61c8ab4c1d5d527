import json

import pytest

from tests.support import cli, model_data, variable

ARGUMENTS = ("sensitivity", "plane.json", "--vary", "a$b$=0:1", "--vary", "c=0:2", "--only", "Y")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    pytest.importorskip("SALib")
    monkeypatch.chdir(tmp_path)
    data = model_data(variable("a$b$", 0), variable("c", 1), variable("y", "[a$b$] + [c]"), length=1)
    (tmp_path / "plane.json").write_text(json.dumps(data))
    return tmp_path


def test_json_is_keyed_by_output():
    found = json.loads(cli(*ARGUMENTS, "--json", "--samples", 512).out)
    assert list(found) == ["y"]
    for index in ("first_order", "total"):
        assert found["y"][index] == pytest.approx({"a$b$": 0.2, "c": 0.8}, abs=0.02)


@pytest.mark.parametrize(("analysis", "heading"), [("sobol", "First order"), ("morris", "μ*"), ("tornado", "Swing")])
def test_the_report_ranks_the_parameters_and_the_picture_names_them(folder, analysis, heading):
    lines = cli(*ARGUMENTS, "--analysis", analysis, "--plot", "bars.svg").out.splitlines()
    assert heading in lines[3]
    assert [line.split()[0] for line in lines[4:]] == ["c", "a$b$"]
    assert "a$b$" in (folder / "bars.svg").read_text("utf-8")


def test_method_is_not_the_analysis():
    outcome = cli(*ARGUMENTS, "--method", "morris")
    assert outcome.status == 2
    assert "--analysis morris" in outcome.err
