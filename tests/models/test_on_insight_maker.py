"""Each model's portable form gives the same numbers on Insight Maker's engine, where that is at hand."""

import shutil
import subprocess
from pathlib import Path

import pytest

import flowsim
from flowsim.formats.bundled import bundled_file, bundled_files
from tests.support import cli

ENGINE = Path(__file__).parents[3] / "shared" / "tools" / "insightmaker"
SMALLER = {  # that engine would take minutes over the full grids
    "size_structured_fish": {"params": {"Classes": 40}, "dt": 0.25, "length": 60},
    "plaice_fishery": {"params": {"Classes": 40}, "dt": 0.125, "length": 15},
    "host_parasite": {"dt": 1, "length": 150},
}
pytestmark = pytest.mark.skipif(not (ENGINE.exists() and shutil.which("node")), reason="needs Insight Maker's engine")


@pytest.fixture(scope="module", autouse=True)
def installed(tmp_path_factory):
    """The engine installs itself on first use, which two test processes must not do at once."""
    fcntl, folder = pytest.importorskip("fcntl"), tmp_path_factory.getbasetemp().parent
    with (folder / "insightmaker.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        (folder / "empty.json").write_text('{"engine": "SIMULATION_PACKAGE", "elements": []}')
        if subprocess.run([ENGINE, "run", folder / "empty.json"], capture_output=True, timeout=300).returncode:
            pytest.skip("Insight Maker's engine could not be installed")


def assert_same_there(model, file, answer):
    subprocess.run([ENGINE, "run", file, answer], check=True, timeout=300)
    ours = model.run()
    comparison = flowsim.compare(ours, answer, rtol=1e-9, atol=1e-9)
    assert comparison, str(comparison)
    assert len(comparison.series) == len(ours.columns)


@pytest.mark.parametrize("name", [file.stem for file in bundled_files() if file.suffix == ".json"])
def test_the_portable_model(name, tmp_path):
    model = flowsim.load(name).replace(**SMALLER.get(name, {}))
    model.save(tmp_path / "model.json")
    assert cli("convert", tmp_path / "model.json", tmp_path / "portable.json", "--portable").status == 0
    assert_same_there(model, tmp_path / "portable.json", tmp_path / "answer.json")


@pytest.mark.parametrize("name", ["three_age_classes", "three_age_classes_density"])
def test_the_labs_models_need_no_converting(name, tmp_path):
    assert_same_there(flowsim.load(name), bundled_file(name), tmp_path / "answer.json")


def test_a_model_made_from_a_life_table(tmp_path):
    model = flowsim.life_tables("black_robin")[0].to_model(carrying_capacity=500)
    model.save(tmp_path / "robin.json", portable=True)
    assert_same_there(model, tmp_path / "robin.json", tmp_path / "answer.json")
