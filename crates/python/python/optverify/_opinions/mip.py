"""python-mip evaluates only its own solution, so this takes the matrix column by column. The adapter reads its rows."""

from typing import Any

from .._draft import Draft
from . import At, Figures, Opinion, excess_by_sense


def opinion(source: Any, draft: Draft, at: At) -> Opinion:
    activities = [0.0] * source.num_rows
    for x, value in zip(source.vars, at.values, strict=True):
        column = x.column if value and activities else None
        for row, coefficient in zip(column.constrs or (), column.coeffs or (), strict=True) if column else ():
            activities[row.idx] += coefficient * value
    triples = zip(draft.constraints, source.constrs, activities, strict=True)
    rows = [excess_by_sense(sense, activity - row.rhs) for (_, sense), row, activity in triples]
    objective = source.objective
    return Opinion(
        objective=objective.const + sum(cost * at.values[x.idx] for x, cost in objective.expr.items()),
        rows=Figures(range(len(rows)), rows),
        row_count=source.num_rows,
    )
