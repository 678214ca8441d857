"""Pyomo evaluates each constraint's own expression."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import pyomo.environ as pyo

from .._draft import Draft
from . import At, Figures, Opinion, excess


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
            found.rows = Figures(range(len(rows)), [_row_excess(row) for row in rows])
        bounds = [math.nan if x.fixed else excess(x.lb, x.value, x.ub) for x in draft.variables]
    found.bounds = Figures(range(len(bounds)), bounds)
    found.integers = Figures(range(len(bounds)), [not x.fixed and x.is_integer() for x in draft.variables])
    return found
