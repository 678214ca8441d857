"""Reduces cvxpy's atoms to affine expressions of helper variables, and knows each helper's value from the others.

With those values every constraint that is added here holds, so a miss is reported on the user's own.
"""

import warnings
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import cvxpy as cp
import numpy
from cvxpy.reductions.dcp2cone.dcp2cone import Dcp2Cone

from .._draft import unsupported
from .._errors import InputError
from .scipy import cells

KNOWN_CONSTRAINTS = "Equality", "Inequality", "Zero", "NonNeg", "NonPos", "SOC"
# cvxpy gives each of these one helper, which is the atom's value or its negative.
_SIMPLE = (
    "abs",
    "maximum",
    "minimum",
    "max",
    "min",
    "cumsum",
    "cummax",
    "quad_over_lin",
    "Pnorm",
    "PnormApprox",
    "norm_inf",
    "And",
    "Or",
)
# The atoms that are read, by their classes' names. Any other is refused, and so is one that a later cvxpy brings.
AFFINE_ATOMS = {
    *("AddExpression", "Concatenate", "DivExpression", "Hstack", "MulExpression", "NegExpression", "Promote", "Sum"),
    *("Trace", "Vstack", "broadcast_to", "conv", "convolve", "diag_mat", "diag_vec", "index", "kron", "multiply"),
    *("reshape", "transpose", "upper_tri"),
}
# On a real argument, each is that argument.
IDENTITY_ATOMS = {
    *("real", "conj", "hermitian_wrap", "nonneg_wrap", "nonpos_wrap", "nsd_wrap", "psd_wrap", "skew_symmetric_wrap"),
    "symmetric_wrap",
}
REDUCED_ATOMS = {
    *_SIMPLE,
    *(
        "GeoMean",
        "GeoMeanApprox",
        "Not",
        "Power",
        "PowerApprox",
        "QuadForm",
        "dotsort",
        "huber",
        "norm1",
        "special_index",
    ),
    "sum_largest",
}
# A norm or a square is computed with roundoff, and must not fall short of its exact value.
_ROUNDING_UP = 1 + 2**-48


@dataclass
class Step:
    """`values` gives those of the helpers from those of the inputs, which have only earlier variables."""

    name: str
    helpers: list[Any]
    inputs: list[Any]
    values: Callable[..., list[Any]]
    constraints: list[Any] = field(default_factory=list)


@dataclass
class Squares:
    """Entry `places[k]` of `result` has the term `weights[k] * base[firsts[k]] * base[seconds[k]]`."""

    name: str
    result: Any
    base: Any
    places: Any
    firsts: Any
    seconds: Any
    weights: Any
    is_convex: bool = True

    def at(self, base: Any) -> Any:
        flat = numpy.ravel(base, "F")
        return numpy.bincount(self.places, self.weights * flat[self.firsts] * flat[self.seconds], self.result.size)


def _dense(value: Any) -> Any:
    return value.toarray() if hasattr(value, "toarray") else numpy.asarray(value)


def _label(atom: Any) -> str:
    """Short, since a constant may be a large matrix."""
    names = ", ".join(x.name() for x in atom.variables()[:3])
    return f"{type(atom).__name__.removesuffix('Approx')}({names})"


def _solve(problem: Any) -> bool:
    """As accurately as Clarabel can. False if it fails."""
    for tolerance in 1e-10, 1e-9, 1e-8:
        with suppress(cp.SolverError), warnings.catch_warnings():
            warnings.simplefilter("ignore")
            problem.solve(
                cp.CLARABEL, tol_feas=tolerance, tol_gap_abs=tolerance, tol_gap_rel=tolerance, warm_start=False
            )
            return True
    return False


