"""PuLP evaluates its objective and its constraints at the variables' `varValue`."""

from typing import Any

from .._draft import Draft
from . import At, Figures, Opinion, excess, excess_by_sense

_SENSES = {-1: "<", 0: "=", 1: ">"}


def opinion(problem: Any, draft: Draft, at: At) -> Opinion:
    variables, before = draft.variables, [x.varValue for x in draft.variables]
    changed = [
        (x, old, new) for x, old, new in zip(variables, before, at.values, strict=True) if old is None or not at.is_held
    ]
    found = Opinion(maximize=problem.sense < 0, row_count=problem.numConstraints())
    try:
        for x, _, new in changed:
            x.varValue = new
        found.objective = None if problem.objective is None else problem.objective.value()
        rows = [excess_by_sense(_SENSES[row.sense], row.value()) for row in draft.constraints]
        bounds = [excess(x.getLb(), x.value(), x.getUb()) for x in variables]
    finally:
        for x, old, _ in changed:
            x.varValue = old
    found.rows, found.bounds = Figures(range(len(rows)), rows), Figures(range(len(bounds)), bounds)
    found.integers = Figures(range(len(bounds)), [x.isInteger() for x in variables])
    return found
