"""`highspy.Highs`. Its multipliers have MathOpt's signs, and its dual ray those of a minimization."""

import math
from typing import Any

import numpy

from .._answer import AT_LOWER, AT_UPPER, BASIC, Answer, nonbasic
from .._draft import CONTINUOUS, INTEGER, OBJECTIVE, SEMI_CONTINUOUS, SEMI_INTEGER, Draft, unsupported
from .._errors import NoAnswerError

_STATUSES = {
    "kOptimal": "optimal",
    "kInfeasible": "infeasible",
    "kUnbounded": "unbounded",
    "kUnboundedOrInfeasible": "infeasible_or_unbounded",
}
# By `HighsVarType`. An implicit integer is declared to be whole wherever that matters, and is not held to it.
_KINDS = numpy.array([CONTINUOUS, INTEGER, SEMI_CONTINUOUS, SEMI_INTEGER, CONTINUOUS])
_IMPLICIT_INTEGER = 4
_BASIS = {0: AT_LOWER, 1: BASIC, 2: AT_UPPER}
_FEASIBLE = 2


def _cells(matrix: Any, count: int) -> tuple[Any, Any, Any]:
    """Of a compressed matrix with this many lines: each entry's line, its index, and its value."""
    starts = numpy.asarray(matrix.start_[: count + 1], int)
    lines = numpy.repeat(numpy.arange(len(starts) - 1), numpy.diff(starts))
    return lines, numpy.asarray(matrix.index_, int)[: len(lines)], numpy.asarray(matrix.value_)[: len(lines)]


def _padded(names: list[str], count: int) -> list[str]:
    return names + [""] * (count - len(names))


def model(solver: Any) -> Draft:
    if solver.getNumLinearObjectives():
        raise unsupported("an objective from addLinearObjective")
    whole = solver.getModel()
    lp, hessian = whole.lp_, whole.hessian_
    draft = Draft(lp.model_name_, maximize=lp.sense_.name == "kMaximize")
    draft.offset, draft.index_of = lp.offset_, lambda x: getattr(x, "index", None)
    names, kinds = _padded(lp.col_names_, lp.num_col_), numpy.array([*map(int, lp.integrality_)] or [0], int)
    if kinds.max() >= len(_KINDS):
        raise unsupported(f"the variable of type {kinds.max()}", names[kinds.argmax()] or int(kinds.argmax()))
    draft.variables = kinds
    draft.add_columns(names, lp.col_lower_, lp.col_upper_, _KINDS[kinds])
    draft.add_costs(numpy.asarray(lp.col_cost_))
    draft.add_rows(_padded(lp.row_names_, lp.num_row_), lp.row_lower_, lp.row_upper_)
    if lp.a_matrix_.format_.name == "kColwise":
        columns, rows, values = _cells(lp.a_matrix_, lp.num_col_)
    else:
        rows, columns, values = _cells(lp.a_matrix_, lp.num_row_)
    draft.add_entries(rows, columns, values)
    if hessian.dim_:
        # The objective has x'Qx / 2, and a triangle holds each entry off the diagonal once.
        columns, rows, values = _cells(hessian, hessian.dim_)
        is_halved = (rows == columns) | (hessian.format_.name != "kTriangular")
        draft.add_product_arrays(OBJECTIVE, rows, columns, values, is_halved)
    if _IMPLICIT_INTEGER in kinds:
        draft.gaps.append("it has implicit integers, which HiGHS may hold to whole values but need not")
    if getattr(getattr(solver, "cbMipDefineLazyConstraints", None), "callbacks", None):
        draft.gaps.append("a callback can add lazy constraints that the object does not hold")
    return draft


def _basis(statuses: Any, lower: Any, upper: Any) -> list[int]:
    lines = zip(map(int, statuses), lower, upper, strict=True)
    return [_BASIS.get(status) or nonbasic(low, up, math.inf) for status, low, up in lines]


def answer(solver: Any, draft: Draft) -> Answer:
    status, info, solution, lp = solver.getModelStatus().name, solver.getInfo(), solver.getSolution(), solver.getLp()
    if status == "kNotset":
        raise NoAnswerError("the Highs object has no answer: run it first, and do not change it afterwards")
    found, is_mip = Answer(_STATUSES.get(status, "limit")), any(map(int, lp.integrality_))
    if solution.value_valid and (status == "kOptimal" or int(info.primal_solution_status) == _FEASIBLE):
        found.point, found.objective = solution.col_value, info.objective_function_value
    if is_mip and math.isfinite(solver.getOptions().objective_bound):
        # The search left out whatever does not beat that bound, so its status and its own bound speak only of the rest.
        found.status = "limit"
    elif is_mip and found.status in ("optimal", "limit"):
        found.bound = info.mip_dual_bound
    if is_mip:
        return found
    if solution.dual_valid and status == "kOptimal":
        found.duals, found.reduced_costs = solution.row_dual, solution.col_dual
    if status == "kOptimal" and (basis := solver.getBasis()).valid and not solver.getHessianNumNz():
        columns = _basis(basis.col_status, lp.col_lower_, lp.col_upper_)
        found.basis = columns, _basis(basis.row_status, lp.row_lower_, lp.row_upper_)
    # Asked for a ray that it does not have, HiGHS would solve again.
    if status == "kInfeasible" and solver.getDualRayExist()[1]:
        found.dual_ray = solver.getDualRay()[2] * (-1 if draft.maximize else 1)
    if status == "kUnbounded" and solver.getPrimalRayExist()[1]:
        found.primal_ray = solver.getPrimalRay()[2]
    return found
