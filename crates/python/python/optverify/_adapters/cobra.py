"""COBRApy's `Model` and `Solution`, by reactions and fluxes. Its solver splits each flux into two variables."""

import math
from typing import Any

from .._answer import CLAIMS, Answer
from .._draft import CONTINUOUS, INTEGER, OBJECTIVE, Draft, less, or_infinite, unsupported
from .._errors import InputError, NoAnswerError


def _terms(part: Any, places: dict[str, tuple[int, int]], what: str) -> tuple[list[tuple[int, float]], float]:
    """Of an objective or a constraint of the solver, in fluxes, and its constant. `places` has each column and sign."""
    if not part.is_Linear or getattr(part, "indicator_variable", None) is not None:
        raise unsupported(f"the {what}, which is not linear,", part.name)
    halves: dict[int, list[float]] = {}
    for x, value in part.get_linear_coefficients(part.variables).items():
        column, sign = places[x.name]
        halves.setdefault(column, [0.0, 0.0])[sign < 0] += float(value) * (sign or 1)
        if not sign:
            halves[column][1] = halves[column][0]
    if any(forward != reverse for forward, reverse in halves.values()):
        raise unsupported(f"the {what}, which tells a flux's two directions apart,", part.name)
    constant = float(part.expression.as_coefficients_dict().get(1, 0)) if what == "objective" else 0.0
    return [(column, forward) for column, (forward, _) in halves.items()], constant


def _bounds(reaction: Any) -> tuple[float, float]:
    """From the solver's two variables, which the user may have changed without the reaction."""
    halves = reaction.forward_variable, reaction.reverse_variable
    if any(half.type != "continuous" for half in halves):
        raise unsupported("the reaction with an integer variable", reaction.id)
    (least_forward, most_forward), (least_reverse, most_reverse) = (or_infinite(half.lb, half.ub) for half in halves)
    return less(least_forward, most_reverse), less(most_forward, least_reverse)


def model(source: Any) -> Draft:
    draft = Draft(source.id or "", maximize=source.objective.direction == "max")
    places = {}
    for reaction in source.reactions:
        column = draft.add_column(reaction.id, *_bounds(reaction))
        places[reaction.id], places[reaction.reverse_id] = (column, 1), (column, -1)
    # What was added with `add_cons_vars`.
    draft.variables = [x for x in source.variables if x.name not in places]
    for x in draft.variables:
        kind = CONTINUOUS if x.type == "continuous" else INTEGER
        places[x.name] = draft.add_column(x.name, *or_infinite(x.lb, x.ub), kind), 0
    draft.index_of = lambda reaction: places.get(getattr(reaction, "id", ""), (None,))[0]
    terms, draft.offset = _terms(source.objective, places, "objective")
    draft.add_terms(OBJECTIVE, terms)
    for row in source.constraints:
        draft.add_row(row.name, *or_infinite(row.lb, row.ub), _terms(row, places, "constraint")[0])
    return draft


def _gather(status: str, objective: float | None, fluxes: Any, prices: Any, draft: Draft) -> Answer:
    found = Answer(status if status in CLAIMS else "limit", is_claimed=status in ("optimal", "feasible"))
    if found.status in ("optimal", "limit") and fluxes is not None:
        reactions = draft.names[: len(draft.names) - len(draft.variables)]
        if stranger := next(iter({*fluxes.keys()} ^ {*reactions}), None):
            raise InputError(f"reaction {stranger!r} is in only one of the model and the solution")
        found.point, found.objective = (
            [*(fluxes[name] for name in reactions), *(x.primal for x in draft.variables)],
            objective,
        )
        if status == "optimal" and not draft.has_integers() and all(name in prices for name in draft.row_names):
            found.duals, found.is_dual_claimed = [prices[name] for name in draft.row_names], False
    return found


def answer(source: Any, draft: Draft) -> Answer:
    solver = source.solver
    if solver.status is None:
        raise NoAnswerError("the COBRApy model has no answer: optimize it first")
    if solver.status != "optimal":
        return _gather(solver.status, None, None, {}, draft)
    values = solver.primal_values
    fluxes = {one.id: values[one.id] - values[one.reverse_id] for one in source.reactions}
    return _gather(
        solver.status, solver.objective.value, fluxes, {} if solver.is_integer else solver.shadow_prices, draft
    )


def _is_parsimonious(solution: Any, source: Any) -> bool:
    """Whether the value that it states is the total flux, as that of pFBA is, and not the model's own objective."""
    fluxes, stated = solution.fluxes, solution.objective_value
    if stated is None or not math.isclose(stated, fluxes.abs().sum(), rel_tol=1e-6):
        return False
    own = sum(reaction.objective_coefficient * fluxes.get(reaction.id, 0) for reaction in source.reactions)
    return not math.isclose(stated, own, rel_tol=1e-6)


def result(solution: Any, source: Any, draft: Draft) -> Answer:
    prices = {} if solution.shadow_prices is None else solution.shadow_prices.dropna().to_dict()
    if solution.status == "optimal" and _is_parsimonious(solution, source):
        found = _gather("feasible", None, solution.fluxes.to_dict(), {}, draft)
        found.set_aside.append(
            "the solution's objective value is its total flux, as from pFBA, so that value, its shadow prices and its "
            "claim of optimality are about another objective, and are left out"
        )
    else:
        found = _gather(solution.status, solution.objective_value, solution.fluxes.to_dict(), prices, draft)
    if draft.variables and found.point is not None:
        found.filled.append(
            f"a Solution has only fluxes, so {draft.variables[0].name!r} and any other added variables have the values "
            "of the model's last solve"
        )
    return found
