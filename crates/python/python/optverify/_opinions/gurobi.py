"""Gurobi evaluates only its own solution, so this takes its matrices, which need SciPy. The adapter reads rows."""

import math
from importlib.util import find_spec
from typing import Any

from .._draft import Draft
from . import At, Figures, Opinion, excess_by_sense

_USER_CUT = -1


def opinion(solver: Any, draft: Draft, at: At) -> Opinion:
    # Its matrices have the rows that are still pending.
    if find_spec("scipy") is None or not solver.NumVars or draft.staleness:
        return Opinion()
    import numpy

    x, rows = numpy.asarray(at.values), solver.getConstrs()
    differences = solver.getA() @ x - solver.getAttr("RHS", rows) if rows else []
    senses, laziness = solver.getAttr("Sense", rows), solver.getAttr("Lazy", rows)
    excesses = [
        math.nan if lazy == _USER_CUT else excess_by_sense(sense, difference)
        for sense, difference, lazy in zip(senses, differences, laziness, strict=True)
    ]
    for row in solver.getQConstrs():
        square, linear = solver.getQCMatrices(row)
        excesses.append(excess_by_sense(row.QCSense, x @ (square @ x) + (linear.T @ x).sum() - row.QCRHS))
    objective = solver.ObjCon + x @ solver.getAttr("Obj") + (x @ (solver.getQ() @ x) if solver.NumQNZs else 0)
    found = Opinion(objective=objective, rows=Figures(range(len(excesses)), excesses))
    # A general constraint can make a variable binary, whatever its attributes say.
    if not solver.NumGenConstrs:
        types = numpy.array(solver.getAttr("VType"))
        bounds = numpy.maximum(solver.getAttr("LB") - x, x - solver.getAttr("UB"))
        found.bounds = Figures(range(len(x)), numpy.where(numpy.isin(types, ("C", "I")), bounds, math.nan))
        found.integers = Figures(range(len(x)), numpy.isin(types, ("B", "I", "N")))
        found.row_count = len(excesses)
    return found
