"""Text

The first character is number 1. Unlike `=`, these tell capitals from small letters.
"""

from __future__ import annotations

import re

from flowsim import limits
from flowsim.equations.functions.arguments import Text
from flowsim.equations.functions.table import builtin
from flowsim.equations.lexer import NUMBER_PATTERN
from flowsim.equations.operators import plain
from flowsim.equations.values import Value, Vector, as_text, joined
from flowsim.equations.work import spend
from flowsim.errors import EquationError

_LEADING_NUMBER = re.compile(rf"[-+]?(?:{NUMBER_PATTERN}|Infinity)")


@builtin("Length", written="method")
def length(text: Text) -> Value:
    """How many characters there are."""
    return float(len(text))


@builtin("Range", written="method")
def range_(text: Text, positions: Value) -> Value:
    """The character at a position, or those at a vector of positions."""

    def character(given: Value) -> str:
        position = float(plain(given, "a position"))
        if not (position.is_integer() and 1 <= position <= len(text)):
            raise EquationError(f"there is no character {as_text(position)} in a text of {len(text)}")
        return text[int(position) - 1]

    return joined(map(character, positions.items), "") if isinstance(positions, Vector) else character(positions)


@builtin("Split", written="method")
def split(text: Text, separator: Text) -> Value:
    """A vector of the parts between separators. An empty separator gives the characters."""
    parts = text.count(separator) + 1
    limits.VECTOR_LENGTH.check(parts)
    spend(2 * parts)
    return Vector([*(text.split(separator) if separator else text)])


@builtin("Join", written="method")
def join(vector: Vector, separator: Text) -> Value:
    """One text of the items, with the separator between them."""
    return joined(map(as_text, vector.items), separator)


@builtin("IndexOf", written="method")
def index_of(text: Text, part: Text) -> Value:
    """Where the part first starts, or 0 if it is not there."""
    return text.find(part) + 1.0


@builtin("Contains", written="method")
def contains(text: Text, part: Text) -> Value:
    """Whether the part is there."""
    return part in text


@builtin("UpperCase", written="method")
def upper_case(text: Text) -> Value:
    """In capitals."""
    return text.upper()


@builtin("LowerCase", written="method")
def lower_case(text: Text) -> Value:
    """In small letters."""
    return text.lower()


@builtin("Trim", written="method")
def trim(text: Text) -> Value:
    """Without the spaces and line breaks at its ends."""
    return text.strip()


@builtin("Parse", written="method")
def parse(text: Text) -> Value:
    """The number that the text starts with."""
    found = _LEADING_NUMBER.match(text.lstrip())
    if found is None:
        raise EquationError(f'"{text[:40]}" is not a number')
    return float(found[0])
