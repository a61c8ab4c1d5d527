"""What holds for a model file of either format: how it may be saved, and what is refused before it is read."""

import json
import subprocess
import sys

import pytest

import flowsim
from flowsim import FlowsimError, FlowsimWarning
from flowsim.formats.models import read_model
from tests.support import flow, model, stock

SAVED = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 without a mark": lambda text: text.encode("utf-16-be"),
    "UTF-32": lambda text: text.encode("utf-32"),
    "Windows line ends": lambda text: text.replace("\n", "\r\n").encode(),
    "old Mac line ends": lambda text: text.replace("\n", "\r").encode(),
    "empty lines": lambda text: f"\n\n{text}\n\n\x1a".encode(),
    "fenced": lambda text: f"```text\n{text}```\n".encode(),
}


@pytest.fixture(params=[".json", ".InsightMaker"])
def saved(request, tmp_path):
    def save(name, encode):
        path = tmp_path / f"model{request.param}"
        model(stock(name, 8), flow("Loss", f"x <- [{name}]\nx / 2", source=name), length=3).save(path)
        path.write_bytes(encode(path.read_text("utf-8")))
        return path

    return save


@pytest.mark.parametrize("form", SAVED)
def test_however_it_is_saved_it_runs_the_same(form, saved):
    assert flowsim.load(saved("Été 兎", SAVED[form])).run()["Été 兎"].tolist() == [8, 4, 2, 1]


@pytest.mark.parametrize(("name", "encoding"), [("Lièvres", "cp1252"), ("Численность зайцев в лесу", "cp1251")])
def test_a_guessed_code_page_is_announced(name, encoding, saved):
    with pytest.warns(FlowsimWarning, match=f"read as {encoding}.*--encoding"):
        assert name in flowsim.load(saved(name, lambda text: text.encode(encoding))).run().columns


@pytest.mark.filterwarnings("error::flowsim.FlowsimWarning")
@pytest.mark.parametrize("actual", ["cp1250", "utf-8", "utf-16"])
def test_a_named_encoding_is_for_files_that_are_not_unicode(actual, saved):
    assert "Zając" in flowsim.load(saved("Zając", lambda text: text.encode(actual)), encoding="cp1250").run().columns


def test_a_misspelt_encoding_is_refused(saved):
    with pytest.raises(FlowsimError, match='no text encoding named "cp125"'):
        flowsim.load(saved("Hares", str.encode), encoding="cp125")


def test_the_content_decides_the_format(saved, tmp_path):
    assert read_model(saved("Hares", str.encode).rename(tmp_path / "download.txt")).elements[0].name == "Hares"


def test_the_size_limit_can_be_raised(saved, monkeypatch):
    path = saved("Hares", str.encode)
    monkeypatch.setenv("FLOWSIM_MAX_FILE_BYTES", "100")
    with pytest.raises(FlowsimError, match=r"(?s)limit of 100 bytes.*FLOWSIM_MAX_FILE_BYTES"):
        read_model(path)
    monkeypatch.setenv("FLOWSIM_MAX_FILE_BYTES", "1e6")
    assert read_model(path).elements[0].name == "Hares"


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("m.json", b" \n", "is empty"),
        ("m.json", b"Time,a\n0,1\n", "not a model: it starts with 'Time,a"),
        ("m.json", b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0", "not a text file"),
        ("m.xml", b'<?xml version="1.0"?>\n<xmile version="1.0"></xmile>', "XMILE"),
        ("m.txt", b"{UTF-8}\nHares= INTEG (births, 10)\n", "Vensim"),
        ("m.vmf", b"\x01\0\0\x7f", "Vensim"),
        ("m.xml", b"<html></html>", "XML that starts with <html>"),
    ],
)
def test_other_files_are_refused_by_name(name, content, message, tmp_path):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(FlowsimError, match=f"{name}: .*{message}"):
        flowsim.load(tmp_path / name)


def test_a_missing_file_gets_its_neighbour_suggested(tmp_path):
    (tmp_path / "hares.json").touch()
    with pytest.raises(FlowsimError, match=r'Did you mean "hares\.json"'):
        flowsim.load(tmp_path / "hare.json")


def test_running_json_imports_no_library_for_other_files():
    script = (
        "import json, sys; from flowsim.cli.main import main\n"
        "try: main(['run', 'three_age_classes'])\n"
        "finally: print(json.dumps(list(sys.modules)))"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    unneeded = {"charset_normalizer", "defusedxml", "matplotlib", "openpyxl", "pandas", "rich", "scipy"}
    assert not unneeded & set(json.loads(done.stdout.splitlines()[-1]))
