"""`docplex.mp.model.Model` and its `SolveSolution`. It needs no CPLEX."""

import math
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from docplex.mp.utils import DOcplexException

from .. import _native
from .._answer import Answer
from .._draft import OBJECTIVE, TYPE_CODES, Draft, less, sides, unsupported
from .._errors import NoAnswerError
from .cplex_settings import INFINITY, add_gaps, is_cut_off
from .docplex_helpers import Helpers, name_of


class _Reader:
    def __init__(self, draft: Draft, places: dict[int, int]) -> None:
        self.draft, self.places = draft, places

    def _signed(self, expression: Any, sign: int) -> Iterator[tuple[int, float]]:
        linear = expression.get_linear_part() if expression.is_quad_expr() else expression
        return ((self.places[x.index], sign * value) for x, value in linear.iter_terms())

    def add_terms(self, row: int, expression: Any, sign: int = 1) -> None:
        self.draft.add_terms(row, self._signed(expression, sign))
        if expression.is_quad_expr() and expression.has_quadratic_term():
            triplets = expression.iter_quad_triplets()
            products = ((self.places[x.index], self.places[y.index], sign * value) for x, y, value in triplets)
            self.draft.add_products(row, products)

    def add_comparison(self, name: str, row: Any) -> int:
        side = less(row.right_expr.get_constant(), row.left_expr.get_constant())
        index = self.draft.add_row(name, *sides(row.sense.cplex_code, side))
        self.add_terms(index, row.left_expr)
        self.add_terms(index, row.right_expr, -1)
        return index

    def add_constraint(self, row: Any) -> None:
        kinds, name = {kind.__name__ for kind in type(row).__mro__}, name_of(row)
        if kinds & {"LinearConstraint", "QuadraticConstraint"}:
            self.add_comparison(name, row)
        elif "RangeConstraint" in kinds:
            lower, upper = (less(side, row.expr.get_constant()) for side in (row.lb, row.ub))
            self.add_terms(self.draft.add_row(name, lower, upper), row.expr)
        elif kinds & {"IndicatorConstraint", "EquivalenceConstraint"}:
            index, switch = self.add_comparison(name, row.linear_constraint), self.places[row.binary_var.index]
            self.draft.add_indicator(
                index, switch, not row.active_value, "if" if "IndicatorConstraint" in kinds else "both"
            )
        else:
            raise unsupported(f"the {type(row).__name__}", name or str(row))


def model(source: Any) -> Draft:
    if source.has_multi_objective():
        raise unsupported("a model with several objectives")
    draft = Draft(source.name, maximize=source.is_maximized(), infinity=INFINITY)
    draft.variables = sorted(source.iter_variables(), key=lambda x: x.is_generated())
    places = {x.index: column for column, x in enumerate(draft.variables)}
    draft.index_of = lambda x: places.get(x.index) if getattr(x, "model", None) is source else None
    for x in draft.variables:
        with draft.adding(x.is_generated()):
            column = draft.add_column(name_of(x), x.lb, x.ub, TYPE_CODES[x.cplex_typecode])
        # A variable that is made binary keeps its old bounds in docplex, but not in CPLEX.
        if x.is_binary():
            draft.make_binary(column)
    reader, draft.constraints = _Reader(draft, places), [*source.iter_constraints(), *source.iter_lazy_constraints()]
    reader.add_terms(OBJECTIVE, source.objective_expr)
    draft.offset = source.objective_expr.get_constant()
    for row in draft.constraints:
        with draft.adding(row.is_generated()):
            reader.add_constraint(row)
    for members in source.iter_sos():
        columns = (places[x.index] for x in members.iter_variables())
        draft.add_set(members.name or "", members.sos_type.value, zip(columns, members.weights, strict=True))
    if (count := sum(not x.is_generated() for x in draft.variables)) < len(draft.variables):
        draft.completion = count, Helpers(draft.variables, count).complete
    if source.number_of_user_cut_constraints:
        draft.gaps.append("it has user cuts, which CPLEX may enforce but need not")
    if source.has_cplex():
        add_gaps(source.get_cplex(), draft)
    return draft


def model_of(solution: Any) -> Any:
    return solution.model


def _gather(details: Any, solution: Any, source: Any, draft: Draft) -> Answer:
    """A solution that was put together by hand has no details."""
    found = Answer(None if details is None else _native.cplex_status(details.status_code, solution is not None))
    is_mip = details is not None and "MI" in (details.problem_type or "")
    if solution is None:
        return Answer("limit") if is_mip and is_cut_off(source.parameters, draft.maximize) else found
    found.point = solution.get_value_list(draft.variables)
    if details is None and draft.completion:
        found.point = draft.completion[1](found.point[: draft.completion[0]])
    found.objective = solution.objective_value if solution.has_objective() else None
    if is_mip and math.isfinite(details.best_bound):
        found.bound = details.best_bound
    elif found.status == "optimal" and solution is source.solution:
        # It has multipliers only for linear constraints, and only while the engine still has them.
        with suppress(DOcplexException):
            found.duals = source.dual_values(draft.constraints)
    return found


def answer(source: Any, draft: Draft) -> Answer:
    if source.solve_details is None or source.solve_details.status_code <= 0:
        raise NoAnswerError("the docplex model has no answer: solve it first")
    return _gather(source.solve_details, source.solution, source, draft)


def result(solution: Any, source: Any, draft: Draft) -> Answer:
    return _gather(solution.solve_details, solution, source, draft)
