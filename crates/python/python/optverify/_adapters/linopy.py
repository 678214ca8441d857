"""`linopy.Model`, and so PyPSA's. Each variable and constraint is an array of labels, in which -1 is masked out."""

import itertools
import math
from typing import Any

import numpy
import xarray

from .._answer import CBC, CLAIMS, Answer
from .._draft import INTEGER, OBJECTIVE, SEMI_CONTINUOUS, Draft, unsupported
from .._errors import InputError, NoAnswerError

_MASKED = -1


def _names(name: str, labels: Any, is_kept: Any) -> list[str]:
    """As `balance[bus=north, hour=1]`."""
    if not labels.dims:
        return [name] * int(is_kept.sum())
    axes = ([f"{dim}={label}" for label in labels.get_index(dim)] for dim in labels.dims)
    return [f"{name}[{', '.join(place)}]" for place in itertools.compress(itertools.product(*axes), is_kept.tolist())]


def _flat(values: Any, labels: Any) -> Any:
    """One for each label."""
    if values.dims != labels.dims:
        values = values.broadcast_like(labels).transpose(*labels.dims)
    return values.values.ravel()


def _add_variables(source: Any, draft: Draft) -> Any:
    """Gives the column of each label. The last place serves for the mask."""
    all_labels = [variable.labels.values.ravel() for _, variable in source.variables.items()]
    columns = numpy.full(max((labels.max(initial=0) for labels in all_labels), default=0) + 2, _MASKED, numpy.int64)
    draft.variables = {}
    for (name, variable), labels in zip(source.variables.items(), all_labels, strict=True):
        is_kept, attributes = labels != _MASKED, variable.attrs
        lower, upper = (_flat(side, variable.labels)[is_kept] for side in (variable.lower, variable.upper))
        if attributes.get("binary"):
            lower, upper = lower.clip(0, None), upper.clip(None, 1)
        kind = INTEGER * bool(attributes.get("binary") or attributes.get("integer"))
        own = columns[labels[is_kept]] = len(draft.names) + numpy.arange(is_kept.sum())
        names = _names(name, variable.labels, is_kept)
        draft.add_columns(names, lower, upper, kind | SEMI_CONTINUOUS * bool(attributes.get("semi_continuous")))
        draft.variables[name] = variable, is_kept, own
        if "sos_type" in attributes:
            sets = variable.labels.transpose(..., attributes["sos_dim"])
            heads = sets.isel({attributes["sos_dim"]: 0}, drop=True)
            names = _names(name, heads, numpy.ones(heads.size, bool))
            for set_name, members in zip(names, sets.values.reshape(heads.size, -1), strict=True):
                kept = columns[members[members != _MASKED]].tolist()
                draft.add_set(set_name, attributes["sos_type"], ((column, None) for column in kept))
    return columns


def _add_constraint(name: str, constraint: Any, columns: Any, draft: Draft) -> None:
    labels = constraint.labels
    used, values = (
        part.transpose(*labels.dims, "_term").values.reshape(labels.size, part.sizes["_term"])
        for part in (constraint.vars, constraint.coeffs)
    )
    is_term = (used != _MASKED) & ~numpy.isnan(values)
    # linopy leaves out a row whose variables are all masked.
    is_kept = (labels.values.ravel() != _MASKED) & is_term.any(axis=1)
    signs, sides = (_flat(part, labels)[is_kept] for part in (constraint.sign, constraint.rhs))
    if not numpy.isin(signs, ("<=", ">=", "=", "==")).all():
        raise unsupported("the sign of the constraint", name)
    bounds = numpy.where(signs == "<=", -math.inf, sides), numpy.where(signs == ">=", math.inf, sides)
    first = draft.add_rows(_names(name, labels, is_kept), *bounds)
    is_term = is_term[is_kept]
    draft.add_entries(first + is_term.nonzero()[0], columns[used[is_kept][is_term]], values[is_kept][is_term])
    if getattr(constraint, "is_indicator", False):
        switches, states = (_flat(constraint.data[part], labels)[is_kept] for part in ("binary_var", "binary_val"))
        for row, (switch, state) in enumerate(zip(columns[switches].tolist(), states, strict=True), first):
            draft.add_indicator(row, switch, not state)
    else:
        draft.constraints.append((constraint, is_kept))


