"""A model that is given as arrays is evaluated by NumPy's or SciPy's own product."""

from typing import Any

import numpy

from . import At, Figures, Opinion


def opinion(costs: Any, squares: Any, blocks: list[tuple[Any, Any, Any]], at: At) -> Opinion:
    """The objective is `costs'x + x'(squares)x / 2`. Each block is a matrix, and the two sides of its rows."""
    x, excesses = numpy.asarray(at.values), []

    def times_x(matrix: Any) -> Any:
        return numpy.ravel((matrix if hasattr(matrix, "tocoo") else numpy.asarray(matrix, float)) @ x)

    for matrix, lower, upper in blocks:
        activities = times_x(matrix)
        below, above = (numpy.ravel(numpy.asarray(side, float)) for side in (lower, upper))
        excesses.append(numpy.maximum(below - activities, activities - above))
    rows = numpy.concatenate([[], *excesses])
    objective = times_x(numpy.ravel(costs)).sum() + (0 if squares is None else x @ times_x(squares) / 2)
    return Opinion(objective=objective, rows=Figures(numpy.arange(len(rows)), rows), row_count=len(rows))
