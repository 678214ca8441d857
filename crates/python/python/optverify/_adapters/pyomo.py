"""Pyomo's `ConcreteModel` as it is now, with the results of any of its solver interfaces."""

import math
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import pyomo.environ as pyo
from pyomo.core.base.component_namer import index_repr
from pyomo.repn import generate_standard_repn

from .._answer import CBC, Answer, resting
from .._draft import CONTINUOUS, INTEGER, OBJECTIVE, Draft, less, or_infinite, unsupported
from .._errors import InputError, NoAnswerError

# The kinds of component that are read, and those that say nothing by themselves.
_KNOWN = {
    *("Var", "Constraint", "Objective", "SOSConstraint", "Block", "Suffix", "Param", "Expression", "Set", "SetOf"),
    *("RangeSet", "ContinuousSet", "BuildAction", "BuildCheck", "BooleanVar", "ExternalFunction", "Port"),
}
# As each of the three interfaces spells them.
_STATUSES = {
    **dict.fromkeys(("optimal", "globallyOptimal", "convergenceCriteriaSatisfied"), "optimal"),
    **dict.fromkeys(("infeasible", "provenInfeasible"), "infeasible"),
    "unbounded": "unbounded",
    "infeasibleOrUnbounded": "infeasible_or_unbounded",
}
# Their "optimal" is a local optimum, so it claims only a point.
_LOCAL_SOLVERS = "ipopt", "knitro", "conopt", "snopt", "minos", "bonmin"


def _named(block: Any, kind: Any) -> Iterator[tuple[str, Any]]:
    """Each active member once. Asking each for its own name would take longer than all the rest."""
    seen = set()
    for component in block.component_objects(kind, active=True):
        name, is_indexed, is_reference = component.name, component.is_indexed(), component.is_reference()
        for index, member in component.items():
            if member.active and id(member) not in seen:
                seen.add(id(member))
                suffix = "" if not is_indexed else f"[{index}]" if type(index) is int else index_repr(index)
                yield member.name if is_reference else name + suffix, member


def _refuse_the_rest(block: Any) -> None:
    if not block.is_constructed():
        raise InputError("this Pyomo model is abstract: check the instance that create_instance returns")
    for component in block.component_objects(active=True):
        if component.ctype.__name__ not in _KNOWN and any(member.active for member in component.values()):
            raise unsupported(f"the {component.ctype.__name__}", component.name)


class _Reader:
    """Pyomo puts the value of a fixed variable in its place. Its column holds it to that value."""

    def __init__(self, draft: Draft) -> None:
        self.draft = draft
        self.places: dict[int, int] = {}
        self.rows: list[int] = []
        self.columns: list[int] = []
        self.values: list[float] = []
        self.used: set[int] = set()

    def add_variable(self, name: str, x: Any) -> int:
        if x.fixed and x.value is None:
            raise InputError(f"variable {name!r} is fixed, but has no value")
        is_integer = not x.fixed and not x.is_continuous()
        if is_integer and not x.is_integer():
            raise unsupported(f"the variable over {x.domain}", name)
        lower, upper = (x.value, x.value) if x.fixed else or_infinite(*x.bounds)
        self.draft.variables.append(x)
        self.places[id(x)] = self.draft.add_column(name, lower, upper, INTEGER if is_integer else CONTINUOUS)
        return self.places[id(x)]

    def column(self, x: Any) -> int:
        """It may belong to a block that is not active, or to another model."""
        column = self.places[id(x)] if id(x) in self.places else self.add_variable(x.name, x)
        self.used.add(column)
        return column

    def add_terms(self, row: int, expression: Any, name: str) -> tuple[float, bool]:
        """Gives its constant, and whether it is linear."""
        terms = generate_standard_repn(expression, quadratic=True)
        if terms.nonlinear_expr is not None:
            raise unsupported("the nonlinear " + ("objective" if row == OBJECTIVE else "constraint"), name)
        try:
            self.columns += [self.places[id(x)] for x in terms.linear_vars]
        except KeyError:
            self.columns += map(self.column, terms.linear_vars)
        self.rows += [row] * len(terms.linear_vars)
        self.values += terms.linear_coefs
        if terms.quadratic_vars:
            pairs = zip(terms.quadratic_vars, terms.quadratic_coefs, strict=True)
            self.draft.add_products(row, [(self.column(x), self.column(y), value) for (x, y), value in pairs])
        return terms.constant, not terms.quadratic_vars


