"""`gurobipy.Model`. Its multipliers have MathOpt's signs, and its Farkas dual those of a maximization."""

import math
from typing import Any

import gurobipy
from gurobipy import GRB

from .. import _native
from .._answer import AT_UPPER, BASIC, Answer, nonbasic
from .._draft import OBJECTIVE, TYPE_CODES, Draft, Products, Terms, sides, unsupported
from .._errors import InputError, NoAnswerError, warn

_FUNCTIONS = {
    GRB.GENCONSTR_ABS: "Abs",
    GRB.GENCONSTR_MIN: "Min",
    GRB.GENCONSTR_MAX: "Max",
    GRB.GENCONSTR_AND: "And",
    GRB.GENCONSTR_OR: "Or",
}
# What Gurobi counts: those that are read or say nothing of the model, and the names of some of the rest.
_TAKEN_COUNTS = {
    *("NumVars", "NumBinVars", "NumIntVars", "NumConstrs", "NumNZs", "NumQNZs", "NumQConstrs", "NumQCNZs"),
    *("NumSOS", "NumGenConstrs", "NumObj", "NumObjPasses", "NumStart"),
}
_COUNTED = {
    "NumNLConstrs": "a nonlinear constraint",
    "NumPWLObjVars": "a piecewise-linear objective",
    "NumScenarios": "a model with scenarios",
}
_USER_CUT = -1
_INFINITY = 1e20


def _available(solver: Any, name: str, *entities: Any) -> Any:
    try:
        return solver.getAttr(name, *entities)
    except (gurobipy.GurobiError, AttributeError):
        return None


def _terms(expression: Any) -> Terms:
    return [(expression.getVar(k).index, expression.getCoeff(k)) for k in range(expression.size())]


def _products(square: Any) -> Products:
    return [(square.getVar1(k).index, square.getVar2(k).index, square.getCoeff(k)) for k in range(square.size())]


def _refuse_the_rest(solver: Any) -> None:
    for count in (name for name in dir(GRB.Attr) if name.startswith("Num") and name not in _TAKEN_COUNTS):
        if _available(solver, count):
            raise unsupported(_COUNTED.get(count, f"what Gurobi counts as {count}"))
    if solver.NumObj > 1:
        raise unsupported("a model with several objectives")
    if not solver.IsMultiObj and not isinstance(solver.getObjective(), gurobipy.LinExpr | gurobipy.QuadExpr):
        raise unsupported("a nonlinear objective")


def _is_maximized(solver: Any) -> bool:
    """One objective from `setObjectiveN` has a weight. Gurobi reports its value without that."""
    weight = solver.ObjNWeight if solver.IsMultiObj else 1
    if weight == 0:
        raise unsupported("an objective with the weight 0")
    return bool(solver.ModelSense * weight < 0)


def _has_pending_changes(solver: Any) -> bool:
    """It has no fingerprint then, except after a removal, which shows only in how the removed object prints."""
    parts = solver.getVars(), solver.getConstrs(), solver.getQConstrs(), solver.getSOSs(), solver.getGenConstrs()
    is_removed = (repr(one).lower().endswith("(removed)>") for part in parts for one in part)
    return _available(solver, "Fingerprint") is None or any(is_removed)


def model(solver: Any) -> Draft:
    # Gurobi queues changes. Applying them discards any result.
    if solver.Status == GRB.LOADED:
        solver.update()
    _refuse_the_rest(solver)
    draft = Draft(solver.ModelName, maximize=_is_maximized(solver), infinity=_INFINITY)
    if solver.Status != GRB.LOADED and _has_pending_changes(solver):
        draft.staleness = "the Gurobi model has changes that are still pending: call update() to check it with them"
    draft.variables, draft.constraints, draft.offset = solver.getVars(), solver.getConstrs(), solver.ObjCon
    draft.index_of = lambda x: getattr(x, "index", None)
    for x in draft.variables:
        if x.VType not in TYPE_CODES:
            raise unsupported(f"the variable of type {x.VType}", x.VarName)
        lower, upper = (max(x.LB, 0), min(x.UB, 1)) if x.VType == "B" else (x.LB, x.UB)
        draft.add_column(x.VarName, lower, upper, TYPE_CODES[x.VType])
    draft.add_costs(solver.getAttr("Obj", draft.variables))
    if solver.NumQNZs:
        draft.add_products(OBJECTIVE, _products(solver.getObjective()))
    for row in draft.constraints:
        bounds = (-math.inf, math.inf) if row.Lazy == _USER_CUT else sides(row.Sense, row.RHS)
        draft.add_row(row.ConstrName, *bounds, _terms(solver.getRow(row)))
    if _USER_CUT in solver.getAttr("Lazy", draft.constraints):
        draft.gaps.append("some constraints are user cuts, which Gurobi need not enforce")
    if solver.Params.LazyConstraints:
        draft.gaps.append(
            "LazyConstraints is set, so a callback can add lazy constraints that the object does not hold"
        )
    _add_others(solver, draft)
    return draft


