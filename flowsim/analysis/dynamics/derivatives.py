"""The partial derivatives of each smooth primitive form, from its result and its arguments."""

from __future__ import annotations

import math
from collections.abc import Callable

from flowsim.equations.scalars import cos, divide, exp, ln, power, sin, sqrt

PARTIALS: dict[str, Callable[..., tuple[float, ...]]] = {
    "Divide": lambda y, a, b: (divide(1.0, b), divide(-y, b)),
    "Pow": lambda y, a, b: (b * power(a, b - 1.0) if b else 0.0, y * ln(a) if y else 0.0),
    "exp": lambda y, x: (y,),
    "log": lambda y, x: (divide(1.0, x),),
    "Log10": lambda y, x: (divide(1.0, x * math.log(10)),),
    "Sqrt": lambda y, x: (divide(0.5, y),),
    "sin": lambda y, x: (cos(x),),
    "cos": lambda y, x: (-sin(x),),
    "tan": lambda y, x: (1.0 + y * y,),
    "asin": lambda y, x: (divide(1.0, sqrt(1.0 - x * x)),),
    "acos": lambda y, x: (divide(-1.0, sqrt(1.0 - x * x)),),
    "atan": lambda y, x: (1.0 / (1.0 + x * x),),
    "erfc": lambda y, x: (-2.0 / math.sqrt(math.pi) * exp(-x * x),),
}
