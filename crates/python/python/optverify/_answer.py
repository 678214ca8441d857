"""An answer as an adapter gathers it. The native part hands it to the assembly that reads files."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from types import SimpleNamespace
from typing import Any, NamedTuple

from ._buffers import doubles

# As `BasisStatusProto` numbers them.
FREE, AT_LOWER, AT_UPPER, BASIC = 1, 2, 3, 5
# The statuses that claim something.
CLAIMS = "optimal", "infeasible", "unbounded", "infeasible_or_unbounded"
# It passes its values in a file, with this many significant digits.
CBC = "CBC", 8
# A name, an id, or None for a value that is left out. With no keys, values are in the model's order.
Keys = Sequence[str | int | None] | None


def nonbasic(lower: float, upper: float, infinity: float) -> int:
    return AT_LOWER if lower > -infinity else AT_UPPER if upper < infinity else FREE


class Keying(NamedTuple):
    variables: Keys = None
    rows: Keys = None
    quadratic_rows: Keys = None


@dataclass
class Answer:
    """Each vector is in the order of its draft, and has MathOpt's signs. A list of multipliers may have None for one
    that is missing.
    """

    # One of `CLAIMS`, or "limit" for any that claims nothing.
    status: str | None = None
    point: Any = None
    # The library's own, for that point.
    objective: float | None = None
    # A point that is not claimed counts as evidence if it holds, and is no error if it does not.
    is_claimed: bool = True
    bound: float | None = None
    duals: Any = None
    quadratic_duals: Any = None
    reduced_costs: Any = None
    is_dual_claimed: bool = True
    # The statuses of the variables and of the rows.
    basis: tuple[Any, Any] | None = None
    primal_ray: Any = None
    dual_ray: Any = None
    # Where the values are known to have been printed: by whom, and with how many significant digits.
    printed: tuple[str, int] | None = None
    # Whether the point was read from elsewhere than the model's own variables, which then need not hold it.
    is_apart: bool = False
    # The user's own values, where the point has those of helpers too.
    stated: Any = None
    # Sentences for the report: which values were missing and what stands in for them, and what was left out.
    filled: list[str] = field(default_factory=list)
    set_aside: list[str] = field(default_factory=list)

    def to_native(self, keying: Keying) -> SimpleNamespace:
        def keyed(values: Any, keys: Keys) -> SimpleNamespace | None:
            if isinstance(values, list) and None in values:
                # The checker takes what is left out for zero, and warns of it.
                pairs = zip(range(len(values)) if keys is None else keys, values, strict=True)
                keys = [None if value is None else key for key, value in pairs]
                values = [value or 0 for value in values]
            return None if values is None else SimpleNamespace(values=doubles(values), keys=keys)

        variables, rows, quadratic_rows = keying
        return SimpleNamespace(
            status=self.status,
            point=None if self.point is None else SimpleNamespace(values=doubles(self.point), keys=variables),
            objective=None if self.objective is None else float(self.objective),
            is_claimed=bool(self.is_claimed),
            bound=None if self.bound is None else float(self.bound),
            duals=keyed(self.duals, rows),
            quadratic_duals=keyed(self.quadratic_duals, quadratic_rows),
            reduced_costs=keyed(self.reduced_costs, variables),
            is_dual_claimed=bool(self.is_dual_claimed),
            basis=None if self.basis is None else (keyed(self.basis[0], variables), keyed(self.basis[1], rows)),
            primal_ray=keyed(self.primal_ray, variables),
            dual_ray=keyed(self.dual_ray, rows),
        )
