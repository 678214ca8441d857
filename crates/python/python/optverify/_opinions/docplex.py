"""docplex evaluates expressions in a `SolveSolution`, which any values can make."""

import math
from typing import Any

from docplex.mp.solution import SolveSolution

from .._draft import Draft
from . import At, Figures, Opinion, excess, excess_by_sense


def _excess(row: Any, solution: Any) -> float:
    if hasattr(row, "binary_var"):
        is_on = (solution.get_value(row.binary_var) > 0.5) == bool(row.active_value)
        return _excess(row.linear_constraint, solution) if is_on else -math.inf
    if hasattr(row, "lb"):
        return excess(row.lb, solution.get_value(row.expr), row.ub)
    return excess_by_sense(row.sense.cplex_code, solution.get_value(row.left_expr) - solution.get_value(row.right_expr))


def _bound_excess(x: Any, value: float) -> float:
    if x.cplex_typecode in "SN":
        return math.nan
    # CPLEX holds a binary to [0, 1], whatever bounds docplex has kept for it.
    return max(excess(x.lb, value, x.ub), excess(0, value, 1) if x.is_binary() else -math.inf)


def opinion(source: Any, draft: Draft, at: At) -> Opinion:
    pairs = list(zip(draft.variables, at.values, strict=True))
    solution = SolveSolution(source, dict(pairs))
    rows = [_excess(row, solution) for row in draft.constraints]
    return Opinion(
        maximize=source.objective_sense.is_maximize(),
        objective=solution.get_value(source.objective_expr),
        rows=Figures(range(len(rows)), rows),
        bounds=Figures(range(len(pairs)), [_bound_excess(x, value) for x, value in pairs]),
        integers=Figures(range(len(pairs)), [x.is_discrete() for x in draft.variables]),
        row_count=source.number_of_constraints + source.number_of_lazy_constraints,
    )
