"""The answer that a Pyomo model holds, with the results of any of Pyomo's three solver interfaces."""

import math
from contextlib import suppress
from typing import Any

import pyomo.environ as pyo

from .. import _native
from .._answer import CBC, Answer
from .._draft import Draft
from .._errors import InputError, NoAnswerError
from .._filling import fill_unused

# As each of the three interfaces spells them.
_STATUSES = {
    **dict.fromkeys(("optimal", "globallyOptimal", "convergenceCriteriaSatisfied"), "optimal"),
    **dict.fromkeys(("infeasible", "provenInfeasible"), "infeasible"),
    "unbounded": "unbounded",
    "infeasibleOrUnbounded": "infeasible_or_unbounded",
    "locallyOptimal": "local",
}
# By the identity of each variable.
Values = dict[int, float]


def _add_point(found: Answer, draft: Draft, values: Values | None) -> None:
    """With no `values`, the variables hold the point. There is none if no variable that a solver sees has a value."""
    point = [x.value for x in draft.variables]
    if values is not None:
        point = [values.get(id(x), draft.defaults.get(column)) for column, x in enumerate(draft.variables)]
    missing = [column for column, value in enumerate(point) if value is None]
    seen = len(point) - len(draft.defaults)
    if not seen or sum(column not in draft.defaults for column in missing) < seen:
        fill_unused(found, draft, point, missing)
        found.is_apart = values is not None


def _add_duals(block: Any, draft: Draft, found: Answer, is_claimed: bool) -> None:
    suffix = block.component("dual")
    if isinstance(suffix, pyo.Suffix) and len(suffix) and not draft.has_integers():
        duals, quadratic = [suffix.get(row) for row in draft.constraints], draft.quadratic_rows()
        found.duals = [dual for row, dual in enumerate(duals) if row not in quadratic]
        found.quadratic_duals = [duals[row] for row in sorted(quadratic)] or None
        found.is_dual_claimed = is_claimed


def answer(block: Any, draft: Draft) -> Answer:
    found = Answer()
    _add_point(found, draft, None)
    if found.point is None:
        raise NoAnswerError("the Pyomo model has no answer: solve it first, and give the results for their status")
    _add_duals(block, draft, found, is_claimed=False)
    return found


def _status(condition: str, solver_names: list[Any]) -> str:
    """A local solver's success is "local", and its failure claims nothing."""
    status = _STATUSES.get(condition, "limit")
    # The older interface escapes the colon after a solver's name.
    if any(isinstance(name, str) and _native.is_local_solver(name.replace("\\x3a", ":")) for name in solver_names):
        return "local" if status in ("optimal", "local") else "limit"
    return status


def _is_of_cbc(solver: Any) -> bool:
    """CBC's results have no name. Of Pyomo's interfaces, only CBC's fills in this count."""
    return not isinstance(solver.name, str) and isinstance(solver.statistics.black_box.number_of_iterations, int)


def _unloaded(results: Any, block: Any, draft: Draft) -> Values | None:
    """The values that the results still hold, under the labels that the solver was given. None once they are loaded."""
    if not len(results.solution) or not (entries := results.solution(0).variable):
        return None
    symbols = results.__dict__.get("_smap") or block.solutions.symbol_map.get(results.__dict__.get("_smap_id"))
    variables, values = dict(zip(draft.names, draft.variables, strict=True)), {}
    # `load_from` drops the symbols but not their id. `store_to` drops both, and labels the values with the names.
    if symbols is None and results.__dict__.get("_smap_id") is not None:
        if len(block.solutions):
            return None
        raise InputError("these results were never loaded into this model: check the model that was solved")
    names = {
        label: label if symbols is None else getattr(symbols.bySymbol.get(label), "name", None) for label in entries
    }
    for label, name in names.items():
        if name in variables:
            values[id(variables[name])] = entries[label]["Value"]
        elif name is not None and name != "ONE_VAR_CONSTANT":
            raise InputError(
                f"the results have a value for {name!r}, which this model lacks: check the model that was solved"
            )
    # Some solvers leave out zeros, but only of the variables that they were given.
    sent = variables if symbols is None else {getattr(x, "name", None) for x in symbols.bySymbol.values()}
    return {id(x): 0.0 for name, x in variables.items() if name in sent and not x.fixed} | values


def _of_legacy(results: Any, block: Any, draft: Draft) -> tuple[Answer, Values | None]:
    solver, problem = results.solver[0], results.problem
    found = Answer(_status(str(solver.termination_condition), [solver.name, solver.message]))
    lower, upper = (getattr(problem, side, None) for side in ("lower_bound", "upper_bound"))
    if _is_of_cbc(solver):
        # Its interface takes these bounds from a log, which rounds them, and for a maximization may negate them.
        found.printed = CBC
    elif found.status != "local" and all(isinstance(side, int | float) for side in (lower, upper)):
        found.objective, found.bound = (lower, upper) if draft.maximize else (upper, lower)
    return found, _unloaded(results, block, draft)


def _loaders_values(results: Any, draft: Draft) -> Values | None:
    """The values of the results' loader, unless the variables hold the answer."""
    is_loaded = getattr(getattr(results, "solver_config", None), "load_solutions", None)
    if is_loaded:
        return None
    loader, pairs = results.solution_loader, []
    # Each interface has an error of its own for a solution that is gone. The variables then have what was loaded.
    with suppress(Exception):
        pairs = list((loader.get_vars() if hasattr(loader, "get_vars") else loader.get_primals()).items())
    variables = dict(zip(draft.names, draft.variables, strict=True))
    own = {id(x) for x in draft.variables}
    # The model may be a clone of the one that was solved.
    pairs = [(x if id(x) in own else variables.get(x.name, x), value) for x, value in pairs]
    changed = next((x for x, value in pairs if x.value is not None and x.value != value), None)
    if is_loaded is None and changed is not None:
        raise InputError(
            f"variable {changed.name!r} has another value than the results give it: load them with "
            "`results.solution_loader.load_vars()`, or check the model alone"
        )
    return {id(x): value for x, value in pairs} or None


def _of_newer(results: Any, draft: Draft) -> tuple[Answer, Values | None]:
    def first(*names: str) -> Any:
        return next((getattr(results, name) for name in names if hasattr(results, name)), None)

    found = Answer(_status(results.termination_condition.name, [first("solver_name")]))
    found.objective = first("incumbent_objective", "best_feasible_objective")
    found.bound = first("objective_bound", "best_objective_bound")
    return found, _loaders_values(results, draft)


def result(results: Any, block: Any, draft: Draft) -> Answer:
    found, values = (
        _of_newer(results, draft) if hasattr(results, "solution_loader") else _of_legacy(results, block, draft)
    )
    is_local = found.status == "local"
    is_solved = is_local or found.status == "optimal"
    if is_local:
        # It claims its point and its multipliers, and no optimum.
        found.status, found.bound = "limit", None
    if found.objective is not None and not math.isfinite(found.objective):
        found.objective = None
    if found.status in ("optimal", "limit"):
        _add_point(found, draft, values)
        # At a limit with no incumbent, the variables may hold starting values.
        found.is_claimed = is_solved or found.objective is not None
    if found.point is None:
        found.objective = None
    elif values is not None:
        if any(x.value not in (None, values.get(id(x), x.value)) for x in draft.variables):
            found.set_aside.append(
                "the results were not loaded, so their values are checked, and not those that the variables hold"
            )
    elif is_solved:
        _add_duals(block, draft, found, is_claimed=is_local)
    if not draft.has_integers() or found.status not in ("optimal", "limit") or found.bound != found.bound:
        found.bound = None
    return found
