"""OR-Tools' `model_builder.Model`, and the `Solver` that has solved it. The files' reader takes the model."""

import math
from typing import Any

from .._answer import Answer
from .._draft import Draft
from .._errors import InputError, NoAnswerError
from . import pywraplp

_STATUSES = {"OPTIMAL": "optimal", "INFEASIBLE": "infeasible", "UNBOUNDED": "unbounded"}


def model(source: Any) -> Draft:
    draft = pywraplp.model(source.export_to_proto())
    draft.index_of = lambda x: index if isinstance(index := getattr(x, "index", None), int) else None
    return draft


def answer(source: Any, draft: Draft) -> Answer:
    raise NoAnswerError("a model_builder Model has no answer: give its Solver too")


def result(solver: Any, source: Any, draft: Draft) -> Answer:
    # `solve` returns the status, and only this helper keeps it.
    helper = solver._Solver__solve_helper
    if not helper.has_response():
        raise NoAnswerError("the model_builder Solver has no answer: solve the model first")
    found = Answer(_STATUSES.get(helper.status().name, "limit"), is_apart=True)
    if not helper.has_solution():
        return found
    found.point, found.objective = helper.variable_values(), helper.objective_value()
    if len(found.point) != len(draft.names):
        raise InputError("the Solver's answer is to another model, or this one has changed: solve it again")
    # An LP solver states no bound, which reads as 0, and a MIP solver no multipliers.
    if len(duals := helper.dual_values()) and not any(x.is_integer for x in draft.variables):
        found.duals, found.is_dual_claimed = duals, found.status == "optimal"
    elif not len(duals) and (bound := helper.best_objective_bound()) and math.isfinite(bound):
        found.bound = bound
    return found
