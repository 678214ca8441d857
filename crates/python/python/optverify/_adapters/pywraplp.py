"""OR-Tools' MPSolver: `pywraplp.Solver`, `MPModelProto` and `MPSolutionResponse`. The files' reader takes the model."""

from typing import Any

from ortools.linear_solver import linear_solver_pb2 as messages

from .._answer import Answer
from .._draft import Draft
from .._errors import InputError, NoAnswerError

_STATUSES = {
    messages.MPSOLVER_OPTIMAL: "optimal",
    messages.MPSOLVER_INFEASIBLE: "infeasible",
    messages.MPSOLVER_UNBOUNDED: "unbounded",
}


def model(source: Any) -> Draft:
    message = source
    if not isinstance(source, messages.MPModelProto):
        source.ExportModelToProto(message := messages.MPModelProto())
    draft = Draft()
    draft.message, draft.variables = message.SerializeToString(), message.variable
    draft.names, draft.row_names = [x.name for x in message.variable], [row.name for row in message.constraint]
    draft.index_of = lambda x: x.index() if hasattr(x, "index") else None
    return draft


def _of_response(response: Any, is_mip: bool | None) -> Answer:
    found = Answer(_STATUSES.get(response.status, "limit"))
    if response.status in (messages.MPSOLVER_OPTIMAL, messages.MPSOLVER_FEASIBLE):
        found.point = list(response.variable_value)
        found.objective = response.objective_value if response.HasField("objective_value") else None
        if response.HasField("best_objective_bound") and is_mip is not False:
            found.bound = response.best_objective_bound
        elif response.dual_value and not is_mip:
            found.duals, found.is_dual_claimed = list(response.dual_value), found.status == "optimal"
    return found


def answer(solver: Any, draft: Draft) -> Answer:
    if isinstance(solver, messages.MPModelProto):
        raise NoAnswerError("an MPModelProto has no answer: give its MPSolutionResponse too")
    solver.FillSolutionResponseProto(response := messages.MPSolutionResponse())
    if response.status == messages.MPSOLVER_NOT_SOLVED and not solver.Iterations() > 0:
        raise NoAnswerError("the MPSolver has no answer: solve it first")
    if response.variable_value and not any(response.variable_value) and _is_changed(solver):
        raise InputError("the MPSolver has been changed since it was solved, and has lost its answer")
    found = _of_response(response, solver.IsMip())
    if found.point is not None and not solver.IsMip() and not draft.row_names:
        found.duals = []
    return found


def _is_changed(solver: Any) -> bool:
    """It then tells zero for every value, and refuses to compute the activities of its rows."""
    return len(solver.ComputeConstraintActivities()) != int(solver.NumConstraints())


def alone(response: Any) -> Answer:
    return _of_response(response, None)
