from itertools import combinations
from xml.etree import ElementTree

import pytest

import flowsim
from flowsim.formats.bundled import bundled_files
from tests.support import cli, flow, model, stock, variable


def overlap(a, b):
    return all(a[at] < b[at] + b[size] and b[at] < a[at] + a[size] for at, size in (("x", "width"), ("y", "height")))


def collisions(scene):
    boxes = [(node["name"], node["box"]) for node in scene["nodes"]]
    boxes += [(pipe["name"], pipe["label"]) for pipe in scene["flows"]]
    return [(one, other) for (one, a), (other, b) in combinations(boxes, 2) if overlap(a, b)]


@pytest.mark.parametrize("name", [file.stem for file in bundled_files() if file.suffix == ".json"])
def test_no_labels_collide(name):
    assert not collisions(flowsim.load(name).diagram(auto_layout=True).to_dict())


def test_the_files_places_are_kept_unless_they_collide():
    places = {"right": [600, 0], "left": [0, 0], "also left": [5, 5], "below": [300, 400]}
    scene = model(*({**stock(name), "display": {"coordinates": at}} for name, at in places.items())).diagram().to_dict()
    boxes = {node["name"]: node["box"] for node in scene["nodes"]}
    assert boxes["left"]["x"] < boxes["below"]["x"] < boxes["right"]["x"]
    assert boxes["below"]["y"] > boxes["right"]["y"] + 300
    assert not collisions(scene)


def test_a_link_has_the_sign_of_its_derivative():
    tank = model(stock("S", 9), variable("k", 2), variable("lag", 4), flow("out", "[k] * [S] / [lag]", "S"))
    signs = {link["from"]: link["polarity"] for link in tank.diagram().to_dict()["links"]}
    assert signs == {"S": 1, "k": 1, "lag": -1}


def test_names_stay_text_in_an_svg(tmp_path):
    model(stock("<script>$\\frac$")).save(tmp_path / "odd.json")
    assert cli("diagram", tmp_path / "odd.json", "-o", tmp_path / "odd.svg").status == 0
    assert not [node for node in ElementTree.parse(tmp_path / "odd.svg").iter() if node.tag.endswith("script")]
