import json
import subprocess
import sys

import pytest

import flowsim
from tests.support import cli, flow, model_data, stock, variable


@pytest.fixture
def path(tmp_path):
    elements = stock("N", 1), variable("a = b", 1), flow("Births", "[a = b] * [N]", target="N")
    (tmp_path / "m.json").write_text(json.dumps(model_data(*elements, length=2)))
    return tmp_path / "m.json"


def test_a_pipe_gets_csv(path):
    assert cli("run", path).out.splitlines() == ["Time,N,a = b,Births", "0,1,1,1", "1,2,1,2", "2,4,1,4"]


def test_the_flags(path):
    flags = "--start 10 --length 2 --dt 0.5 --save-every 1 --method discrete --only n --seed 1 --backend native"
    assert cli("run", path, "--set", "a = b=2", *flags.split(), "-o", path.with_name("out.json")).status == 0
    assert json.loads(path.with_name("out.json").read_text()) == {"time": [10, 11, 12], "series": {"N": [1, 9, 81]}}


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--set", "N"], "NAME=VALUE"),
        (["-o", "out.xlsx"], "no results format"),
        (["--plot", "out.gif"], "gif"),
        (["--log"], "--plot"),
        (["--dt", "-1"], "above 0"),
        (["--dt", "fast"], "--dt"),
    ],
)
def test_bad_flags(path, flags, message):
    outcome = cli("run", path, *flags)
    assert (outcome.status, outcome.out) == (2, "")
    assert message in outcome.err


def test_the_version():
    assert cli("--version").out == f"flowsim {flowsim.__version__}\n"


def libraries_loaded_by(*arguments):
    command = [sys.executable, "-X", "importtime", "-m", "flowsim", *arguments]
    log = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    return {line.rpartition("|")[2].strip().partition(".")[0] for line in log.splitlines()}


def test_help_loads_no_heavy_library():
    loaded = libraries_loaded_by("--help")
    assert "typer" in loaded
    assert not loaded & {"numpy", "sympy", "matplotlib", "pydantic", "networkx"}


def test_a_run_loads_only_what_it_needs():
    loaded = libraries_loaded_by("run", "three_age_classes")
    assert "numpy" in loaded
    assert not loaded & {"matplotlib", "scipy", "pandas", "openpyxl", "rich", "sympy", "llvmlite"}


def test_a_longer_run_is_compiled():
    assert "llvmlite" in libraries_loaded_by("run", "three_age_classes", "--length", "5000", "--only", "Total")
