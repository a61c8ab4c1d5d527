"""Every page of the manual runs from top to bottom in an empty folder.

A block with `title="name"` is written as that file. `sh` and `python` blocks are run; a command that ends with
`# exits N` must give that status. `text` and `console` blocks are only shown.
"""

import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

from docs.reference import PAGE, reference
from flowsim import limits
from tests.support import cli

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r'^```(\w*)(?: title="([^"]+)")?\n(.*?)^```$', re.MULTILINE | re.DOTALL)
LINK = re.compile(r"\]\((?!https?:)([^)#\s]*)(?:#([^)]+))?\)")


def run_command(line):
    expected = int(found[1]) if (found := re.search(r"# exits (\d+)$", line)) else 0
    words = shlex.split(line, comments=True)
    if words[0] == "flowsim" and not {"|", ">", "&&"} & set(words):
        outcome = cli(*words[1:])  # in this process, which saves importing the libraries each time
        status, messages = outcome.status, outcome.err
    else:
        script = f"set -o pipefail; PATH={shlex.quote(str(Path(sys.executable).parent))}:$PATH; {line}"
        done = subprocess.run(["bash", "-c", script], capture_output=True, text=True, timeout=300)
        status, messages = done.returncode, done.stderr
    assert status == expected, f"{line}\n{messages}"


def run_page(page):
    names = {"__name__": "manual"}
    for language, title, text in BLOCK.findall(page.read_text("utf-8")):
        if title:
            Path(title).write_text(text, "utf-8")
        elif language == "python":
            exec(compile(text, page.name, "exec"), names)
        elif language == "sh":
            for line in text.replace("\\\n", " ").splitlines():
                if line.strip() and not line.startswith("#"):
                    run_command(line)
        else:
            assert language in ("text", "console", "json", "csv"), "say what the block is, so that it is run or not"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_the_page_runs(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run_page(page)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_the_links_lead_somewhere(page):
    prose = re.sub(r"`[^`\n]*`", "", BLOCK.sub("", page.read_text("utf-8")))
    for path, anchor in LINK.findall(prose):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]


def test_the_function_reference_is_up_to_date():
    assert PAGE.read_text("utf-8") == reference(), "run: python -m docs.reference"


def test_every_limit_is_stated():
    page = (ROOT / "docs" / "limits.md").read_text("utf-8")
    for limit in vars(limits).values():
        if isinstance(limit, limits.Limit):
            assert f"| `{limit.name}` | {limit.default:,} |" in page
