"""The errors that a user's input causes, and how they read."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from difflib import get_close_matches
from typing import Any

Span = tuple[int, int]
_EXCERPT_WIDTH = 100


@dataclass(frozen=True)
class Problem:
    """One thing that is wrong, and where."""

    cause: str
    file: str | None = None
    element: str | None = None  # as it is shown: flow "Births"
    time: float | None = None
    equation: str | None = None
    span: Span | None = None
    hint: str | None = None

    def __str__(self) -> str:
        when = None if self.time is None else f"at time {self.time:.12g}"
        where = " ".join(filter(None, [self.element, when]))
        lines = [": ".join(filter(None, [self.file, where, self.cause]))]
        if self.equation and self.span:
            lines += _underline(self.equation, self.span)
        return "\n".join([*lines, self.hint] if self.hint else lines)


class FlowsimError(Exception):
    """Base of every error that the user's input causes. `problems` lists all that were found."""

    def __init__(self, cause: str | Sequence[Problem], **where: Any) -> None:
        self.problems = [Problem(cause, **where)] if isinstance(cause, str) else list(cause)
        super().__init__(self.problems)

    def __str__(self) -> str:
        return "\n\n".join(map(str, self.problems))

    def locate(self, **where: Any) -> FlowsimError:
        """Fill in what the code that raised this could not know; what it did know stays."""
        self.problems[:] = [
            replace(problem, **{key: value for key, value in where.items() if getattr(problem, key) is None})
            for problem in self.problems
        ]
        return self


class EquationError(FlowsimError):
    """An equation cannot be read or evaluated. A model's own `try` block can catch this."""


class LimitError(FlowsimError):
    """The input is past one of the limits in `flowsim.limits`."""


class FlowsimWarning(UserWarning):
    """Something the user should know that does not stop the work."""


def did_you_mean(word: str, choices: Iterable[str], template: str = '"{}"') -> str | None:
    spellings = {choice.lower(): choice for choice in choices}
    close = get_close_matches(word.strip().lower()[:200], spellings, n=1)
    return f"Did you mean {template.format(spellings[close[0]])}?" if close else None


def _underline(text: str, span: Span) -> list[str]:
    start = min(span[0], len(text.rstrip()))
    line_start = text.rfind("\n", 0, start) + 1
    line = text[line_start:].partition("\n")[0].replace("\t", " ").rstrip()
    column = start - line_start
    cut = max(0, column - _EXCERPT_WIDTH // 2) if len(line) > _EXCERPT_WIDTH else 0
    line, column = line[cut : cut + _EXCERPT_WIDTH], column - cut
    width = max(1, min(span[1] - start, len(line) - column))
    return [f"    {line}", f"    {' ' * column}{'^' * width}"]
