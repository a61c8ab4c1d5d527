"""Redraws the manual's pictures from the commands on its pages: python -m docs.redraw [PAGE…]"""

import contextlib
import io
import re
import sys
import tempfile
from pathlib import Path

from PIL import Image

from tests.test_docs import PAGES, ROOT, run_page

WIDEST = 1100
MOST_BYTES = 40_000


def shrunk(path: Path) -> bytes:
    """The picture at a page's width, with as many colours as its size allows."""
    picture = Image.open(path).convert("RGB")
    width = min(WIDEST, picture.width * 2 // 3)
    picture = picture.resize((width, picture.height * width // picture.width), Image.Resampling.HAMMING)
    for colours in (256, 128, 96, 64, 48, 32):
        file = io.BytesIO()
        picture.quantize(colours, Image.Quantize.MAXCOVERAGE, kmeans=1).save(file, "png", optimize=True)
        if file.tell() <= MOST_BYTES:
            break
    return file.getvalue()


def redraw(page: Path) -> None:
    """Each picture that the page both draws and shows."""
    shown = re.findall(r"\]\(images/([^)]+\.png)\)", page.read_text("utf-8"))
    if not shown:
        return
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        run_page(page)
        for drawn in filter(Path.exists, map(Path, shown)):
            size = (ROOT / "docs" / "images" / drawn).write_bytes(shrunk(drawn))
            print(f"{page.name}: {drawn}, {size / 1000:.0f} kB")


if __name__ == "__main__":
    for page in PAGES:
        if page.stem in sys.argv[1:] or not sys.argv[1:]:
            redraw(page)
