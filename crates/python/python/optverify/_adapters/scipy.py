"""Arrays in the terms of `scipy.optimize.linprog` and `milp`, and their results. Only NumPy is needed."""

import math
from collections.abc import Mapping
from typing import Any

from .._answer import Answer
from .._draft import OBJECTIVE, SEMI_INTEGER, Draft, unsupported
from .._errors import InputError

_STATUSES = {0: "optimal", 2: "infeasible", 3: "unbounded"}
# These say how to solve, and not what.
_SOLVER_ARGUMENTS = {"method", "options", "callback", "x0"}
_SHARED_ARGUMENTS = {"c", "bounds", "integrality", "options"}
_LINPROG_ARGUMENTS = {"A_ub", "b_ub", "A_eq", "b_eq", "method", "callback", "x0"}
# SciPy's solver reads a bound of this size as infinite.
_INFINITY = 1e20


def _spread(values: Any, count: int, name: str) -> Any:
    import numpy

    try:
        return numpy.broadcast_to(numpy.asarray(values, float).squeeze(), count)
    except ValueError as error:
        raise InputError(f"{name} has shape {numpy.shape(values)}, where {count} values are expected") from error


def cells(matrix: Any, width: int) -> tuple[int, Any, Any, Any]:
    """Of a dense or a sparse matrix: its height, and each entry's row, column and value."""
    import numpy

    given: Any = matrix.tocoo() if hasattr(matrix, "tocoo") else numpy.atleast_2d(numpy.asarray(matrix, float))
    if given.shape[-1] != width or given.ndim > 2:
        raise InputError(f"a matrix has shape {given.shape}, but the model has {width} variables")
    if hasattr(given, "col"):
        return given.shape[0] if given.ndim == 2 else 1, given.row, given.col, given.data
    rows, columns = given.nonzero()
    return len(given), rows, columns, given[rows, columns]


def of_arrays(
    c: Any, lower: Any, upper: Any, integrality: Any, blocks: list[tuple[Any, Any, Any]], squares: Any = None
) -> Draft:
    """Each block is a matrix, and the lower and upper bounds of its rows. The objective has `x'(squares)x / 2` too."""
    import numpy

    from .._opinions import arrays

    draft, width = Draft(infinity=_INFINITY), numpy.size(c)
    # SciPy numbers the kinds of variable as a draft does.
    kinds = _spread(0 if integrality is None else integrality, width, "integrality")
    if (unknown := ~numpy.isin(kinds, range(SEMI_INTEGER + 1))).any():
        raise unsupported(f"the variable with integrality {kinds[unknown][0]}", int(unknown.argmax()))
    bounds = _spread(lower, width, "the lower bounds"), _spread(upper, width, "the upper bounds")
    draft.add_columns([""] * width, *bounds, kinds)
    draft.add_costs(_spread(c, width, "c"))
    if squares is not None:
        draft.add_product_arrays(OBJECTIVE, *cells(squares, width)[1:], is_halved=1)
    for matrix, *sides in blocks:
        height, rows, columns, values = cells(matrix, width)
        first = draft.add_rows([""] * height, *(_spread(side, height, "a side of the rows") for side in sides))
        draft.add_entries(first + rows.astype(int), columns, values)
    draft.opinion = lambda _source, _draft, at: arrays.opinion(c, squares, blocks, at)
    return draft


def linprog(
    c: Any,
    A_ub: Any = None,
    b_ub: Any = None,
    A_eq: Any = None,
    b_eq: Any = None,
    bounds: Any = (0, None),
    integrality: Any = None,
) -> Draft:
    import numpy

    if (A_ub is None) != (b_ub is None) or (A_eq is None) != (b_eq is None):
        raise InputError("A_ub goes with b_ub, and A_eq with b_eq")
    if hasattr(bounds, "lb"):
        lower, upper = bounds.lb, bounds.ub
    else:
        # None becomes NaN here, and stands for no bound.
        lower, upper = numpy.array((0, None) if bounds is None or not len(bounds) else bounds, float).reshape(-1, 2).T
        lower, upper = (
            numpy.where(numpy.isnan(lower), -math.inf, lower),
            numpy.where(numpy.isnan(upper), math.inf, upper),
        )
    blocks = [(A_ub, -math.inf, b_ub), (A_eq, b_eq, b_eq)]
    return of_arrays(c, lower, upper, integrality, [block for block in blocks if block[0] is not None])


