"""CPLEX tells by how much any point misses each bound and constraint."""

import math
from typing import Any

from .._draft import Draft
from . import At, Figures, Opinion


def opinion(solver: Any, draft: Draft, at: At) -> Opinion:
    x, misses = list(at.values), solver.solution.infeasibility
    found = Opinion(ignores_slack=True)
    if not x:
        return found
    rows = list(misses.linear_constraints(x)) if solver.linear_constraints.get_num() else []
    rows += list(misses.quadratic_constraints(x)) if solver.quadratic_constraints.get_num() else []
    found.rows = Figures(range(len(rows)), [abs(miss) for miss in rows])
    found.row_count = len(rows) + solver.indicator_constraints.get_num()
    types = solver.variables.get_types() if draft.has_integers() else "C" * len(x)
    # It measures a binary or a semi-continuous variable against bounds that are not those of the search.
    bounds = [
        abs(miss) if code in "CI" else math.nan for miss, code in zip(misses.bound_constraints(x), types, strict=True)
    ]
    found.bounds = Figures(range(len(x)), bounds)
    return found
