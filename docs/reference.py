"""Writes functions.md from the table of built-in functions: python -m docs.reference"""

from pathlib import Path

from flowsim.equations.functions import BUILTINS, GROUPS, METHODS

PAGE = Path(__file__).parent / "functions.md"
OPENING = """# Functions

<!-- Written by `python -m docs.reference`. Edit the functions' docstrings instead. -->

Names match in any letter case. `x?` is optional, `x=1` has a default, and `x…` takes any number of values. A function
marked † may also follow its first argument, as in `v.Sum()`.
[Equations](equations.md) has the rest of the language.
"""


def reference() -> str:
    entries = dict.fromkeys(entry for table in (BUILTINS, *METHODS.values()) for entry in table.values())
    sections = [OPENING]
    for group in GROUPS:
        own = [entry for entry in entries if entry.body.__module__ == group.__name__]
        rows = (f"| `{entry.usage}`{' †' * (entry.written == 'either')} | {entry.help} |\n" for entry in own)
        sections.append(f"## {group.__doc__}\n\n| function | gives |\n| --- | --- |\n{''.join(rows)}")
    return "\n".join(sections)


if __name__ == "__main__":
    PAGE.write_text(reference(), "utf-8")
