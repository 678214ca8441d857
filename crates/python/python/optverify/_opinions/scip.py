"""SCIP evaluates the objective at any point, and tells whether that point holds in the original problem."""

from typing import Any

from .._draft import Draft
from . import At, Opinion

# Beyond this, SCIP's own roundoff passes its tolerances.
_LARGEST = 1e9


def opinion(solver: Any, draft: Draft, at: At) -> Opinion:
    found = Opinion(maximize=solver.getObjectiveSense() == "maximize")
    if any(abs(value) > _LARGEST for value in at.values):
        return found
    solution = solver.createOrigSol()
    try:
        for x, value in zip(draft.variables, at.values, strict=True):
            solver.setSolVal(solution, x, value)
        objective = solver.getSolObjVal(solution, original=True)
        found.objective = None if solver.isInfinity(abs(objective)) else objective
        # The slacks of indicator constraints have no values here, and a plugin's callbacks are the user's own code.
        if not draft.gaps and None not in (draft.listed or ()):
            found.is_feasible = bool(solver.checkSol(solution, printreason=False, original=True))
    finally:
        solver.freeSol(solution)
    return found
