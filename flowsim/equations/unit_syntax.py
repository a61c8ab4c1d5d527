"""Reads units as they are written: `kilogram * meter per second squared`."""

from __future__ import annotations

from flowsim import limits
from flowsim.equations.lexer import NAME, NUMBER, Cursor

Powers = dict[str, float]

_HINT = "Units are names joined by *, /, per and ^, as in meters/second^2 or 1/year."
_POWER_WORDS = {"squared": 2.0, "cubed": 3.0}


def read_units(cursor: Cursor, closer: str, depth: int = 0) -> Powers:
    """The exponent of each lower-cased name from the cursor up to the token `closer`, which is left unread."""
    powers: Powers = {}
    sign = 1.0
    while True:
        for name, exponent in _factor(cursor, depth).items():
            powers[name] = powers.get(name, 0.0) + sign * exponent
        if cursor.token.kind == closer:
            return powers
        if cursor.token.kind not in ("*", "/", "per"):
            raise cursor.expected(f'"{closer}" after the units' if closer in ")}" else "*, / or per", _HINT)
        sign = 1.0 if cursor.take().kind == "*" else -1.0


def _factor(cursor: Cursor, depth: int) -> Powers:
    sign = 1.0
    # Insight Maker takes any whole number here for the 1 of `1/year`.
    if cursor.token.kind == NUMBER and cursor.token.text.isdigit() and cursor.peek().kind == "/":
        cursor.rewind(cursor.position + 2)
        sign = -1.0
    if cursor.accept("("):
        limits.NESTING.check(depth + 1)
        powers = read_units(cursor, ")", depth + 1)
        cursor.take()
    else:
        words = [cursor.expect(NAME, "the name of a unit", _HINT).text]
        while cursor.token.kind == NAME:
            words.append(cursor.take().text)
        powers = {" ".join(words).lower(): 1.0}
    outer = sign * _exponent(cursor)
    return {name: exponent * outer for name, exponent in powers.items()}


def _exponent(cursor: Cursor) -> float:
    if cursor.token.kind in _POWER_WORDS:
        return _POWER_WORDS[cursor.take().kind]
    if not cursor.accept("^"):
        return 1.0
    sign = -1.0 if cursor.accept("-") else 1.0
    return sign * float(cursor.expect(NUMBER, "a plain number as the unit's power", _HINT).text)
