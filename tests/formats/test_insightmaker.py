import pytest

import flowsim
from flowsim import FlowsimError, FlowsimWarning
from flowsim.formats.models import parse_model
from tests.support import flow, model, stock, variable


def cell(tag, identifier, name="", parent=1, ends=(), at=(0, 0), **attributes):
    stated = "".join(f' {key}="{value}"' for key, value in attributes.items())
    arrow = "".join(f' {key}="{end}"' for key, end in zip(("source", "target"), ends, strict=False) if end)
    box = f'<mxGeometry x="{at[0]}" y="{at[1]}" width="100" height="40" as="geometry"/>'
    return f'<{tag} id="{identifier}" name="{name}"{stated}><mxCell parent="{parent}"{arrow}>{box}</mxCell></{tag}>'


def xml(*cells, root="InsightMakerModel", **settings):
    usual = {"Version": 39, "TimeStart": 0, "TimeLength": 2, "TimeStep": 1, "TimeUnits": "Years"}
    return "\n".join([f"<{root}><root>", cell("Setting", 2, **usual | settings), *cells, f"</root></{root}>"])


HARES = cell("Stock", 3, "Hares", InitialValue=8)
LOSS = cell("Flow", 4, "Loss", ends=(3,), FlowRate="[Hares] / 2")


@pytest.fixture
def load(tmp_path):
    def from_text(text):
        (tmp_path / "m.InsightMaker").write_text(text, "utf-8")
        return flowsim.load(tmp_path / "m.InsightMaker")

    return from_text


@pytest.fixture
def there_and_back(tmp_path):
    def convert(original, suffix):
        notes = original.save(tmp_path / f"copy{suffix}")
        return flowsim.load(tmp_path / f"copy{suffix}"), notes

    return convert


@pytest.mark.parametrize("root", ["InsightMakerModel", "insightmakermodel", "mxGraphModel"])
def test_every_spelling_of_the_root(root, load):
    assert load(xml(HARES, LOSS, root=root)).run()["Hares"].tolist() == [8, 4, 2]


def test_an_exporters_header_need_not_be_xml(load):
    header = '<header>model_title="Hares & <lynx>", model_id="1"</header>\\n<root>\\n'
    assert load(xml(HARES).replace("<root>", header)).name == "Hares & <lynx>"
    assert load(xml(HARES).replace("<root>", header.replace("&", "&amp;"))).name == "Hares & <lynx>"


def test_backslash_n_is_a_line_break_only_in_old_files(load):
    assert load(xml(cell("Variable", 3, "A", Equation=r"x &lt;- 2\nx * 3"), Version=38)).run()["A"][0] == 6
    assert load(xml(cell("Variable", 3, "A", Equation=r"'a\nb'.Length()"), Version=39)).run()["A"][0] == 4


def test_a_ghost_stands_for_its_source(load):
    cells = HARES, cell("Ghost", 5, "Hares", Source=3), cell("Flow", 4, "Loss", ends=(5,), FlowRate=1)
    assert load(xml(*cells)).run()["Hares"].tolist() == [8, 7, 6]


NAMESAKES = cell("Variable", 3, "Rate", Equation=1), cell("Variable", 4, "Rate", Equation=2)
READER = cell("Variable", 5, "Tenfold", Equation="10 * [rate]")


def test_links_decide_between_repeated_names(load, there_and_back):
    original = load(xml(*NAMESAKES, READER, cell("Link", 6, ends=(4, 5))))
    for one in (original, there_and_back(original, ".json")[0], there_and_back(original, ".InsightMaker")[0]):
        assert {name: values[0] for name, values in one.run().items()} == {"Rate": 1, "Rate (2)": 2, "Tenfold": 20}


def test_macros_and_custom_units(load):
    settings = {"Macros": "twice(x) &lt;- 2 * x", "Units": "Bucket&lt;&gt;10&lt;&gt;Liters"}
    water = cell("Variable", 3, "Water", Equation="twice({3 Bucket})", Units="Liters")
    assert load(xml(water, **settings)).run()["Water"][0] == pytest.approx(60)


@pytest.mark.parametrize("points", [{"Data": "0,10; 2,30"}, {"Inputs": "0,2", "Outputs": "10,30"}])
def test_converters_old_and_new(points, load):
    converter = cell("Converter", 3, "C", Source="Time", Interpolation="Linear", **points)
    assert load(xml(converter)).run()["C"].tolist() == [10, 20, 30]


