"""`cvxpy.Problem`, as far as it reduces to linear, quadratic and second-order cone parts."""

import math
from dataclasses import dataclass
from typing import Any

import cvxpy as cp
import numpy
from scipy import sparse

from .._answer import CLAIMS, Answer
from .._draft import HELPER_MARK, OBJECTIVE, Draft, unsupported
from .._errors import InputError, NoAnswerError
from .cvxpy_matrices import Matrices, add_variable, entry_names, flat
from .cvxpy_reduction import KNOWN_CONSTRAINTS, Reduction, Squares


@dataclass
class _Row:
    """A constraint in affine parts: the expression that it compares with zero, or a cone's two sides."""

    name: str
    constraint: Any
    parts: list[Any]


def _row(name: str, constraint: Any, reduction: Reduction) -> _Row:
    if type(constraint).__name__ not in KNOWN_CONSTRAINTS:
        raise unsupported(f"the {type(constraint).__name__} constraint", name)
    if not constraint.is_dcp():
        raise unsupported("the constraint, which breaks the DCP rules,", name)
    parts = constraint.args if isinstance(constraint, cp.SOC) else [constraint.expr]
    return _Row(name, constraint, [reduction.affine(part) for part in parts])


def _add_block(names: list[str], matrix: Any, bounds: tuple[Any, Any], draft: Draft) -> int:
    first, cells = draft.add_rows(names, *bounds), matrix.tocoo()
    draft.add_entries(first + cells.row.astype(int), cells.col, cells.data)
    return first


def _add_row(row: _Row, matrices: Matrices, draft: Draft) -> Any:
    """Gives the draft's row for each entry of the constraint. That of a cone is its first."""
    kind = type(row.constraint).__name__
    if kind != "SOC":
        matrix, constants = matrices.of(row.parts[0])
        lower, upper = (
            -math.inf if kind in ("Inequality", "NonPos") else -constants,
            math.inf if kind == "NonNeg" else -constants,
        )
        first = _add_block(entry_names(row.name, row.constraint.shape), matrix, (lower, upper), draft)
        return first + numpy.arange(len(constants))
    (limits, limit_constants), (vectors, constants) = map(matrices.of, row.parts)
    count = len(limit_constants)
    members = count + numpy.arange(len(constants)).reshape(row.parts[1].shape or (1,), order="F")
    members = (members.T if row.constraint.axis == 0 else members).reshape(count, -1)
    order = numpy.column_stack([numpy.arange(count), members])
    constants = numpy.concatenate([limit_constants, constants])[order.ravel()]
    first = _add_block(
        [""] * order.size, sparse.vstack([limits, vectors], "csr")[order.ravel()], (constants, constants), draft
    )
    for position, name in enumerate(entry_names(row.name, (count,) if count > 1 else ())):
        draft.add_cone(name, range(first + position * order.shape[1], first + (position + 1) * order.shape[1]))
    return first + numpy.arange(count) * order.shape[1]


def _add_squares(squares: Squares, matrices: Matrices, draft: Draft) -> None:
    bounds = (-math.inf, 0) if squares.is_convex else (0, math.inf)
    first, base = (
        draft.add_rows(entry_names(squares.name, squares.result.shape), *bounds),
        matrices.columns(squares.base),
    )
    draft.add_entries(
        first + numpy.arange(squares.result.size),
        matrices.columns(squares.result),
        numpy.full(squares.result.size, -1.0),
    )
    draft.add_product_arrays(first + squares.places, base[squares.firsts], base[squares.seconds], squares.weights)


def _mirrored(x: Any) -> Any:
    return cp.swapaxes(x, -2, -1) if x.ndim > 2 else x.T


