"""Which of a table's columns holds the times."""

from __future__ import annotations

import re
from collections.abc import Sequence

from flowsim.errors import FlowsimError, did_you_mean
from flowsim.model import name_key

_TIME_HEADINGS = (  # the surest last
    "(?:year|month|week|day|hour|minute|second|generation|step|jahr|année|año)s?",
    "t|times|time ?step|zeit|temps|tiempo|tempo|tijd|время|时间|時間|시간",
    "time",
)
_TIME_PATTERNS = [
    re.compile(rf"(?:# ?)?(?:{words})(?: ?[(\[].*[)\]]|(?:[ _/]|, | in )[a-z]*s)?") for words in _TIME_HEADINGS
]


def time_rank(heading: str, wanted: str | None) -> int:
    """How sure it is that this heads the times; 0 if it does not."""
    key = name_key(heading)
    if wanted is not None:
        return key == name_key(wanted)
    ranks = [rank for rank, pattern in enumerate(_TIME_PATTERNS, 1) if pattern.fullmatch(key)]
    return max(ranks, default=0) + (key == "time")


def find_time_column(headings: Sequence[str], wanted: str | None, file: str) -> int:
    """Of columns with the same heading the first counts, since a model may have an element named Time."""
    ranks = [time_rank(heading, wanted) for heading in headings]
    if not (best := max(ranks)):
        hint = did_you_mean(wanted, headings) if wanted else 'Head it "Time", or name it with --time-column.'
        raise FlowsimError(f"there is no time column among {_listed(headings)}", file=file, hint=hint)
    rivals = [heading for heading, rank in zip(headings, ranks, strict=True) if rank == best]
    if len(set(map(name_key, rivals))) > 1:
        cause = f"the times could be any of {_listed(rivals)}"
        raise FlowsimError(cause, file=file, hint="Choose one with --time-column.")
    return ranks.index(best)


def _listed(headings: Sequence[str]) -> str:
    return ", ".join(f'"{heading[:40]}"' for heading in headings[:8] if heading)