def test_positions_in_a_folder_are_measured_from_the_page():
    document = parse_model(xml(cell("Folder", 5, "Wood", at=(100, 200)), cell("Stock", 3, "A", parent=5, at=(1, 2))))
    assert (document.elements[0].display.coordinates, document.folders[0].elements) == ((101, 202), ("A",))


def test_a_switch_that_insight_maker_ignores_gets_a_warning():
    with pytest.warns(FlowsimWarning, match='NonNegative="TRUE" is ignored'):
        document = parse_model(xml(cell("Stock", 3, "A", NonNegative="TRUE")))
    assert not document.elements[0].behavior.non_negative


LAUGHS = "".join(f'<!ENTITY a{n + 1} "{f"&a{n};" * 10}">' for n in range(12))
REFUSED = {
    "line 3, column 22: this is not valid XML": xml(cell("Stock", 3, "a<b")),
    "declares a document type or entities": f'<!DOCTYPE a [<!ENTITY a0 "ha">{LAUGHS}]>' + xml(Macros="&a12;"),
    "has no <Setting>": "<InsightMakerModel><root/></InsightMakerModel>",
    "settings: there is no TimeStep": xml(TimeStep=""),
    '"time_step" must be greater than zero': xml(TimeStep=-1),
    'agent population "Herd": agent populations are not supported': xml(cell("Agents", 3, "Herd")),
    'its id "3" is also that of the stock "Hares"': xml(HARES, cell("Variable", 3, "B")),
    "several elements are named .rate., and none is linked": xml(*NAMESAKES, READER),
    'converter "C": this converter has no input source': xml(cell("Converter", 3, "C", Source=9, Data="0,1")),
    'the data point "0,5,1" is not two numbers': xml(cell("Converter", 3, "C", Source="Time", Data="0,5,1")),
    "this folder is inside itself": xml(cell("Folder", 3, "F", parent=3)),
    "levels of nesting": xml(*(cell("Folder", n + 3, f"F{n}", parent=n + 2) for n in range(300))),
}


@pytest.mark.parametrize("message", REFUSED)
def test_bad_files_are_refused_with_the_cause(message):
    with pytest.raises(FlowsimError, match=f"m.InsightMaker: .*{message}"):
        parse_model(REFUSED[message], "m.InsightMaker")


def test_what_only_insight_maker_uses_survives_modeljson(load, there_and_back, tmp_path):
    hares = cell("Stock", 3, "Hares", at=(7, 9), Note="Wild", Image="Rabbit", ShowSlider="true", SliderMax=50)
    display = cell("Display", 6, "Chart", Type="Histogram", Primitives=3)
    as_json, _ = there_and_back(load(xml(hares, cell("Text", 5, "Read me"), display)), ".json")
    there_and_back(as_json, ".InsightMaker")
    written = (tmp_path / "copy.InsightMaker").read_text("utf-8")
    kept = ['Note="Wild"', 'Image="Rabbit"', 'SliderMax="50"', 'x="7" y="9"', 'name="Read me"', 'Type="Histogram"']
    assert [part for part in kept if part not in written] == []


def test_line_breaks_backslashes_and_digits_survive_xml(there_and_back):
    original = model(variable("A <&>", "t <- 'a\\nb'\n\tt.Length()"), variable("B", 0.1 + 0.2), variable("C", 1e-300))
    copy, notes = there_and_back(original, ".InsightMaker")
    assert ([values[0] for _, values in copy.run().items()], notes) == ([4, 0.1 + 0.2, 1e-300], [])


def test_flows_in_a_folder_keep_their_order_of_service(there_and_back):
    elements = [stock("Cake", 1, non_negative=True), stock("A"), stock("B")]
    elements += [flow("First", 1, "Cake", "A"), flow("Second", 1, "Cake", "B")]
    original = model(*elements, _folders=[{"name": "Table", "elements": ["First", "Second"]}])
    assert there_and_back(original, ".InsightMaker")[0].run()["A"][1] == 1
    apart = model(*elements, _folders=[{"name": "Table", "elements": ["First"]}])
    assert "may serve them in another order" in there_and_back(apart, ".InsightMaker")[1][0]
