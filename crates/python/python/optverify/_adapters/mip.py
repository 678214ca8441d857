"""python-mip's `Model`. Its multipliers have MathOpt's signs."""

from typing import Any

from .._answer import Answer
from .._draft import OBJECTIVE, TYPE_CODES, Draft, sides, unsupported
from .._errors import NoAnswerError

_STATUSES = {
    "OPTIMAL": "optimal",
    "INFEASIBLE": "infeasible",
    "INT_INFEASIBLE": "infeasible",
    "UNBOUNDED": "unbounded",
    "INF_OR_UNBD": "infeasible_or_unbounded",
}
_INFINITY = 1e20


def _count_sets(source: Any) -> int:
    """They go straight to the solver, and only their number comes back."""
    if source.solver_name.upper() == "CBC":
        from mip.cbc import cbclib

        return int(cbclib.Cbc_numberSOS(source.solver._model))
    return int(source.solver.get_int_attr("NumSOS")) if hasattr(source.solver, "get_int_attr") else 0


def model(source: Any) -> Draft:
    if _count_sets(source):
        raise unsupported("a special ordered set, whose members python-mip does not give back,")
    draft = Draft(source.name, maximize=source.sense == "MAX", infinity=_INFINITY)
    draft.variables, draft.offset = list(source.vars), source.objective_const
    draft.index_of = lambda x: getattr(x, "idx", None)
    for x in draft.variables:
        column = draft.add_column(x.name, x.lb, x.ub, TYPE_CODES[code := x.var_type])
        if code == "B":
            draft.make_binary(column)
    draft.add_terms(OBJECTIVE, ((x.idx, x.obj) for x in draft.variables))
    for row in source.constrs:
        try:
            expression = row.expr
        except ValueError as error:
            raise unsupported(
                "the ranged or free constraint, which python-mip does not give back,", row.name
            ) from error
        terms = ((x.idx, value) for x, value in expression.expr.items())
        draft.add_row(row.name, *sides(expression.sense, -expression.const), terms)
        draft.constraints.append((row, expression.sense))
    if source.lazy_constrs_generator is not None:
        draft.gaps.append("its lazy_constrs_generator can add constraints that the object does not hold")
    return draft


def answer(source: Any, draft: Draft) -> Answer:
    status = source.status.name
    if status == "LOADED":
        raise NoAnswerError("the python-mip model has no answer: optimize it first")
    found, point = Answer(_STATUSES.get(status, "limit")), [x.x for x in draft.variables]
    if status not in ("OPTIMAL", "FEASIBLE") or None in point:
        # With a cutoff, "infeasible" says only that no point beats it.
        return Answer("limit") if abs(source.cutoff) < _INFINITY or found.status == "optimal" else found
    found.point, found.objective = point, source.objective_value
    if draft.has_integers():
        bound = source.objective_bound
        found.bound = bound if bound is not None and abs(bound) < _INFINITY else None
    elif status == "OPTIMAL" and None not in (duals := [row.pi for row, _ in draft.constraints]):
        found.duals, found.is_dual_claimed = duals, False
    return found
