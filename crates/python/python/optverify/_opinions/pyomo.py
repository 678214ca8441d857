"""Pyomo evaluates each constraint's own expression."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import pyomo.environ as pyo

from .._draft import Draft
from . import At, Figures, Opinion, excess, sample


@contextmanager
def _holding(variables: list[Any], at: At) -> Iterator[None]:
    """`set_value` would validate the value, and mark other variables as stale."""
    before = [x._value for x in variables]
    try:
        for x, value in zip(variables, at.values, strict=True):
            # A fixed variable is a constant of the model. One with no value has been given one for the check.
            if not x.fixed and (not at.is_held or x._value is None):
                x._value = value
        yield
    finally:
        for x, value in zip(variables, before, strict=True):
            x._value = value


def _row_excess(row: Any) -> float:
    lower, body, upper = row.to_bounded_expression(evaluate_bounds=True)
    return excess(lower, pyo.value(body), upper)


def _bound_excess(x: Any) -> float:
    lower, upper = x.bounds
    return excess(lower, x.value, upper)


def opinion(block: Any, draft: Draft, at: At) -> Opinion:
    # A reference lists a constraint once more.
    rows = list({id(row): row for row in block.component_data_objects(pyo.Constraint, active=True)}.values())
    places = {id(row): place for place, row in enumerate(draft.constraints)}
    rows.sort(key=lambda row: places.get(id(row), 0))
    found = Opinion(row_count=len(rows))
    with _holding(draft.variables, at):
        for objective in block.component_data_objects(pyo.Objective, active=True):
            found.objective, found.maximize = pyo.value(objective), objective.sense == pyo.maximize
        if len(rows) == len(places):
            # Evaluating every row of a large model takes longer than translating it.
            asked = sample(len(rows), least=2000, share=0.5)
            found.rows = Figures(asked, [_row_excess(rows[place]) for place in asked])
        bounds = [math.nan if x.fixed else _bound_excess(x) for x in draft.variables]
    found.bounds = Figures(range(len(bounds)), bounds)
    # Asking is slow, and the answer depends only on the domain.
    one_of_each = {id(x.domain): x for x in draft.variables}
    is_integer = {domain: x.is_integer() for domain, x in one_of_each.items()}
    found.integers = Figures(range(len(bounds)), [not x.fixed and is_integer[id(x.domain)] for x in draft.variables])
    return found
