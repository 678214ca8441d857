"""`pyscipopt.Model`, as it was before presolving."""

from functools import cache
from typing import Any

import pyscipopt

from .._answer import Answer
from .._draft import CONTINUOUS, INTEGER, SEMI_CONTINUOUS, Draft, unsupported
from .._errors import InputError, NoAnswerError
from .scip_constraints import Constraints

_STATUSES = {
    "optimal": "optimal",
    "infeasible": "infeasible",
    "unbounded": "unbounded",
    "inforunbd": "infeasible_or_unbounded",
}
# An implicit integer is declared to be whole wherever that matters, and is not held to it.
_KINDS = {"BINARY": INTEGER, "INTEGER": INTEGER, "CONTINUOUS": CONTINUOUS, "IMPLINT": CONTINUOUS}
# By the group of its parameters: each kind of plugin that can add to a model, and what it adds.
_PLUGINS = {
    "constraints": "the constraint handler {} can enforce constraints",
    "pricers": "the pricer {} can add variables",
    "benders": "the Benders' decomposition {} can add cuts and costs",
}


def _plugins(solver: Any) -> set[tuple[str, str]]:
    paths = (name.split("/") for name in solver.getParams())
    return {(path[0], path[1]) for path in paths if path[0] in _PLUGINS and len(path) > 2}


@cache
def _own_plugins() -> set[tuple[str, str]]:
    return _plugins(pyscipopt.Model())


def _is_implicit(x: Any) -> bool:
    return bool(x.vtype() == "IMPLINT" or (x.vtype() == "CONTINUOUS" and x.isImpliedIntegral()))


def model(solver: Any) -> Draft:
    if solver.getParam("constraints/benders/active"):
        raise InputError(
            "the model is the master of a Benders' decomposition, and part of its costs and constraints are in the "
            "subproblems: check the undecomposed model"
        )
    draft = Draft(solver.getProbName(), maximize=solver.getObjectiveSense() == "maximize", infinity=solver.infinity())
    listed = solver.getVars(transformed=False)
    constraints = Constraints(solver, listed)
    draft.variables, draft.offset = constraints.variables, solver.getObjoffset(original=True)
    draft.listed = [constraints.places.get(x.getIndex()) for x in listed]
    draft.index_of = lambda x: constraints.places.get(x.getIndex()) if isinstance(x, pyscipopt.Variable) else None
    for x in draft.variables:
        if x.vtype() not in _KINDS:
            raise unsupported(f"the {x.vtype()} variable", x.name)
        if (threshold := constraints.thresholds.get(x.getIndex())) is None:
            draft.add_column(x.name, x.getLbOriginal(), x.getUbOriginal(), _KINDS[x.vtype()])
        else:
            draft.add_column(x.name, threshold, x.getUbOriginal(), _KINDS[x.vtype()] | SEMI_CONTINUOUS)
    draft.add_costs([x.getObj() for x in draft.variables])
    constraints.add_to(draft)
    if any(map(_is_implicit, draft.variables)):
        draft.gaps.append("it has implicit integers, which SCIP may hold to whole values but need not")
    for group, name in sorted(_plugins(solver) - _own_plugins()):
        draft.gaps.append(f"{_PLUGINS[group].format(repr(name))} that the object does not hold")
    return draft


def _multiplier(solver: Any, constraint: Any) -> float:
    """In the model's own sense, and also of a row that SCIP made a bound. It raises for a row that SCIP deleted."""
    try:
        return float(solver.getDualSolVal(constraint))
    except Warning:
        return 0.0


def answer(solver: Any, draft: Draft) -> Answer:
    if solver.getStageName() == "PROBLEM":
        raise NoAnswerError("the SCIP model has no answer: optimize it first, and do not change it afterwards")
    status, variables = solver.getStatus(), draft.variables
    # With an objective limit, "infeasible" says only that no point beats it.
    is_cut_off = status in ("infeasible", "inforunbd") and not solver.isInfinity(abs(solver.getObjlimit()))
    found = Answer("limit" if is_cut_off else _STATUSES.get(status, "limit"))
    if solver.getNSols() and status == "unbounded":
        # SCIP's best solution has followed a ray until it lost its digits. Its worst may be an ordinary point.
        point = [solver.getSolVal(solver.getSols()[-1], x) for x in variables]
        if all(abs(value) < solver.infinity() for value in point):
            found.point, found.is_claimed = point, False
    elif solver.getNSols():
        best = solver.getBestSol()
        found.point, found.objective = [solver.getSolVal(best, x) for x in variables], solver.getSolObjVal(best)
    if any(group != "constraints" for group, _ in _plugins(solver) - _own_plugins()):
        # Variables that are not seen have a part in the rows and in the objective.
        found.objective, found.is_claimed = None, False
    if found.status in ("optimal", "limit") and not is_cut_off and solver.getStageName() in ("SOLVING", "SOLVED"):
        found.bound = solver.getDualbound()
    if status == "unbounded" and solver.hasPrimalRay():
        found.primal_ray = [solver.getPrimalRayVal(solver.getTransformedVar(x)) for x in variables]
    # SCIP's multipliers are of what it last solved, which is the model only if nothing has changed that.
    is_linear = all(row.isLinear() for row in draft.constraints) and len(draft.constraints) == len(
        solver.getConss(transformed=False)
    )
    is_unchanged = solver.getParam("presolving/maxrounds") == 0 and all(x.vtype() == "CONTINUOUS" for x in variables)
    if status == "optimal" and is_linear and is_unchanged:
        found.duals, found.is_dual_claimed = [_multiplier(solver, row) for row in draft.constraints], False
    return found
