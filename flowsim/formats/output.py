"""The one way out for every file: it is written whole or not at all."""

from __future__ import annotations

import os
import re
import stat
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import BinaryIO

from flowsim.errors import FlowsimError
from flowsim.formats.text import FilePath

_OPEN_STREAM = re.compile(r"/dev/(stdout)|/dev/(stderr)|/(?:dev|proc/self)/fd/(\d+)")


def write_whole(path: FilePath, content: str | bytes) -> None:
    """Text is written as UTF-8."""
    with replacing(path) as stream:
        stream.write(content.encode("utf-8", "backslashreplace") if isinstance(content, str) else content)


@contextmanager
def replacing(path: FilePath) -> Iterator[BinaryIO]:
    """A binary file that takes the place of `path` only if the block succeeds."""
    file = os.fspath(path)
    if os.path.isdir(file) or not os.path.basename(file):
        raise FlowsimError("this is a folder; give the name of a file to write", file=file)
    try:
        with _open_stream(file) or _open_beside(os.path.realpath(file)) as stream:
            yield stream
    except BrokenPipeError:
        raise
    except OSError as error:
        folder = os.path.dirname(file) or "."
        cause = (error.strerror or error) if os.path.isdir(folder) else f'there is no folder "{folder}"'
        raise FlowsimError(f"cannot write this file: {cause}", file=file) from None


def refuse_overwrite(output: FilePath | None, *inputs: FilePath | None) -> None:
    """Raise if `output` is one of the inputs, under any spelling or link. `None` stands for no file."""
    if output is None or not os.path.isfile(output):
        return
    for source in inputs:
        if source is not None and os.path.isfile(source) and os.path.samefile(output, source):
            cause = f'writing here would overwrite the input "{os.fspath(source)}"'
            raise FlowsimError(cause, file=os.fspath(output), hint="Choose another name for the output.")


def _open_stream(file: str) -> BinaryIO | None:
    """Pipes, devices and the streams that the shell opened cannot be replaced, only written to."""
    if named := _OPEN_STREAM.fullmatch(os.path.abspath(file)):
        sys.stdout.flush()
        return open(os.dup(1 if named[1] else 2 if named[2] else int(named[3])), "wb")
    return open(file, "wb") if os.path.exists(file) and not os.path.isfile(file) else None


@contextmanager
def _open_beside(target: str) -> Iterator[BinaryIO]:
    exists = os.path.exists(target)
    if exists and not os.access(target, os.W_OK):
        raise PermissionError("it is read-only")
    draft = os.path.join(os.path.dirname(target), f".flowsim-{os.urandom(6).hex()}.part")
    try:
        with open(draft, "xb") as stream:
            if exists:
                os.chmod(draft, stat.S_IMODE(os.stat(target).st_mode))
            yield stream
        os.replace(draft, target)
    finally:
        with suppress(OSError):
            os.unlink(draft)
