"""The built-in functions. Each is one entry in `BUILTINS`, made by `@builtin` in one of these modules."""

from flowsim.equations.functions import general, history, mathematics, random, statistics, time, vectors
from flowsim.equations.functions.table import BUILTINS, Builtin

__all__ = ["BUILTINS", "Builtin", "general", "history", "mathematics", "random", "statistics", "time", "vectors"]
