"""compare, convert, examples and schema."""

import json
from pathlib import Path

import pytest

from flowsim.formats.bundled import bundled_files
from tests.support import cli, flow, model_data, stock

DOWNLOAD = '"Time","Hares","N (1)","N (2)"\n"0","8","1","2"\n"1","4","1","2"\n"2","{}","1","2"\n'


@pytest.fixture(autouse=True)
def _beside_a_model(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    elements = stock("Hares", 8), flow("Loss", "[Hares] / 2", "Hares"), stock("N", "{1, 2}")
    Path("m.json").write_text(json.dumps(model_data(*elements, length=2, algorithm="_DISCRETE")))


@pytest.mark.parametrize(
    ("last", "flags", "status", "words"),
    [
        (2, [], 0, "Match: 3 series at 3 times"),
        (2.1, [], 1, "They part at time 2, where Hares is 2 and the reference has 2.1."),
        (2.1, ["--rtol", 0.05], 0, "Match"),
        (2.1, ["--atol", 0.2], 0, "Series only in the model: Loss"),
        (2, ["--set", "Hares=9"], 1, "They part at time 0"),
        (2, ["--only", "Loss"], 2, "no series in common"),
    ],
)
def test_compare_exits_by_its_verdict(last, flags, status, words):
    Path("download.csv").write_text(DOWNLOAD.format(last))
    outcome = cli("compare", "m.json", "download.csv", *flags)
    assert outcome.status == status
    assert words in outcome.out + outcome.err


def test_compare_gives_json_and_a_picture():
    Path("download.csv").write_text(DOWNLOAD.format(2.5))
    report = json.loads(cli("compare", "m.json", "download.csv", "--json", "--plot", "parting.svg").out)
    errors = {"max_absolute_error": 0.5, "max_relative_error": 0.2, "first_difference": 2}
    assert (report["matches"], report["series"][0]) == (False, {"name": "Hares", "heading": "Hares", **errors})
    assert "Hares" in Path("parting.svg").read_text("utf-8")


@pytest.mark.parametrize(("model", "data"), [("cp1250", "utf-8"), ("utf-8", "cp1250")])
def test_one_encoding_flag_serves_the_model_and_the_data(model, data):
    Path("m.json").write_text(json.dumps(model_data(stock("Zając", 1)), ensure_ascii=False), model)
    Path("data.csv").write_text("Time,Zając\n0,1\n", data)
    outcome = cli("compare", "m.json", "data.csv", "--encoding", "cp1250")
    assert (outcome.status, outcome.err) == (0, "")


@pytest.mark.parametrize("results", ["r.csv", "r.json"])
def test_a_model_converted_and_back_matches_its_own_results(results):
    assert cli("run", "m.json", "-o", results).status == 0
    assert cli("convert", "m.json", "m.InsightMaker").status == 0
    assert cli("convert", "m.InsightMaker", "back.json").status == 0
    assert cli("compare", "back.json", results, "--rtol", 0, "--atol", 0).status == 0


@pytest.mark.parametrize(("flags", "algorithm"), [([], "_DISCRETE"), (["--portable"], "RK1")])
def test_convert_keeps_extensions_unless_portable(flags, algorithm):
    cli("convert", "m.json", "out.json", *flags)
    assert json.loads(Path("out.json").read_text())["simulation"]["algorithm"] == algorithm


def test_convert_says_what_it_could_not_carry():
    assert "note: Insight Maker has no place for" in cli("convert", "logistic", "out.InsightMaker").err


def test_convert_refuses_an_unknown_format():
    outcome = cli("convert", "m.json", "out.xmile")
    assert (outcome.status, Path("out.xmile").exists()) == (2, False)
    assert 'no model format ".xmile"' in outcome.err


def test_examples_lists_models_and_life_tables():
    listed = cli("examples").out
    assert all(f"  {file.stem} " in listed for file in bundled_files())
    assert "Logistic growth" in listed and "Chatham Island black robin" in listed


def test_an_example_is_copied_but_never_over_an_edited_one():
    assert cli("examples", "Logistic").status == 0
    assert json.loads(Path("logistic.json").read_text("utf-8"))["name"] == "Logistic growth"
    Path("logistic.json").write_text("edited")
    assert (cli("examples", "logistic").status, Path("logistic.json").read_text()) == (2, "edited")
    assert 'Did you mean "logistic"?' in cli("examples", "logistc").err


def test_the_schema_has_the_files_keys_and_allows_extensions():
    schema = json.loads(cli("schema").out)
    flow_keys = schema["$defs"]["Flow"]
    assert {"from", "to"} <= set(flow_keys["properties"]) and flow_keys["required"] == ["type", "name"]
    assert (flow_keys["additionalProperties"], flow_keys["patternProperties"]) == (False, {"^_": {}})
    cli("schema", "-o", "schema.json")
    assert json.loads(Path("schema.json").read_text()) == schema