def model(block: Any) -> Draft:
    _refuse_the_rest(block)
    draft = Draft(block.name)
    reader = _Reader(draft)
    draft.index_of, draft.constraints = lambda x: reader.places.get(id(x)), ([], [])
    for name, x in _named(block, pyo.Var):
        reader.add_variable(name, x)
    for count, (name, objective) in enumerate(_named(block, pyo.Objective)):
        if count:
            raise unsupported("a second active objective", name)
        draft.maximize, draft.offset = (
            not objective.is_minimizing(),
            reader.add_terms(OBJECTIVE, objective.expr, name)[0],
        )
    for name, row in _named(block, pyo.Constraint):
        lower, body, upper = row.to_bounded_expression(evaluate_bounds=True)
        constant, is_linear = reader.add_terms(len(draft.row_names), body, name)
        lower, upper = or_infinite(lower, upper)
        draft.add_row(name, less(lower, constant), less(upper, constant))
        draft.constraints[not is_linear].append(row)
    for name, members in _named(block, pyo.SOSConstraint):
        draft.add_set(name, members.level, [(reader.column(x), pyo.value(weight)) for x, weight in members.get_items()])
    draft.add_entries(reader.rows, reader.columns, reader.values)
    # No solver sees these, so an answer need not have them.
    for column in set(range(len(draft.names))) - reader.used.union(reader.columns):
        x = draft.variables[column]
        draft.defaults[column] = x.value if x.fixed else resting(*or_infinite(*x.bounds), x.is_integer(), x.value)
    draft.defaults.update((column, x.value) for column, x in enumerate(draft.variables) if x.fixed)
    return draft


def _point(draft: Draft, values: dict[int, float]) -> list[float] | None:
    """`values` are by the variables' identities. None if the model has no values at all."""
    point = [draft.defaults.get(at, values.get(id(x), x.value)) for at, x in enumerate(draft.variables)]
    missing = [name for name, value in zip(draft.names, point, strict=True) if value is None]
    if missing and len(missing) < len(point) - len(draft.defaults):
        raise InputError(f"variable {missing[0]!r} has no value, though others do")
    return None if missing else point


def _add_duals(block: Any, draft: Draft, found: Answer) -> None:
    suffix = block.component("dual")
    if isinstance(suffix, pyo.Suffix) and len(suffix) and not draft.has_integers():
        linear, quadratic = ([suffix.get(row, 0.0) for row in rows] for rows in draft.constraints)
        found.duals, found.quadratic_duals, found.is_dual_claimed = linear, quadratic or None, False


def answer(block: Any, draft: Draft) -> Answer:
    found = Answer(point=_point(draft, {}))
    if found.point is None:
        raise NoAnswerError("the Pyomo model has no answer: solve it first, and give the results for their status")
    _add_duals(block, draft, found)
    return found


def _of_legacy(results: Any, block: Any, draft: Draft) -> tuple[Answer, dict[int, float]]:
    solver, problem = results.solver, results.problem
    found = Answer(_STATUSES.get(str(solver.termination_condition), "limit"))
    lower, upper = (getattr(problem, side, None) for side in ("lower_bound", "upper_bound"))
    words = f"{getattr(solver, 'name', '')} {getattr(solver, 'message', '')}".lower()
    if any(name in words for name in _LOCAL_SOLVERS):
        found.status = "limit"
    elif "cbc" in words or _is_of_cbc(solver):
        # Its interface takes these bounds from a log, which rounds them, and for a maximization may negate them.
        found.printed = CBC
    elif all(isinstance(side, int | float) for side in (lower, upper)):
        found.objective, found.bound = (lower, upper) if draft.maximize else (upper, lower)
    # A solution that has not been loaded still has the labels that the solver was given. Some solvers leave out zeros.
    symbols = results.__dict__.get("_smap") or block.solutions.symbol_map.get(results.__dict__.get("_smap_id"))
    entries = results.solution(0).variable if symbols and len(results.solution) else {}
    values = {
        id(symbols.bySymbol[label]): entry["Value"] for label, entry in entries.items() if label in symbols.bySymbol
    }
    return found, dict.fromkeys(map(id, draft.variables), 0.0) | values if values else {}


def _is_of_cbc(solver: Any) -> bool:
    return "subject to tolerances" in str(getattr(solver, "termination_message", ""))


def _of_newer(results: Any) -> tuple[Answer, dict[int, float]]:
    def first(*names: str) -> Any:
        return next((getattr(results, name) for name in names if hasattr(results, name)), None)

    is_local = any(name in str(first("solver_name")).lower() for name in _LOCAL_SOLVERS)
    found = Answer("limit" if is_local else _STATUSES.get(results.termination_condition.name, "limit"))
    found.objective = first("incumbent_objective", "best_feasible_objective")
    found.bound, loader = first("objective_bound", "best_objective_bound"), results.solution_loader
    # Each interface has an error of its own for a solution that is gone. The variables then have what was loaded.
    with suppress(Exception):
        values = loader.get_vars() if hasattr(loader, "get_vars") else loader.get_primals()
        return found, {id(x): value for x, value in values.items()}
    return found, {}


def result(results: Any, block: Any, draft: Draft) -> Answer:
    found, values = _of_newer(results) if hasattr(results, "solution_loader") else _of_legacy(results, block, draft)
    if found.objective is not None and not math.isfinite(found.objective):
        found.objective = None
    if found.status in ("optimal", "limit"):
        # At a limit with no incumbent, the variables may hold starting values.
        found.point, found.is_claimed = _point(draft, values), found.status == "optimal" or found.objective is not None
    if found.point is None:
        found.objective = None
    elif found.status == "optimal":
        _add_duals(block, draft, found)
    if not draft.has_integers() or found.status not in ("optimal", "limit") or found.bound != found.bound:
        found.bound = None
    return found