def milp(c: Any, integrality: Any = None, bounds: Any = None, constraints: Any = None) -> Draft:
    import numpy

    def block(given: Any) -> tuple[Any, Any, Any]:
        if hasattr(given, "lb"):
            return given.A, given.lb, given.ub
        return given[0], given[1] if len(given) > 1 else -math.inf, given[2] if len(given) > 2 else math.inf

    def is_matrix(given: Any) -> bool:
        if hasattr(given, "lb") or hasattr(given, "tocsr"):
            return hasattr(given, "tocsr")
        try:
            return bool(numpy.asarray(given, float).ndim <= 2)
        except (TypeError, ValueError):
            return False

    listed = [] if constraints is None else constraints
    is_single = hasattr(listed, "lb") or (len(listed) == 3 and is_matrix(listed[0]))
    lower, upper = (0, math.inf) if bounds is None else (bounds.lb, bounds.ub) if hasattr(bounds, "lb") else bounds
    return of_arrays(c, lower, upper, integrality, [block(one) for one in ([listed] if is_single else listed)])


def of_arguments(arguments: Mapping[str, Any], result: Any) -> Draft:
    """From the keyword arguments of either function. `result` may be anything."""
    if unknown := sorted(arguments.keys() - _SHARED_ARGUMENTS - _LINPROG_ARGUMENTS - {"constraints"}):
        raise InputError(f"neither linprog nor milp has the argument {unknown[0]!r}")
    is_linprog = bool(arguments.keys() & _LINPROG_ARGUMENTS)
    if is_linprog and "constraints" in arguments:
        raise InputError("`constraints` is an argument of milp, and some of the others are of linprog")
    given = {name: value for name, value in arguments.items() if name not in _SOLVER_ARGUMENTS}
    if not is_linprog and "constraints" not in arguments:
        is_linprog = _has_linprog_bounds(arguments.get("bounds"), result)
    return linprog(**given) if is_linprog else milp(**given)


def _has_linprog_bounds(bounds: Any, result: Any) -> bool:
    """`linprog` takes a pair for each variable, and `milp` the lower bounds and then the upper."""
    import numpy

    if bounds is None or hasattr(bounds, "lb") or len(bounds) != 2 or all(numpy.ndim(side) == 0 for side in bounds):
        return True
    if any(numpy.shape(side) != (2,) for side in bounds):
        return False
    if bounds[0][1] == bounds[1][0] or None in (*bounds[0], *bounds[1]):
        return True
    if isinstance(result, Mapping) and "status" in result and "x" in result:
        return "slack" in result
    raise InputError("these bounds mean one thing to linprog and another to milp: use Model.from_linprog or from_milp")


def alone(result: Any) -> Answer:
    """A result has its values by position, and no names."""
    import numpy

    if "slack" not in result and "mip_gap" not in result:
        # Each of SciPy's other functions numbers its statuses in its own way, and proves nothing.
        return Answer("limit", result.get("x"), result.get("fun"), bool(result.get("success")))
    is_either = "unbounded or infeasible" in result.get("message", "")
    found = Answer("infeasible_or_unbounded" if is_either else _STATUSES.get(result.status, "limit"))
    is_mip = result.get("mip_dual_bound") is not None and bool(
        result.get("mip_node_count") or result.get("mip_gap") or result.mip_dual_bound
    )
    if result.x is not None and found.status in ("optimal", "limit"):
        found.point, found.objective, found.is_claimed = result.x, result.fun, found.status == "optimal" or is_mip
    if is_mip and found.point is not None:
        found.bound = result.mip_dual_bound
    parts: list[Any] = [(result.get(name) or {}).get("marginals") for name in ("ineqlin", "eqlin", "lower", "upper")]
    if found.status == "optimal" and not is_mip and all(part is not None for part in parts):
        # A MIP's result has these too, as zeros, so they claim nothing.
        found.duals, found.is_dual_claimed = numpy.concatenate(parts[:2]), False
    return found
