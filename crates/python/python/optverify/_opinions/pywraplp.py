"""MPSolver computes its constraints' activities, but only at its own solution."""

from typing import Any

from .._draft import Draft
from . import At, Figures, Opinion, excess, sample


def opinion(solver: Any, draft: Draft, at: At) -> Opinion:
    if not hasattr(solver, "ComputeConstraintActivities") or not at.is_held:
        return Opinion()
    activities, rows = solver.ComputeConstraintActivities(), sample(solver.NumConstraints())
    sides = ((row, solver.constraint(row)) for row in rows)
    return Opinion(
        maximize=solver.Objective().maximization(),
        rows=Figures(rows, [excess(one.lb(), activities[row], one.ub()) for row, one in sides]),
        row_count=solver.NumConstraints(),
    )
