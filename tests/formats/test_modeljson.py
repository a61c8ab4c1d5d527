import copy
import json

import pytest

import flowsim
from flowsim import FlowsimError, FlowsimWarning
from flowsim.formats.modeljson.writer import to_text
from flowsim.formats.models import parse_model, validate_document
from tests.support import flow, model_data, stock, variable


def converter(**behavior):
    return {"type": "CONVERTER", "name": "C", "behavior": {"data": [[0, 1]], **behavior}}


def problems(data):
    with pytest.raises(FlowsimError) as refusal:
        validate_document(data, "m.json")
    return [str(problem) for problem in refusal.value.problems]


def test_absent_settings_are_the_formats_defaults():
    settings = validate_document({"elements": []}).simulation.model_dump(exclude={"save_every"})
    assert list(settings.values()) == ["RK4", 0, 10, 1, "YEARS"]


def test_case_spaces_and_numbers_as_text_make_no_difference():
    data = {
        "simulation": {"algorithm": " euler", "time_start": "−1", "time_length": " 2 ", "time_units": "Day"},
        "elements": [
            {"type": "stock ", "name": " Wild hares ", "behavior": {"initial_value": "3", "non_negative": "TRUE"}},
            {"type": "Flow", "name": 2, "from": "wild  HARES", "to": "", "behavior": {"value": 2}},
        ],
    }
    before = copy.deepcopy(data)
    result = flowsim.Model(data).run()
    assert (result.time.tolist(), result.columns[0]) == ([-1, 0, 1], "Wild hares")
    assert result["Wild hares"].tolist() == [3, 1, 0]
    assert data == before


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"elements": [\n  {"type": "STOCK"},\n]}', r"line [23], column \d+.*no comma after the last"),
        ('{"elements": [\n  {"type" "STOCK"}]}', "line 2, column 11.*expected a colon"),
        ('{"elements": [', "ends too early"),
        ("{'elements': []}", "straight double quotes"),
        ('// hares\n{"elements": []}', "no comments"),
        ('{"elements": [],\n "elements": []}', 'line 2, column 2: the key "elements" is repeated'),
        ('{"elements": [], "_a": NaN}', "column 24: NaN is not a number"),
        ('{"elements": [], "_a": 1e999}', "1e999 is not a number"),
        ('{"elements": [], "name": "\\ud800"}', "half a character"),
        ('{"element": []}', 'Did you mean "elements"'),
        pytest.param('{"elements": ' + "[" * 50_000 + "]" * 50_000 + "}", "levels of nesting", id="nested"),
    ],
)
def test_broken_json_gets_its_place_and_cause(text, message):
    with pytest.raises(FlowsimError, match=f"(?s)m.json: .*{message}"):
        parse_model(text, "m.json")


@pytest.mark.parametrize(
    ("element", "words"),
    [
        (stock("B", non_negativ=True), ['stock "B": unknown key "non_negativ"', 'Did you mean "non_negative"?']),
        ({"type": "STOCK", "name": "B", "initial_value": 1}, ['It belongs inside "behavior"']),
        ({"type": "STOK", "name": "B"}, ['Did you mean "STOCK"?']),
        ({"name": "B"}, ['there is no "type"']),
        ({"type": "POPULATION", "name": "B"}, ["agent populations are not supported"]),
        (variable(" HARES", 1), ['already a stock "Hares"']),
        (variable("B", [1, 2]), ['variable "B": "value" must be a number or an equation', "{1, 2, 3}"]),
        (stock("B", _max="1,5"), ['"_max" must be a number, not "1,5"', "decimals with a point"]),
        (stock("B", _max=True), ['"_max" must be a number']),
        (flow("B", 1, source="Hare"), ['"from" names "Hare"', 'Did you mean "Hares"?']),
        (flow("B", 1, target="B"), ['names the flow "B", but it must name a stock']),
        (converter(data=[]), ["a converter needs data"]),
        (converter(data=[[1, 2, 3]]), ["a list of pairs of numbers"]),
        (converter(input_element="Hares"), ['"input_element" is given without "input"']),
        (converter(interpolation="cubic"), ["NONE, LINEAR"]),
    ],
)
def test_a_bad_element_is_named_with_the_cause(element, words):
    (problem,) = problems(model_data(stock("Hares"), element))
    assert problem.startswith("m.json: ")
    assert all(word in problem for word in words), problem


def test_all_problems_come_at_once_in_the_files_order():
    found = problems(model_data(variable("A", []), stock("B", size=1), variable("C", {}), dt=0))
    assert [problem.split(": ")[1] for problem in found] == ['variable "A"', 'stock "B"', 'variable "C"', "simulation"]


def test_endless_faults_get_a_short_report():
    assert len(problems(model_data(converter(data=["x"] * 5000)))) == 1
    assert problems(model_data(*[{}] * 5000))[100:] == ["m.json: and more problems"]


@pytest.mark.parametrize("extra", [{"elements": [{}] * 201}, {"_mine": dict.fromkeys(map(str, range(201)))}])
def test_long_lists_and_objects_meet_the_limit(extra, monkeypatch):
    monkeypatch.setenv("FLOWSIM_MAX_ELEMENTS", "200")
    with pytest.raises(FlowsimError, match="FLOWSIM_MAX_ELEMENTS"):
        parse_model(json.dumps({"elements": []} | extra))


def test_folders_and_scenarios_are_checked():
    folders = [{"name": "F", "elements": ["F"]}]
    scenarios = [{"name": "S", "values": {"A": 1, "a": 2}}, {"name": "s"}]
    found = problems(model_data(stock("A"), _folders=folders, scenarios=scenarios))
    assert [problem.partition("\n")[0] for problem in found] == [
        'm.json: folder "F": this folder is inside itself',
        'm.json: scenario "S": "values" gives "A" twice',
        'm.json: scenario "s": this name is repeated',
    ]


@pytest.mark.parametrize(
    ("element", "message"),
    [
        (stock("A", _nxet=1), 'Did you mean "_next"'),
        (variable("A", None), '"value" is null'),
        (converter(data=[[1, 0], [0, 1]]), "do not rise"),
    ],
)
def test_what_may_be_a_slip_gets_a_warning(element, message):
    with pytest.warns(FlowsimWarning, match=message):
        validate_document(model_data(element))


def test_other_programs_extensions_are_kept():
    text = to_text(validate_document(model_data(stock("A") | {"_colour": [1, {"a": None}]}, _by="x")))
    assert (json.loads(text)["_by"], json.loads(text)["elements"][0]["_colour"]) == ("x", [1, {"a": None}])


def test_false_is_not_written_as_the_default_zero():
    written = json.loads(to_text(validate_document(model_data(variable("A", False)))))
    assert written["elements"][0]["behavior"]["value"] is False


def test_a_converter_is_written_with_the_link_that_insight_maker_needs():
    document = validate_document(model_data(stock("A"), converter(input="ELEMENT", input_element="a")))
    assert json.loads(to_text(document))["elements"][2:] == [{"type": "LINK", "from": "A", "to": "C"}]
