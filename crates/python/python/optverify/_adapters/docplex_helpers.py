"""The variables that docplex generates for logic, `abs`, `min` and `max`: their names, and their values."""

from typing import Any

from .._draft import HELPER_MARK
from .._errors import InputError

# A constraint that is missed by no more than this counts as holding, as it does for the checker.
_TOLERANCE = 1e-6
_FUNCTIONS: dict[str, Any] = {"MinimumExpr": min, "MaximumExpr": max, "LogicalAndExpr": min, "LogicalOrExpr": max}


def _origin(generated: Any) -> Any:
    return generated.origin[0] if isinstance(generated.origin, tuple) else generated.origin


def name_of(part: Any) -> str:
    """What is generated is named after the user's expression that it stands for."""
    if not part.is_generated():
        return part.name or ""
    return f"{(part.name or '') if part.origin is None else _origin(part)}{HELPER_MARK}"


class Helpers:
    def __init__(self, variables: list[Any], count: int) -> None:
        """The first `count` variables are the user's."""
        self._variables, self._count = variables, count
        self._values: dict[int, float] = {}

    def complete(self, point: Any) -> list[float]:
        self._values = {x.index: value for x, value in zip(self._variables[: self._count], point, strict=True)}
        return [self._value(x) for x in self._variables]

    def _value(self, x: Any) -> float:
        if x.index not in self._values:
            position, values = x.origin[1] if isinstance(x.origin, tuple) else 0, self._derive(_origin(x))
            if position >= len(values):
                raise InputError(f"the value of docplex's helper for {_origin(x)} is not known: give its own solution")
            self._values[x.index] = values[position]
        return self._values[x.index]

    def _evaluate(self, expression: Any) -> float:
        return float(expression.get_constant() + sum(value * self._value(x) for x, value in expression.iter_terms()))

    def _derive(self, origin: Any) -> list[float]:
        """As docplex numbers an expression's helpers: its value, its arguments, and then what else it needs."""
        kind = type(origin).__name__
        if kind in ("LinearConstraint", "NotEqualConstraint"):
            excess, code = self._evaluate(origin.left_expr) - self._evaluate(origin.right_expr), origin.sense.cplex_code
            return [float({"L": excess, "G": -excess, "E": abs(excess)}[code] <= _TOLERANCE)]
        if kind == "AbsExpr":
            value = self._evaluate(origin.argument_expr)
            return [abs(value), value, max(value, 0), max(-value, 0)]
        if kind == "LogicalNotExpr":
            value = self._evaluate(origin.argument_expr)
            return [1 - value, value]
        if kind not in _FUNCTIONS:
            return []
        values = [self._evaluate(argument) for argument in origin.iter_exprs()]
        best = _FUNCTIONS[kind](values, default=0)
        choices = [float(position == values.index(best)) for position in range(len(values))]
        return [best, *values, *choices]
