import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from tests.support import cli, flow, model_data, stock, variable

RATE = variable("Rate", 1) | {"display": {"interactive": True, "interactive_min": 0, "interactive_max": 3}}
GROWTH = model_data(stock("N", 1), RATE, flow("Births", "[N] * [Rate]", target="N"), length=2)
PROGRAM = [sys.executable, "-m", "flowsim", "sweep", "growth.json"]
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="uses a pseudo-terminal, signals or /proc")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("growth.json").write_text(json.dumps(GROWTH))


def sweep(*arguments):
    return cli("sweep", "growth.json", *arguments)


def last(*arguments):
    outcome = sweep("--only", "N", "--save", "last", *arguments)
    assert outcome.status == 0, outcome.err
    return outcome.out.splitlines()


def test_a_grid_is_every_combination():
    assert last("--vary", "rate=0:1:0.5", "--vary", "N=4,8") == [
        "Run,Rate,N (initial),Time,N",
        *("0,0,4,2,4", "1,0,8,2,8", "2,0.5,4,2,9", "3,0.5,8,2,18", "4,1,4,2,16", "5,1,8,2,32"),
    ]


def test_a_name_alone_steps_along_its_slider():
    assert [line.split(",")[1] for line in last("--vary", "Rate")[1:5]] == ["0", "0.3", "0.6", "0.9"]
    assert sorted(int(float(line.split(",")[1])) for line in last("--vary", "Rate", "--samples", 3)[1:]) == [0, 1, 2]


def test_sets_as_a_spreadsheet_saves_them_combine_with_a_grid():
    Path("sets.csv").write_text("Run;Source; rate \r\n1;Smith;0,5\r\n2;Jones;2\r\n", encoding="utf-16")
    assert last("--sets", "sets.csv", "--vary", "N=4,8")[1:] == [
        "0,0.5,4,2,9",
        "1,0.5,8,2,18",
        "2,2,4,2,36",
        "3,2,8,2,72",
    ]
    assert '"Source" names no element' in sweep("--sets", "sets.csv").err


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ("N,Rat\n1,2\n", 'sets.csv: there is no element named "Rat"'),
        ("N,Rate\n1,2\n3,\n", 'line 3, column 2 ("Rate"): this cell is empty'),
        ("N,Rate\n1,2\n3,high\n4,5\n", 'line 3, column 2 ("Rate"): "high" is not a number'),
        ("Run\n1\n", "no column is headed"),
    ],
)
def test_a_faulty_table_is_refused(table, cause):
    Path("sets.csv").write_text(table)
    outcome = sweep("--sets", "sets.csv")
    assert (outcome.status, outcome.out) == (2, "")
    assert cause in outcome.err


def test_an_unseeded_sample_says_how_to_repeat_it():
    arguments = ["--vary", "Rate=normal(1,0.1)", "--samples", 4, "--replicates", 2]
    first = sweep(*arguments)
    assert first.out.startswith("Run,Rate,Seed,Time,N,Births\n")
    assert sweep(*arguments, *first.err.split()[-2:]).out == first.out != sweep(*arguments).out


def test_quantiles_give_a_table_like_one_runs():
    outcome = sweep("--vary", "N=0:100:1", "--only", "N", "--quantiles", "0.025,0.5")
    assert outcome.out.splitlines() == ["Time,N 2.5%,N 50%", "0,2.5,50", "1,5,100", "2,10,200"]


def test_failures_go_to_standard_error_and_into_json():
    outcome = sweep("--vary", "Rate=0,1", "--set", "Births=1/[Rate]", "--json")
    data = json.loads(outcome.out)
    assert (outcome.status, data["series"]["N"]) == (0, [[None] * 3, [1, 2, 3]])
    assert [failure["run"] for failure in data["failures"]] == [0]
    assert f"run 0 (Rate=0): {data['failures'][0]['cause']}" in outcome.err


def test_a_plot_and_a_file_come_from_the_same_runs():
    assert sweep("--vary", "Rate=1,2", "--plot", "runs.svg", "-o", "runs.csv").status == 0
    assert "Rate = 2" in Path("runs.svg").read_text()
    assert Path("runs.csv").read_text() == sweep("--vary", "Rate=1,2").out


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ([], "nothing to sweep"),
        (["--vary", "Rate=1", "--vary", "rate=2"], "twice"),
        (["--vary", "N"], "no slider"),
        (["--vary", "Rate="], "NAME=VALUE"),
        (["--vary", "Rate=1;2"], 'cannot vary "Rate": "1;2" is not a number'),
        (["--vary", "Rate=1", "--quantiles", "5,x"], "from 0 to 1"),
        (["--vary", "Rate=1", "--kind", "fan"], "Add --plot"),
        (["--vary", "Rate=1", "--plot", "a.png", "--kind", "fans"], 'Did you mean "fan"'),
        (["--vary", "Rate=1", "-o", "a.xls"], "no results format"),
        (["--vary", "Rate=1", "-o", "growth.json"], "overwrite the input"),
        (["--sets", "old.csv", "-o", "old.csv"], "overwrite the input"),
        (["--vary", "Rate=1", "--scheduler", ""], "address is empty"),
        (["--vary", "Rate=0", "--set", "Births=1/[Rate]", "-o", "old.csv"], "every run failed"),
    ],
)
def test_bad_requests_leave_files_alone(arguments, cause):
    Path("old.csv").write_text("Rate\n1\n")
    outcome = sweep(*arguments)
    assert (outcome.status, outcome.out) == (2, "")
    assert cause in outcome.err
    assert (sorted(os.listdir()), Path("old.csv").read_text()) == (["growth.json", "old.csv"], "Rate\n1\n")


@on_linux
@pytest.mark.parametrize("backend", ["auto", "interpreter"])
def test_long_work_shows_a_bar_and_ctrl_c_leaves_the_old_file(backend):
    Path("old.csv").write_text("old")
    ours, theirs = os.openpty()
    arguments = [
        "--vary",
        "Rate=-1:0:0.0001",
        "--length",
        "1e8",
        "--save",
        "last",
        "--backend",
        backend,
        "-o",
        "old.csv",
    ]
    with subprocess.Popen(PROGRAM + arguments, stderr=theirs, env=os.environ | {"TERM": "xterm"}) as process:
        os.close(theirs)
        try:
            shown = b""
            while b"10,001 runs" not in shown:
                shown += os.read(ours, 1000)
            process.send_signal(signal.SIGINT)
            began = time.monotonic()
            assert process.wait(20) == 130
            assert time.monotonic() - began < 3  # under a second, but test machines are busy
        finally:
            process.kill()
            os.close(ours)
    assert (sorted(os.listdir()), Path("old.csv").read_text()) == (["growth.json", "old.csv"], "old")
