"""COBRApy's solver has each constraint as a symbolic expression in the two halves of each flux."""

from typing import Any

from .._draft import Draft
from . import At, Figures, Opinion, excess, sample


def _value(part: Any, values: dict[str, float]) -> float:
    terms = part.expression.as_coefficients_dict().items()
    return sum(float(factor) * (values[term.name] if term.is_Symbol else float(term)) for term, factor in terms)


def opinion(source: Any, draft: Draft, at: At) -> Opinion:
    values, bounds = dict(zip(draft.names, at.values, strict=True)), []
    for reaction in source.reactions:
        forward, reverse, flux = reaction.forward_variable, reaction.reverse_variable, values[reaction.id]
        # The least split of the flux that the lower bounds allow. An upper bound then shows whether any split would do.
        values[reverse.name] = max(reverse.lb or 0, (forward.lb or 0) - flux)
        values[forward.name] = flux + values[reverse.name]
        bounds.append(max(excess(x.lb, values[x.name], x.ub) for x in (forward, reverse)))
    constraints = list(source.constraints)
    rows = sample(len(constraints))
    chosen = (constraints[row] for row in rows)
    return Opinion(
        maximize=source.objective_direction == "max",
        objective=_value(source.objective, values),
        rows=Figures(rows, [excess(row.lb, _value(row, values), row.ub) for row in chosen]),
        bounds=Figures(range(len(bounds)), bounds),
        row_count=len(constraints),
        ignores_slack=True,
    )
