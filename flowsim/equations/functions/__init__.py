"""The built-in functions. Each is one entry in the table, made by `@builtin` in one of the modules of `GROUPS`."""

from flowsim.equations.functions import (
    dialogs,
    distributions,
    general,
    history,
    mathematics,
    random,
    sets,
    sorting,
    statistics,
    text,
    time,
    vectors,
)
from flowsim.equations.functions.table import BUILTINS, METHODS, Builtin

GROUPS = (general, mathematics, statistics, time, history, vectors, sorting, sets, text, random, distributions, dialogs)

__all__ = ["BUILTINS", "GROUPS", "METHODS", "Builtin"]