def _add_objective(objective: Any, columns: Any, draft: Draft) -> None:
    """A quadratic one has two factors for each term, of which a linear term has one masked."""
    used, values = objective.vars, objective.coeffs.values.ravel()
    factors = (
        used.transpose("_factor", ...).values.reshape(2, -1) if "_factor" in used.dims else used.values.reshape(1, -1)
    )
    counts = numpy.where(numpy.isnan(values), 0, (factors != _MASKED).sum(axis=0))
    draft.add_entries(OBJECTIVE, columns[factors.max(axis=0)[counts == 1]], values[counts == 1])
    if (counts == 2).any():
        firsts, seconds = columns[factors[:, counts == 2]]
        draft.add_product_arrays(OBJECTIVE, firsts, seconds, values[counts == 2])
    draft.offset = float(numpy.nan_to_num(objective.const))


def _expand(draft: Draft, key: Any, given: Any) -> tuple[Any, Any] | None:
    """What has coordinates goes by them."""
    name = key if isinstance(key, str) else getattr(key, "name", None)
    if name not in draft.variables:
        return None
    variable, is_kept, columns = draft.variables[name]
    labels = variable.labels
    try:
        if hasattr(given, "index") and hasattr(given, "to_xarray"):
            given = xarray.DataArray(given, dims=None if all(axis.name for axis in given.axes) else labels.dims)
        if isinstance(given, xarray.DataArray):
            return columns, _flat(given.reindex_like(labels), labels)[is_kept].astype(float)
        return columns, numpy.broadcast_to(numpy.asarray(given, float), labels.shape).ravel()[is_kept]
    except ValueError as error:
        raise InputError(f"the values of {name!r} do not fit its dimensions {dict(labels.sizes)}: {error}") from error


def model(source: Any) -> Draft:
    draft = Draft(maximize=source.objective.sense == "max")
    columns = _add_variables(source, draft)
    for name, constraint in source.constraints.items():
        _add_constraint(name, constraint, columns, draft)
    _add_objective(source.objective.expression, columns, draft)
    draft.has_arrays, draft.expand = True, lambda key, given: _expand(draft, key, given)
    return draft


def answer(source: Any, draft: Draft) -> Answer:
    has_values = all("solution" in variable.data for variable, _, _ in draft.variables.values())
    if not source.termination_condition and not has_values:
        raise NoAnswerError("the linopy model has no answer: solve it first")
    found = Answer(str(source.termination_condition) if source.termination_condition in CLAIMS else "limit")
    if getattr(source, "solver_name", None) == "cbc":
        found.printed = CBC
    if found.status not in ("optimal", "limit") or not has_values:
        return found
    parts = [_flat(variable.data["solution"], variable.labels)[kept] for variable, kept, _ in draft.variables.values()]
    # A variable that is in no row may get no value.
    found.point = draft.at_rest(numpy.concatenate([[], *parts]))
    found.objective = source.objective.value if numpy.isfinite(source.objective.value or math.nan) else None
    found.is_claimed = found.status == "optimal" or draft.has_integers()
    if draft.has_integers():
        found.bound = getattr(getattr(getattr(source, "solver", None), "report", None), "dual_bound", None)
    elif found.status == "optimal" and all("dual" in constraint.data for constraint, _ in draft.constraints):
        duals = [_flat(constraint.dual, constraint.labels)[is_kept] for constraint, is_kept in draft.constraints]
        found.duals, found.is_dual_claimed = numpy.nan_to_num(numpy.concatenate([[], *duals])), False
    return found
