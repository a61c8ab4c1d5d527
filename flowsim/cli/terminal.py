"""Writing to the terminal. Users' text must not be able to steer it."""

import re
import sys
from typing import TextIO

_CONTROL = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")


def harmless(text: str) -> str:
    """Spell out control characters, escape codes among them."""
    return _CONTROL.sub(lambda match: ascii(match[0])[1:-1], text)


def show(text: str) -> None:
    """Print an answer to standard output."""
    encoding = sys.stdout.encoding or "utf-8"
    print(harmless(text).encode(encoding, "backslashreplace").decode(encoding))


def say(message: str) -> None:
    """Print a message to standard error."""
    print(harmless(message), file=sys.stderr)


def results_stream(as_json: bool) -> tuple[TextIO, str]:
    """Standard output, set to write as a results file does, and the format to write."""
    sys.stdout.reconfigure(encoding="utf-8", errors="backslashreplace", newline="")  # type: ignore[union-attr]
    return sys.stdout, "json" if as_json else "csv"