def _add_others(solver: Any, draft: Draft) -> None:
    for row in solver.getQConstrs():
        square = solver.getQCRow(row)
        index = draft.add_row(row.QCName, *sides(row.QCSense, row.QCRHS), _terms(square.getLinExpr()))
        draft.add_products(index, _products(square))
    for kind, members, weights in map(solver.getSOS, solver.getSOSs()):
        draft.add_set("", kind, zip((member.index for member in members), weights, strict=True))
    for general in solver.getGenConstrs():
        name, function = general.GenConstrName, _FUNCTIONS.get(general.GenConstrType)
        if general.GenConstrType == GRB.GENCONSTR_INDICATOR:
            variable, value, expression, sense, side = solver.getGenConstrIndicator(general)
            draft.add_indicator(draft.add_row(name, *sides(sense, side), _terms(expression)), variable.index, not value)
            # Gurobi holds an indicator to 0 or 1, whatever its type.
            draft.make_binary(variable.index)
        elif function:
            result, arguments, *constants = getattr(solver, f"getGenConstr{function}")(general)
            columns = [arguments.index] if function == "Abs" else [x.index for x in arguments]
            constant = next((value for value in constants if abs(value) < _INFINITY), None)
            draft.add_general(name, function, result.index, columns, constant)
        else:
            raise unsupported("the general constraint", name)


def answer(solver: Any, draft: Draft) -> Answer:
    if solver.Status == GRB.LOADED:
        raise NoAnswerError("the Gurobi model has no answer: optimize it first, and do not change it afterwards")
    if solver.Status == GRB.INPROGRESS:
        raise InputError("the Gurobi model is still being optimized")
    if draft.staleness:
        warn("the Gurobi model has pending changes, so it is checked as it was solved, without them")
    point = _available(solver, "X", draft.variables)
    found = Answer(_native.gurobi_status(solver.Status, solver.SolCount > 0))
    if solver.SolCount and point is not None:
        objective = _available(solver, "ObjVal")
        found.point, found.objective = point, objective if abs(objective or 0) < _INFINITY else None
    elif solver.Status == GRB.UNBOUNDED and not solver.IsQP:
        # The simplex method's last point may still be feasible.
        found.point, found.is_claimed = point, False
    if solver.IsMIP and not solver.IsMultiObj and found.status in ("optimal", "limit"):
        found.bound = _available(solver, "ObjBound")
    if not solver.IsMIP:
        _add_evidence(solver, draft, found)
    return found


def _add_evidence(solver: Any, draft: Draft, found: Answer) -> None:
    columns, rows, squares = draft.variables, draft.constraints, solver.getQConstrs()
    if found.status == "optimal":
        duals, costs = _available(solver, "Pi", rows), _available(solver, "RC", columns)
        quadratic = _available(solver, "QCPi", squares)
        if duals is not None and costs is not None and (quadratic or not squares):
            found.duals, found.reduced_costs, found.quadratic_duals = duals, costs, quadratic or None
        placed, tight = _available(solver, "VBasis", columns), _available(solver, "CBasis", rows)
        if placed is not None and tight is not None and GRB.SUPERBASIC not in placed and not solver.IsQP:
            known = {GRB.BASIC: BASIC, GRB.NONBASIC_UPPER: AT_UPPER}
            found.basis = (
                [known.get(code) or nonbasic(x.LB, x.UB, _INFINITY) for x, code in zip(columns, placed, strict=True)],
                [
                    nonbasic(*sides(row.Sense, row.RHS), _INFINITY) if code else BASIC
                    for row, code in zip(rows, tight, strict=True)
                ],
            )
    if found.status == "infeasible" and (farkas := _available(solver, "FarkasDual", rows)):
        found.dual_ray = [value if draft.maximize else -value for value in farkas]
    if solver.Status == GRB.UNBOUNDED:
        found.primal_ray = _available(solver, "UnbdRay", columns) or None