class Reduction:
    def __init__(self) -> None:
        self.steps: list[Step] = []
        # Each result bounds its squares. Those of the objective have no columns, and are put in its place.
        self.squares: list[Squares] = []
        self.objective_squares: list[Squares] = []
        # The steps that only give a name to an affine expression.
        self.definitions: list[Step] = []
        # Whether a solver finds the values of some helpers.
        self.has_solved_steps = False

    def affine(self, expression: Any, is_in_objective: bool = False) -> Any:
        """`is_in_objective` holds as long as only affine atoms stand between the objective and this."""
        if isinstance(expression, cp.Variable):
            return expression
        if expression.is_complex():
            raise unsupported("the complex expression", _label(expression))
        if expression.is_constant():
            if expression.value is None:
                raise InputError(f"parameter {expression.parameters()[0].name()!r} has no value")
            return expression if isinstance(expression, cp.Constant) else cp.Constant(expression.value)
        # A class of the user's own may have the name of one of cvxpy's.
        kind = type(expression).__name__ if type(expression).__module__.startswith("cvxpy.") else None
        if kind in IDENTITY_ATOMS:
            return self.affine(expression.args[0], is_in_objective)
        if kind in AFFINE_ATOMS:
            return expression.copy([self.affine(argument, is_in_objective) for argument in expression.args])
        if kind not in REDUCED_ATOMS:
            raise unsupported("the expression", _label(expression))
        return self._atom(expression, [self.affine(argument) for argument in expression.args], is_in_objective)

    def _atom(self, atom: Any, arguments: list[Any], is_in_objective: bool) -> Any:
        kind, name = type(atom).__name__.removesuffix("Approx"), _label(atom)
        if squares := self._as_squares(atom, kind, arguments):
            return self._add_squares(squares, is_in_objective)
        if kind == "norm1":
            return cp.sum(self._atom(cp.abs(atom.args[0]), arguments, False), atom.axis, atom.keepdims)
        if kind == "huber":
            # Twice M times what lies beyond M, and the square of the rest.
            limit, inner = atom.M.value, cp.Variable(atom.shape)
            self.steps.append(Step(name, [inner], arguments, lambda x: [x.clip(-limit, limit)]))
            return self.affine(cp.square(inner) + 2 * limit * cp.abs(arguments[0] - inner), is_in_objective)
        if kind == "sum_largest" and getattr(atom, "axis", None) is None:
            if atom.k >= arguments[0].size:
                return cp.sum(arguments[0])
            # The least over t of k t + sum (x - t)+, which the entry of rank ceil(k) attains.
            level, rank = cp.Variable(), int(numpy.ceil(atom.k))
            self.steps.append(Step(name, [level], arguments, lambda x: [numpy.sort(x, None)[-rank]]))
            return self.affine(atom.k * level + cp.sum(cp.pos(arguments[0] - level)))
        return self._by_cvxpy(atom, arguments, name)

    def _define(self, name: str, expression: Any) -> Any:
        helper = cp.Variable(expression.shape)
        self.steps.append(Step(name, [helper], [expression], lambda value: [value], [helper == expression]))
        self.definitions.append(self.steps[-1])
        return helper

    def _as_squares(self, atom: Any, kind: str, arguments: list[Any]) -> Squares | None:
        each, is_convex = numpy.arange(arguments[0].size), True
        if kind == "Power" and cp.Constant(getattr(atom.p, "value", atom.p)).value == 2:
            places, firsts, seconds, weights = each, each, each, numpy.ones(len(each))
        elif kind == "quad_over_lin" and atom.size == 1 and arguments[1].is_constant() and arguments[1].value > 0:
            places, firsts, seconds, weights = (
                0 * each,
                each,
                each,
                numpy.full(len(each), 1 / arguments[1].value.item()),
            )
        elif kind == "QuadForm" and arguments[1].is_constant():
            _, firsts, seconds, weights = cells(arguments[1].value, len(each))
            places, is_convex = 0 * firsts, atom.is_atom_convex()
        else:
            return None
        base = arguments[0] if isinstance(arguments[0], cp.Variable) else self._define(_label(atom), arguments[0])
        return Squares(_label(atom), cp.Variable(atom.shape), base, places, firsts, seconds, weights, is_convex)

    def _add_squares(self, squares: Squares, is_in_objective: bool) -> Any:
        (self.objective_squares if is_in_objective else self.squares).append(squares)
        if not is_in_objective:
            self.steps.append(
                Step(
                    squares.name,
                    [squares.result],
                    [squares.base],
                    lambda base: [squares.at(base) * (_ROUNDING_UP if squares.is_convex else 2 - _ROUNDING_UP)],
                )
            )
        return squares.result

    def _by_cvxpy(self, atom: Any, arguments: list[Any], name: str) -> Any:
        def reduce(given: list[Any]) -> tuple[Any, list[Any], list[Any]]:
            reduced, constraints = Dcp2Cone().canonicalize_expr(atom, given, False)
            if others := sorted({type(one).__name__ for one in constraints}.difference(KNOWN_CONSTRAINTS)):
                raise unsupported(f"the expression, which needs the cone {others[0]},", name)
            known = {x.id for argument in given for x in argument.variables()}
            found = {x.id: x for part in (reduced, *constraints) for x in part.variables() if x.id not in known}
            return reduced, constraints, list(found.values())

        reduced, constraints, helpers = reduce(arguments)
        if not helpers and not constraints:
            return reduced
        if type(atom).__name__ in _SIMPLE and [x.size for x in helpers] == [atom.size]:
            factor = -1 if type(atom).__name__ in ("minimum", "min") else 1
            scale = _ROUNDING_UP if any(isinstance(one, cp.SOC) for one in constraints) else 1
            self.steps.append(
                Step(
                    name,
                    helpers,
                    arguments,
                    lambda *values: [factor * scale * _dense(atom.numeric(list(values)))],
                    constraints,
                )
            )
            return reduced
        inputs = [one if one.is_constant() else self._define(name, one) for one in arguments]
        reduced, constraints, helpers = reduce(inputs)

        def solve(*values: Any) -> list[Any]:
            """Outside the atom's domain there are no values, and zeros leave its own constraints to show that."""
            fixed = [one == value for one, value in zip(inputs, values, strict=True) if not one.is_constant()]
            aim = cp.Minimize if atom.is_atom_convex() else cp.Maximize
            for x in helpers:
                x.value = None
            # Each atom whose domain is not all of space needs positive arguments.
            if not _solve(cp.Problem(aim(cp.sum(reduced)), constraints + fixed)) and all(
                numpy.all(one > 0) for one in values
            ):
                raise InputError(
                    f"Clarabel failed to find the helper variables of {name!r}, so this point cannot be checked"
                )
            return [numpy.zeros(x.shape) if x.value is None else x.value for x in helpers]

        self.has_solved_steps = True
        self.steps.append(Step(name, helpers, inputs, solve, constraints))
        return reduced
