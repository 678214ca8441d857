"""`pulp.LpProblem`, whichever solver it called. PuLP 4 keeps the status in what `solve` returns."""

from typing import Any

from .._answer import CBC, Answer
from .._draft import CONTINUOUS, INTEGER, OBJECTIVE, Draft, or_infinite, sides
from .._errors import InputError, NoAnswerError
from .._filling import fill_unused

_STATUSES = {1: "optimal", -1: "infeasible", -2: "unbounded"}
_SENSES = {-1: "<", 0: "=", 1: ">"}
# PuLP 3 calls a solve that met a limit optimal too, and says otherwise only in the solution's status.
_INTEGER_FEASIBLE = 2
# The gap within which the checker lets a bare claim of optimality stand.
_USUAL_GAP = 1e-4


def _rows(problem: Any) -> list[tuple[str, Any]]:
    named = problem._constraints if hasattr(problem, "_constraints") else problem.constraints
    return [(row.name or "", row) for row in named()] if callable(named) else list(named.items())


def _sets(problem: Any) -> tuple[dict[Any, Any], dict[Any, Any]]:
    return (problem.sos1, problem.sos2) if hasattr(problem, "sos1") else problem._sos_dicts_for_xpress()


def model(problem: Any) -> Draft:
    draft, sets = Draft(problem.name, maximize=problem.sense < 0), _sets(problem)
    members = (x for named in sets for members in named.values() for x in members)
    # A variable's hash is its identity, in PuLP 4 too, where each call makes new objects.
    draft.variables = list({hash(x): x for x in (*problem.variables(), *members)}.values())
    place = {hash(x): position for position, x in enumerate(draft.variables)}
    draft.index_of = lambda x: place.get(hash(x))
    for x in draft.variables:
        # PuLP takes any other category for continuous.
        draft.add_column(x.name, *or_infinite(x.lowBound, x.upBound), INTEGER if x.cat == "Integer" else CONTINUOUS)
    if len({*draft.names}) < len(draft.names):
        raise InputError("two variables of the PuLP problem have the same name")
    if (objective := problem.objective) is not None:
        draft.add_terms(OBJECTIVE, ((place[hash(x)], cost) for x, cost in objective.items()))
        draft.offset = objective.constant
    for name, row in _rows(problem):
        draft.add_row(name, *sides(_SENSES[row.sense], -row.constant), ((place[hash(x)], a) for x, a in row.items()))
        draft.constraints.append(row)
    for kind, named in enumerate(sets, 1):
        for name, members in named.items():
            draft.add_set(str(name), kind, ((place[hash(x)], weight) for x, weight in members.items()))
    return draft


def _dual_sign(problem: Any, draft: Draft) -> int:
    """Some of PuLP's solvers are given a maximization negated, and their multipliers then price the negated costs."""
    priced = {x.name: x.dj or 0 for x in draft.variables}
    for row in draft.constraints:
        for x, coefficient in row.items():
            priced[x.name] += row.pi * coefficient
    costs = () if problem.objective is None else problem.objective.items()
    return -1 if sum(cost * priced[x.name] for x, cost in costs) < 0 else 1


def _gather(problem: Any, draft: Draft, status: str, is_claimed: bool) -> Answer:
    options = getattr(problem.solver, "optionsDict", {})
    gaps = (getattr(problem.solver, name, None) or options.get(name) or 0 for name in ("gapRel", "gapAbs"))
    is_loose = status == "optimal" and problem.isMIP() and max(gaps) > _USUAL_GAP
    found = Answer("limit" if is_loose else status, is_claimed=is_claimed)
    if any(kind.__name__ == "COIN_CMD" for kind in type(problem.solver).__mro__):
        found.printed = CBC
    if is_claimed or (status == "limit" and any(x.varValue is not None for x in draft.variables)):
        point = [x.varValue for x in draft.variables]
        fill_unused(found, draft, point, [column for column, value in enumerate(point) if value is None])
        found.objective = None if problem.objective is None else problem.objective.value()
        if not problem.isMIP() and all(row.pi is not None for row in draft.constraints):
            sign = _dual_sign(problem, draft)
            found.duals, found.is_dual_claimed = [sign * row.pi for row in draft.constraints], False
    return found


def answer(problem: Any, draft: Draft) -> Answer:
    status = _STATUSES.get(getattr(problem, "status", 0), "limit")
    if status == "limit" and not getattr(problem, "status", 0) and all(x.varValue is None for x in draft.variables):
        raise NoAnswerError(
            "the PuLP problem has no answer: solve it first, and in PuLP 4 give what `solve` returns too"
        )
    has_incumbent = getattr(problem, "sol_status", 0) == _INTEGER_FEASIBLE
    return _gather(problem, draft, "limit" if has_incumbent else status, has_incumbent or status == "optimal")


def result(stats: Any, problem: Any, draft: Draft) -> Answer:
    found = _gather(problem, draft, _STATUSES.get(int(stats.status), "limit"), stats.has_solution)
    if stats.has_solution and stats.objective is not None:
        found.objective = stats.objective
    return found
