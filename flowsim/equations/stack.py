"""Room on Python's stack for recursive equations."""

import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

_FRAMES = 12_000  # well within the C stack of any thread
_lock = threading.Lock()
_limits_before: list[int] = []


@contextmanager
def deep_stack() -> Iterator[None]:
    """The limit belongs to the whole process, so the last thread to leave puts it back."""
    with _lock:
        _limits_before.append(sys.getrecursionlimit())
        sys.setrecursionlimit(max(_FRAMES, _limits_before[-1]))
    try:
        yield
    finally:
        with _lock:
            sys.setrecursionlimit(_limits_before.pop())