class _Reading:
    """The problem's variables, the helpers, and what stands for the objective's squares and has no columns."""

    def __init__(self, problem: Any, draft: Draft) -> None:
        self.variables, self.reduction = problem.variables(), Reduction()
        reduction = self.reduction
        if not problem.objective.is_dcp():
            raise unsupported("an objective that breaks the DCP rules")
        objective = reduction.affine(problem.objective.expr, is_in_objective=True)
        names = (getattr(one, "label", None) or f"constraints[{at}]" for at, one in enumerate(problem.constraints))
        self.own_rows = [_row(name, one, reduction) for name, one in zip(names, problem.constraints, strict=True)]
        symmetric = (x for x in self.variables if x.attributes["symmetric"])
        symmetries = [_row(f"{x.name()} is symmetric", x == _mirrored(x), reduction) for x in symmetric]
        added = [(step.name, one) for step in reduction.steps for one in step.constraints]
        definitions = [_row(name + HELPER_MARK, one, reduction) for name, one in added]
        rows = self.own_rows + symmetries + definitions
        self.has_only_definitions = len(added) == len(reduction.definitions) and not (reduction.squares or symmetries)

        helpers = [(step.name, x) for step in reduction.steps for x in step.helpers]
        variables = [*self.variables, *(x for _, x in helpers), *(one.result for one in reduction.objective_squares)]
        inputs = [one for step in reduction.steps for one in step.inputs]
        self.matrices = Matrices(variables, [objective, *inputs, *(part for row in rows for part in row.parts)])
        self.width = sum(x.size for x in variables)
        for x in self.variables:
            add_variable(x, entry_names(x.name(), x.shape), draft)
        count = len(draft.names)
        with draft.adding():
            for name, x in helpers:
                add_variable(x, entry_names(name + HELPER_MARK, x.shape), draft)
        self.columns = len(draft.names)
        draft.completion = (count, self.complete) if helpers else None
        self._add_objective(objective, draft)
        # For each of the problem's constraints, its rows.
        self.rows = [_add_row(row, self.matrices, draft) for row in self.own_rows]
        # No repair may break a symmetry, but an answer can. So those rows are no definitions.
        with draft.adding():
            for row in symmetries:
                _add_row(row, self.matrices, draft)
        first_definition = len(draft.row_names)
        with draft.adding():
            for row in definitions:
                _add_row(row, self.matrices, draft)
            for squares in reduction.squares:
                _add_squares(squares, self.matrices, draft)
        self.definition_rows = range(first_definition, len(draft.row_names))

    def _add_objective(self, objective: Any, draft: Draft) -> None:
        matrix, constants = self.matrices.of(objective)
        costs, draft.offset = matrix.toarray().ravel(), constants[0]
        draft.add_costs(costs[: self.columns])
        self.products = []
        for squares in self.reduction.objective_squares:
            base, factors = self.matrices.columns(squares.base), costs[self.matrices.columns(squares.result)]
            self.products.append(
                (base[squares.firsts], base[squares.seconds], factors[squares.places] * squares.weights)
            )
            draft.add_product_arrays(OBJECTIVE, *self.products[-1])

    def complete(self, point: Any) -> Any:
        whole = numpy.zeros(self.width)
        whole[: len(point)] = point
        for step in self.reduction.steps:
            inputs = ((one, *self.matrices.of(one)) for one in step.inputs)
            given = [(matrix @ whole + constants).reshape(one.shape, order="F") for one, matrix, constants in inputs]
            with numpy.errstate(all="ignore"):
                for x, value in zip(step.helpers, step.values(*given), strict=True):
                    whole[self.matrices.columns(x)] = numpy.nan_to_num(
                        numpy.ravel(value, "F"), nan=0, posinf=0, neginf=0
                    )
        return whole[: self.columns]

    def duals(self, point: Any, maximize: bool) -> Any:
        """cvxpy's are of a minimization, for `expression <= 0`. A definition's is the slope of the objective."""
        rows = [row.constraint for row in self.own_rows]
        if not self.has_only_definitions or any(isinstance(one, cp.SOC) or one.dual_value is None for one in rows):
            return None
        signs = (1 if (type(one).__name__ == "NonNeg") != maximize else -1 for one in rows)
        own = [sign * numpy.ravel(one.dual_value, "F") for sign, one in zip(signs, rows, strict=True)]
        slopes = numpy.zeros(self.columns)
        for firsts, seconds, weights in self.products:
            slopes += numpy.bincount(firsts, weights * point[seconds], self.columns)
            slopes += numpy.bincount(seconds, weights * point[firsts], self.columns)
        defined = [slopes[self.matrices.columns(step.helpers[0])] for step in self.reduction.definitions]
        return numpy.concatenate([[], *own, *defined])

    def expand(self, key: Any, given: Any) -> tuple[Any, Any] | None:
        named = [x for x in self.variables if (x.name() == key if isinstance(key, str) else x is key)]
        if len(named) != 1:
            return None
        try:
            return self.matrices.columns(named[0]), flat(given, named[0].shape)
        except ValueError as error:
            raise InputError(f"the values of {named[0].name()!r} do not fit its shape {named[0].shape}") from error


def model(problem: Any) -> Draft:
    draft = Draft(maximize=isinstance(problem.objective, cp.Maximize))
    draft.variables = _Reading(problem, draft)
    draft.has_arrays, draft.expand = True, draft.variables.expand
    return draft


def answer(problem: Any, draft: Draft) -> Answer:
    reading, status = draft.variables, problem.status
    found = Answer(None if status is None else status if status in CLAIMS else "limit")
    if found.status not in (None, "optimal", "limit"):
        return found
    if missing := [x.name() for x in reading.variables if x.value is None]:
        if found.status == "limit":
            return found
        raise NoAnswerError(f"the cvxpy problem has no answer, since {missing[0]!r} has no value: solve it first")
    found.stated = numpy.concatenate([[], *(flat(x.value, x.shape) for x in reading.variables)])
    found.point = reading.complete(found.stated)
    found.objective, found.is_claimed = problem.value, status in (None, "optimal", "optimal_inaccurate")
    if status in ("optimal", "optimal_inaccurate") and not draft.has_integers():
        found.duals, found.is_dual_claimed = reading.duals(found.point, draft.maximize), False
    return found
