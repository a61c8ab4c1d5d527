"""A table of parameter sets: a column for each parameter, and a row for each run."""

from __future__ import annotations

import math
import os
import re
import warnings

import numpy as np

from flowsim.analysis.sampling import Sets
from flowsim.analysis.variation import parse_number
from flowsim.compiler.plan import Plan
from flowsim.engine.overrides import find_input
from flowsim.errors import FlowsimError, FlowsimWarning
from flowsim.formats.tables import Columns, TableOptions, read_columns
from flowsim.formats.tables.read import AUTOMATIC
from flowsim.formats.text import FilePath
from flowsim.model import name_key

_LABEL = re.compile(r"run|set|id|no\.?|#|name|label|scenario|notes?|comments?")


def read_sets(path: FilePath, plan: Plan, options: TableOptions = AUTOMATIC) -> Sets:
    """Labels and notes are passed over. Any other heading must name an element, or a typing slip would go unseen."""
    columns, file = read_columns(path, options), os.fspath(path)
    sets: Sets = {}
    for heading in columns:
        try:
            find_input(plan, heading)
        except FlowsimError as error:
            if _LABEL.fullmatch(name_key(heading)):
                continue
            if not all(isinstance(cell, str) or math.isnan(cell) for cell in columns.read(heading, keep_text=True)):
                problem = error.problems[0]
                raise FlowsimError(problem.cause, file=file, element=problem.element, hint=problem.hint) from None
            warnings.warn(f'{file}: the column "{heading}" names no element, so it is left out', FlowsimWarning, 2)
        else:
            sets[heading] = _numbers(columns, heading)
    if not sets:
        raise FlowsimError("no column is headed with the name of one of the model's elements", file=file)
    return sets


def _numbers(columns: Columns, heading: str) -> np.ndarray:
    cells = columns.read(heading, keep_text=True)
    numbers = np.empty(len(cells))
    for row, cell in enumerate(cells.tolist()):
        try:
            numbers[row] = parse_number(cell) if isinstance(cell, str) else cell
            if math.isnan(numbers[row]):
                raise FlowsimError("this cell is empty")
        except FlowsimError as error:
            hint = "Every run needs a number for every parameter."
            raise columns.cells.error(row, columns.positions[heading], error.problems[0].cause, hint) from None
    return numbers
