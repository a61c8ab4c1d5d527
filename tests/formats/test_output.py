import json
import os
import stat
import subprocess
import sys
from pathlib import Path

import pytest

from flowsim import FlowsimError
from flowsim.formats.output import refuse_overwrite, replacing, write_whole
from tests.support import cli, model_data, variable


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def write_model(*elements, **settings):
    Path("m.json").write_text(json.dumps(model_data(*elements, **settings)))


def contents():
    return {path.name: path.read_bytes() for path in Path().iterdir()}


@pytest.mark.parametrize(("failure", "seen"), [(KeyboardInterrupt, KeyboardInterrupt), (OSError, FlowsimError)])
def test_an_interrupted_write_leaves_the_old_file_and_no_other(failure, seen):
    write_whole("out.csv", "old")
    with pytest.raises(seen), replacing("out.csv") as stream:
        stream.write(b"half")
        raise failure
    assert contents() == {"out.csv": b"old"}


def test_a_failed_run_leaves_the_old_results():
    write_model(variable("A", "1 / (Years() - 5)"))
    write_whole("out.csv", "old")
    before = contents()
    assert cli("run", "m.json", "-o", "out.csv").status == 2
    assert contents() == before


def test_a_link_and_the_files_permissions_stay():
    write_whole("real", "old")
    os.chmod("real", 0o600)
    os.symlink("real", "link")
    write_whole("link", "new")
    assert (os.readlink("link"), Path("real").read_text()) == ("real", "new")
    assert stat.S_IMODE(os.stat("real").st_mode) == 0o600


@pytest.mark.parametrize(("path", "message"), [(".", "this is a folder"), ("no/out.csv", 'there is no folder "no"')])
def test_a_bad_place_is_explained(path, message):
    with pytest.raises(FlowsimError, match=message):
        write_whole(path, "")


@pytest.mark.parametrize("link", [os.symlink, os.link])
def test_an_input_is_known_under_another_name(link):
    write_whole("in", "")
    link("in", "out")
    with pytest.raises(FlowsimError, match='would overwrite the input "in"'):
        refuse_overwrite("out", None, "in")


@pytest.mark.parametrize(
    "line",
    [
        "run m.json -o ./m.json",
        "convert m.json m.json --portable",
        "compare m.json data.svg --plot data.svg",
        "sweep m.json --vary A=1,2 -o m.json",
        "sweep m.json --sets sets.csv -o sets.csv",
        "fit m.json data.svg --vary A=0:2 --save-scenario m.json",
        "fit m.json data.svg --vary A=0:2 --plot data.svg",
        "lifetable data.svg --plot data.svg",
    ],
)
def test_no_command_overwrites_its_input(line):
    write_model(variable("A", 1))
    write_whole("data.svg", "Time,A\n0,1\n1,1\n")
    write_whole("sets.csv", "A\n1\n")
    before, outcome = contents(), cli(*line.split())
    assert (outcome.status, contents()) == (2, before)
    assert "would overwrite the input" in outcome.err


def test_a_closed_pipe_is_quiet():
    write_model(variable("A", "Years()"), length=30_000)
    command = [sys.executable, "-m", "flowsim", "run", "m.json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        assert process.stdout.readline() == b"Time,A\n"
        process.stdout.close()
        assert process.stderr.read() == b""


def test_names_and_texts_are_not_formulas_in_csv():
    write_model(variable("=1+1", '"@SUM(A1)"'), variable("B", -1), length=1)
    assert cli("run", "m.json").out.splitlines()[:2] == ["Time,'=1+1,B", "0,'@SUM(A1),-1"]


@pytest.mark.parametrize("line", ["check bad.json", "compare m.json data.csv", "analyze m.json"])
def test_escape_codes_do_not_reach_the_terminal(line):
    name = "\x1b[2JA\x07"
    Path("bad.json").write_text(json.dumps(model_data(variable(name, "1 +"))))
    write_model({"type": "STOCK", "name": name})
    write_whole("data.csv", f"Time,{name}\n0,0\n")
    outcome = cli(*line.split())
    shown = outcome.out + outcome.err
    assert "\\x1b" in shown and "\x1b" not in shown and "\x07" not in shown
