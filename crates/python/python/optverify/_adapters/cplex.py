"""`cplex.Cplex`. Its multipliers have MathOpt's signs."""

from contextlib import suppress
from typing import Any

from cplex.exceptions import CplexError

from .. import _native
from .._answer import Answer
from .._draft import CONTINUOUS, OBJECTIVE, TYPE_CODES, Draft, Implication, less, sides, unsupported
from .._errors import NoAnswerError
from .cplex_settings import INFINITY, add_gaps, is_cut_off

_IMPLICATIONS: dict[int, Implication] = {1: "if", 2: "only if", 3: "both"}
# From here on, a status is that of a weighted objective, whose solve leaves no bound and no multipliers.
_FIRST_WEIGHTED_STATUS = 301


def _names(interface: Any) -> list[str]:
    """It raises if there are none."""
    with suppress(CplexError):
        return [name or "" for name in interface.get_names()]
    return [""] * int(interface.get_num())


def _terms(pair: Any) -> Any:
    return zip(pair.ind, pair.val, strict=True)


def _is_mip(solver: Any) -> bool:
    return solver.problem_type[solver.get_problem_type()] in ("MILP", "MIQP", "MIQCP")


def model(solver: Any) -> Draft:
    if solver.pwl_constraints.get_num():
        raise unsupported("the piecewise-linear constraint", _names(solver.pwl_constraints)[0])
    if solver.multiobj.get_num() > 1:
        raise unsupported("a model with several objectives")
    variables, rows, objective = solver.variables, solver.linear_constraints, solver.objective
    # CPLEX optimizes the objective times its weight, and reports its value without that.
    if (weight := solver.multiobj.get_weight(0)) == 0:
        raise unsupported("an objective with the weight 0")
    draft = Draft(solver.get_problem_name(), maximize=objective.get_sense() * weight < 0, infinity=INFINITY)
    draft.offset, count = objective.get_offset(), variables.get_num()
    types = variables.get_types() if count and _is_mip(solver) else [None] * count
    for name, lower, upper, code in zip(
        _names(variables), variables.get_lower_bounds(), variables.get_upper_bounds(), types, strict=True
    ):
        draft.add_column(
            name,
            *((max(lower, 0), min(upper, 1)) if code == "B" else (lower, upper)),
            TYPE_CODES[code] if code else CONTINUOUS,
        )
    draft.add_costs(objective.get_linear())
    if objective.get_num_quadratic_nonzeros():
        for column, pair in enumerate(objective.get_quadratic()):
            draft.add_product_arrays(OBJECTIVE, column, pair.ind, pair.val, is_halved=1)
    if rows.get_num():
        parts = _names(rows), rows.get_senses(), rows.get_rhs(), rows.get_range_values(), rows.get_rows()
        for name, sense, side, width, pair in zip(*parts, strict=True):
            lower, upper = sorted((side, less(side, -width))) if sense == "R" else sides(sense, side)
            draft.add_row(name, lower, upper, _terms(pair))
    _add_others(solver, draft)
    if rows.advanced.get_num_lazy_constraints():
        draft.gaps.append("it has lazy constraints, which CPLEX does not give back")
    if rows.advanced.get_num_user_cuts():
        draft.gaps.append("it has user cuts, which CPLEX may enforce but does not give back")
    add_gaps(solver, draft)
    return draft


def _add_others(solver: Any, draft: Draft) -> None:
    squares, switched, sets = solver.quadratic_constraints, solver.indicator_constraints, solver.SOS
    for at, name in enumerate(_names(squares)):
        row = draft.add_row(
            name, *sides(squares.get_senses(at), squares.get_rhs(at)), _terms(squares.get_linear_components(at))
        )
        draft.add_product_arrays(row, *squares.get_quadratic_components(at).unpack())
    for at, name in enumerate(_names(switched)):
        row = draft.add_row(
            name, *sides(switched.get_senses(at), switched.get_rhs(at)), _terms(switched.get_linear_components(at))
        )
        on_zero = bool(switched.get_complemented(at))
        draft.add_indicator(row, switched.get_indicator_variables(at), on_zero, _IMPLICATIONS[switched.get_types(at)])
    for at, name in enumerate(_names(sets)):
        draft.add_set(name, int(sets.get_types(at)), _terms(sets.get_sets(at)))


def answer(solver: Any, draft: Draft) -> Answer:
    solution = solver.solution
    if not solution.get_status():
        raise NoAnswerError("the Cplex object has no answer: solve it first, and do not change it afterwards")
    has_point = solution.get_solution_type() != solution.type.none and solution.is_primal_feasible()
    found = Answer(_native.cplex_status(solution.get_status(), has_point))
    if has_point:
        found.point, found.objective = solution.get_values(), solution.get_objective_value()
    if solution.get_status() >= _FIRST_WEIGHTED_STATUS:
        return found
    if _is_mip(solver):
        if not has_point and is_cut_off(solver.parameters, draft.maximize):
            found.status = "limit"
        elif found.status in ("optimal", "limit"):
            found.bound = solution.MIP.get_best_objective()
    elif found.status == "optimal" and not solver.quadratic_constraints.get_num():
        found.duals, found.reduced_costs = (
            solution.get_dual_values() if draft.row_names else [],
            solution.get_reduced_costs(),
        )
    elif found.status == "infeasible":
        # Presolving leaves no ray.
        with suppress(CplexError):
            found.dual_ray = [-value if draft.maximize else value for value in solution.advanced.dual_farkas()[0]]
    return found
