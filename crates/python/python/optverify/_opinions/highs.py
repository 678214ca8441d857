"""HiGHS evaluates only its own solution, so this asks for its columns and rows. The adapter reads its `HighsLp`."""

import math
from typing import Any

import numpy

from .._draft import Draft
from . import At, Figures, Opinion

# By `HighsVarType`, those whose bounds are plain ones.
_PLAIN = 0, 1, 4


def opinion(solver: Any, draft: Draft, at: At) -> Opinion:
    x, height = numpy.asarray(at.values), solver.getNumRow()
    found = Opinion(maximize=solver.getObjectiveSense()[1].name == "kMaximize", row_count=height)
    if not len(x):
        return found
    columns, rows = numpy.arange(len(x), dtype=numpy.int32), numpy.arange(height, dtype=numpy.int32)
    _, _, costs, lower, upper, count = solver.getCols(len(x), columns)
    if not solver.getHessianNumNz():
        found.objective = solver.getObjectiveOffset()[1] + x @ costs
    is_plain = numpy.isin(draft.variables, _PLAIN)
    found.bounds = Figures(columns, numpy.where(is_plain, numpy.maximum(lower - x, x - upper), math.nan))
    if height:
        _, starts, indices, values = solver.getColsEntries(len(x), columns)
        products = values[:count] * numpy.repeat(x, numpy.diff(starts, append=count))
        activities = numpy.bincount(indices[:count], products, height)
        _, _, lower, upper, _ = solver.getRows(height, rows)
        found.rows = Figures(rows, numpy.maximum(lower - activities, activities - upper))
    return found
