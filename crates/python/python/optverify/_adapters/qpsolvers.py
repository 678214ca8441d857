"""qpsolvers' `Problem` and `Solution`: minimize `x'Px / 2 + q'x` with `Gx <= h`, `Ax = b` and `lb <= x <= ub`."""

import math
from typing import Any

import numpy

from .._answer import Answer
from .._draft import Draft
from .._errors import InputError, NoAnswerError
from .scipy import of_arrays


def model(problem: Any) -> Draft:
    if (problem.G is None) != (problem.h is None) or (problem.A is None) != (problem.b is None):
        raise InputError("G goes with h, and A with b")
    lower, upper = -math.inf if problem.lb is None else problem.lb, math.inf if problem.ub is None else problem.ub
    blocks = [(problem.G, -math.inf, problem.h), (problem.A, problem.b, problem.b)]
    draft = of_arrays(problem.q, lower, upper, None, [block for block in blocks if block[0] is not None], problem.P)
    draft.names = [f"x[{column}]" for column in range(len(draft.names))]
    counts = (("G", problem.h), ("A", problem.b))
    draft.row_names = [f"{name}[{row}]" for name, side in counts if side is not None for row in range(numpy.size(side))]
    return draft


def answer(problem: Any, draft: Draft) -> Answer:
    raise NoAnswerError("a qpsolvers Problem has no answer: give its Solution too")


def alone(solution: Any) -> Answer:
    """Its multipliers make `Px + q + G'z + A'y + z_box` zero, so they are MathOpt's negated."""
    if not solution.found:
        return Answer("limit")
    found, problem = Answer("optimal", solution.x, solution.obj), solution.problem
    parts = [duals for duals, side in ((solution.z, problem.h), (solution.y, problem.b)) if side is not None]
    if all(duals is not None for duals in parts):
        found.duals, found.is_dual_claimed = -numpy.concatenate([[], *parts]), False
    return found
