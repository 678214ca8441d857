"""`linopy.Model`, and so PyPSA's. Each variable and constraint is an array of labels, in which -1 is masked out."""

import itertools
import math
from dataclasses import dataclass, field
from typing import Any

import numpy
import xarray

from .._answer import CBC, CLAIMS, Answer
from .._draft import INTEGER, OBJECTIVE, SEMI_CONTINUOUS, Draft, unsupported
from .._errors import InputError, NoAnswerError, warn
from .._filling import fill_unused

_MASKED = -1


@dataclass
class _Reading:
    # The column of each label. The last place serves for the mask.
    columns: Any
    # By name: each variable, which of its labels are not masked, and their columns.
    variables: dict[str, tuple[Any, Any, Any]] = field(default_factory=dict)
    # The label of each row, by constraint.
    row_labels: list[Any] = field(default_factory=list)

    def row_of(self, labels: Any) -> Any:
        """-1 for a label that has none."""
        known = numpy.concatenate([[], *self.row_labels]).astype(int)
        rows = numpy.full(max(known.max(initial=0), labels.max(initial=0)) + 1, _MASKED)
        rows[known] = numpy.arange(len(known))
        return rows[labels]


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
    """Gives the column of each label."""
    all_labels = [variable.labels.values.ravel() for _, variable in source.variables.items()]
    columns = numpy.full(max((labels.max(initial=0) for labels in all_labels), default=0) + 2, _MASKED, numpy.int64)
    draft.variables = _Reading(columns)
    for (name, variable), labels in zip(source.variables.items(), all_labels, strict=True):
        is_kept, attributes = labels != _MASKED, variable.attrs
        lower, upper = (_flat(side, variable.labels)[is_kept] for side in (variable.lower, variable.upper))
        if attributes.get("binary"):
            lower, upper = lower.clip(0, None), upper.clip(None, 1)
        kind = INTEGER * bool(attributes.get("binary") or attributes.get("integer"))
        own = columns[labels[is_kept]] = len(draft.names) + numpy.arange(is_kept.sum())
        names = _names(name, variable.labels, is_kept)
        draft.add_columns(names, lower, upper, kind | SEMI_CONTINUOUS * bool(attributes.get("semi_continuous")))
        draft.variables.variables[name] = variable, is_kept, own
        if "sos_type" in attributes:
            sets = variable.labels.transpose(..., attributes["sos_dim"])
            # The coordinates are the weights, and so give the order.
            weights = sets.get_index(attributes["sos_dim"]).to_numpy(float)
            heads = sets.isel({attributes["sos_dim"]: 0}, drop=True)
            names = _names(name, heads, numpy.ones(heads.size, bool))
            for set_name, members in zip(names, sets.values.reshape(heads.size, -1), strict=True):
                is_member = members != _MASKED
                pairs = zip(columns[members[is_member]].tolist(), weights[is_member].tolist(), strict=True)
                draft.add_set(set_name, attributes["sos_type"], pairs)
    return columns


def _warn_of_impossible(name: str, constraint: Any, is_empty: Any) -> None:
    """A solve masks the variables whose coefficients are zero, so `0 * x >= 1` then looks like a masked row."""
    if is_empty.any():
        signs, sides = (_flat(part, constraint.labels) for part in (constraint.sign, constraint.rhs))
        is_impossible = is_empty & (((signs != "<=") & (sides > 0)) | ((signs != ">=") & (sides < 0)))
        if is_impossible.any():
            first = _names(name, constraint.labels, is_impossible)[0]
            warn(f"constraint {first!r} has no variable and cannot hold; linopy leaves it out, and so does this check")


def _add_constraint(name: str, constraint: Any, columns: Any, draft: Draft) -> None:
    labels = constraint.labels
    used, values = (
        part.transpose(*labels.dims, "_term").values.reshape(labels.size, part.sizes["_term"])
        for part in (constraint.vars, constraint.coeffs)
    )
    is_term = (used != _MASKED) & ~numpy.isnan(values)
    is_kept = labels.values.ravel() != _MASKED
    # linopy leaves out a row whose variables are all masked. A frozen constraint has done so already, and a row
    # of it with no term had only zeros.
    if type(constraint).__name__ != "CSRConstraint":
        _warn_of_impossible(name, constraint, is_kept & ~is_term.any(axis=1))
        is_kept &= is_term.any(axis=1)
    draft.variables.row_labels.append(labels.values.ravel()[is_kept])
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
    if name not in draft.variables.variables:
        return None
    variable, is_kept, columns = draft.variables.variables[name]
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
    variables = draft.variables.variables.values()
    has_values = all("solution" in variable.data for variable, _, _ in variables)
    if not source.termination_condition and not has_values:
        raise NoAnswerError("the linopy model has no answer: solve it first")
    found = Answer(str(source.termination_condition) if source.termination_condition in CLAIMS else "limit")
    if getattr(source, "solver_name", None) == "cbc":
        found.printed = CBC
    if found.status not in ("optimal", "limit") or not has_values:
        return found
    parts = [_flat(variable.data["solution"], variable.labels)[kept] for variable, kept, _ in variables]
    point = numpy.concatenate([[], *parts])
    if found.status == "limit" and numpy.isnan(point).all():
        return found
    fill_unused(found, draft, point, numpy.isnan(point).nonzero()[0].tolist())
    value = source.objective.value
    found.objective = value if value is not None and math.isfinite(value) else None
    found.is_claimed = found.status == "optimal" or draft.has_integers()
    if draft.has_integers():
        bound = getattr(getattr(getattr(source, "solver", None), "report", None), "dual_bound", None)
        # The solver's objective is the scaled one.
        found.bound = None if bound is None else bound / getattr(source.objective, "scaling", 1)
    elif found.status == "optimal" and all("dual" in constraint.data for constraint, _ in draft.constraints):
        duals = [_flat(constraint.dual, constraint.labels)[is_kept] for constraint, is_kept in draft.constraints]
        found.duals, found.is_dual_claimed = numpy.concatenate([[], *duals]), False
        if numpy.isnan(found.duals).any():
            found.duals = [None if math.isnan(dual) else dual for dual in found.duals.tolist()]
    return found
