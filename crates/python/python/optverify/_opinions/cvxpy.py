"""cvxpy evaluates each expression as the user wrote it, atom by atom."""

import math
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import cvxpy as cp
import numpy
from cvxpy.reductions.matrix_stuffing import extract_mip_idx

from .._draft import Draft
from . import At, Figures, Opinion

# The helpers of roots and p-norms come from a solver, to about this accuracy.
_SOLVED_ROUNDOFF = 1e-5
# Near the edge of its domain a root is too steep for that.
_DOMAIN_MARGIN = 1e-4


def _flat(value: Any, shape: tuple[int, ...]) -> Any:
    dense = value.toarray() if hasattr(value, "toarray") else numpy.asarray(value, float)
    return numpy.broadcast_to(dense.reshape(shape) if dense.size == math.prod(shape) else dense, shape).ravel("F")


@contextmanager
def _holding(variables: list[Any], at: At) -> Iterator[None]:
    """The setter of `value` refuses what lies outside the bounds. Some atoms set values as they evaluate."""
    before, start = [x._value for x in variables], 0
    try:
        for x in variables:
            x.save_value(numpy.array(at.values[start : start + x.size]).reshape(x.shape, order="F"))
            start += x.size
        yield
    finally:
        for x, value in zip(variables, before, strict=True):
            x._value = value


def _atoms(expression: Any) -> Iterator[Any]:
    """Those that are not affine."""
    if not expression.is_affine():
        yield expression
        for argument in expression.args:
            yield from _atoms(argument)


def _is_as_solved(expression: Any) -> bool:
    """Where cvxpy's value is not what its solver is given, the solver's reading counts: outside an atom's domain, where
    `inv_pos(-1)` evaluates to -1, and for an exponent that it approximates.
    """
    for atom in _atoms(expression):
        if (getattr(atom, "approx_error", None) or 0) > 1e-12:
            return False
        if not all(numpy.all(limit.expr.value < -_DOMAIN_MARGIN) for limit in atom._domain()):
            return False
    return True


def _excesses(constraint: Any) -> Any:
    if isinstance(constraint, cp.SOC):
        limits, vectors = (_flat(part.value, part.shape) for part in constraint.args)
        vectors = vectors.reshape(constraint.args[1].shape or (1,), order="F")
        return numpy.linalg.norm(vectors, axis=constraint.axis if vectors.ndim > 1 else None) - limits
    value = _flat(constraint.expr.value, constraint.shape)
    if isinstance(constraint, cp.constraints.Equality | cp.Zero):
        return numpy.abs(value)
    return -value if isinstance(constraint, cp.NonNeg) else value


def _bound_excesses(x: Any, booleans: Any) -> Any:
    # A pattern of zeros is in no constraint of the domain.
    if x.attributes["diag"] or x.attributes["sparsity"]:
        return numpy.full(x.size, math.nan)
    value = _flat(x.value, x.shape)
    domain = [limit for limit in x.domain if isinstance(limit, cp.constraints.Inequality)]
    if all(limit.shape == x.shape for limit in domain):
        limits = [_excesses(limit) for limit in domain]
    elif hasattr(x, "get_bounds"):
        # The domain has only the entries whose bounds are finite, in another order.
        lower, upper = (_flat(side, x.shape) for side in x.get_bounds())
        limits = [lower - value, value - upper]
    else:
        return numpy.full(x.size, math.nan)
    return numpy.max([numpy.where(booleans, numpy.maximum(-value, value - 1), -math.inf), *limits], axis=0)


def _marks(indices: list[Any], count: int) -> Any:
    marks = numpy.zeros(count, bool)
    marks[numpy.array(indices, int).ravel()] = True
    return marks


def _has_own_pattern(x: Any, values: Any) -> bool:
    """A sparse variable cannot hold an entry outside its pattern."""
    return x.sparse_idx is None or numpy.count_nonzero(
        values.reshape(x.shape, order="F")[x.sparse_idx]
    ) == numpy.count_nonzero(values)


def opinion(problem: Any, draft: Draft, at: At) -> Opinion:
    reading, variables = draft.variables, problem.variables()
    starts = numpy.cumsum([0, *(x.size for x in variables)])
    spans = [slice(*pair) for pair in zip(starts, starts[1:], strict=False)]
    # As cvxpy tells its solver. `project` reads a list of indices in another way.
    booleans, others = (_marks(indices, starts[-1]) for indices in extract_mip_idx(variables))
    found = Opinion(maximize=isinstance(problem.objective, cp.Maximize))
    found.integers = Figures(numpy.arange(starts[-1]), booleans | others)
    if not all(_has_own_pattern(x, numpy.asarray(at.values)[span]) for x, span in zip(variables, spans, strict=True)):
        return found
    found.roundoff = _SOLVED_ROUNDOFF if reading.reduction.has_solved_steps else 0.0
    with _holding(variables, at), warnings.catch_warnings(), numpy.errstate(all="ignore"):
        warnings.simplefilter("ignore")
        is_known = [all(map(_is_as_solved, constraint.args)) for constraint in problem.constraints]
        known = [place for place, is_so in enumerate(is_known) if is_so]
        excesses = [numpy.ravel(_excesses(problem.constraints[place])) for place in known]
        found.rows = Figures(
            numpy.concatenate([[], *(reading.rows[place] for place in known)]).astype(int),
            numpy.concatenate([[], *excesses]),
        )
        if _is_as_solved(problem.objective.expr):
            found.objective = float(numpy.sum(problem.objective.value))
        bounds = [_bound_excesses(x, booleans[span]) for x, span in zip(variables, spans, strict=True)]
    found.bounds = Figures(numpy.arange(starts[-1]), numpy.concatenate([[], *bounds]))
    # The helpers of logic are defined only for zeros and ones.
    switches = numpy.asarray(at.values)[: starts[-1]][booleans]
    if all(is_known) and found.objective is not None and numpy.isin(switches, (0, 1)).all():
        found.definitions = reading.definition_rows
    return found
