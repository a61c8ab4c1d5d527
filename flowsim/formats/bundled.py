"""The models and life tables that ship with flowsim."""

from __future__ import annotations

import os
from pathlib import Path

from flowsim.errors import FlowsimError, did_you_mean

_PACKAGE = Path(__file__).resolve().parent.parent
_FOLDERS = (_PACKAGE / "models", _PACKAGE.parent / "models")  # in a wheel, and in a checkout
_HOW_TO_LIST = "`flowsim examples` lists the bundled ones."


def bundled_files() -> list[Path]:
    """Models (.json) and life tables (.csv), in order of name."""
    folder = next((folder for folder in _FOLDERS if folder.is_dir()), _FOLDERS[0])
    return sorted((file for suffix in ("json", "csv") for file in folder.rglob(f"*.{suffix}")), key=lambda f: f.name)


def bundled_file(name: str) -> Path:
    if file := _named(name, ".json"):
        return file
    hint = did_you_mean(name, (file.stem for file in bundled_files())) or _HOW_TO_LIST
    raise FlowsimError(f'there is no bundled example named "{name}"', hint=hint)


def locate(name_or_path: str | os.PathLike[str], suffix: str = ".json") -> Path:
    """The user's own file if there is one, else the bundled file of that name; `suffix` settles a shared name."""
    given = os.fspath(name_or_path)
    if os.path.exists(given) and not os.path.isdir(given):
        return Path(given)
    if file := _named(given, suffix):
        return file
    if os.path.isdir(given):
        raise FlowsimError("this is a folder, not a file", file=given)
    folder, name = os.path.split(given)
    try:
        choices = os.listdir(folder or ".")
    except (OSError, ValueError):
        choices = []
    if folder:
        raise FlowsimError("there is no such file", file=given, hint=did_you_mean(name, choices))
    hint = did_you_mean(name, choices + [file.stem for file in bundled_files()]) or _HOW_TO_LIST
    raise FlowsimError("there is no such file or bundled example", file=given, hint=hint)


def _named(name: str, suffix: str) -> Path | None:
    files = sorted(bundled_files(), key=lambda file: file.suffix != suffix)
    return next((file for file in files if name.strip().lower() in (file.stem.lower(), file.name.lower())), None)
