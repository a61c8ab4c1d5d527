"""A converter's points, in the rising order that a search needs."""

from collections.abc import Iterator

from flowsim.model.base import Point
from flowsim.model.elements import ConverterBehavior


def rising_points(converter: ConverterBehavior) -> Iterator[Point]:
    """Insight Maker does not sort the points: it stops at the first that is far enough, and looks back by one.

    So a point that is out of order counts only from the highest input before it, where it makes a jump.
    """
    highest = float("-inf")
    for (x, y), (next_x, next_y) in zip(converter.data, converter.data[1:] + converter.data[-1:], strict=True):
        highest = max(highest, x)
        if converter.interpolation == "LINEAR" and x < highest < next_x:
            y += (next_y - y) * (highest - x) / (next_x - x)
        yield highest, y
