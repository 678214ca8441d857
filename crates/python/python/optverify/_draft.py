"""A model as an adapter gathers it. The native part hands it to the builder that reads files."""

import math
from array import array
from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal
from types import SimpleNamespace
from typing import Any, Literal, NamedTuple

from ._buffers import extend
from ._errors import InputError

Terms = Iterable[tuple[int, float]]
Products = Iterable[tuple[int, int, float]]
Buffers = tuple["array[Any]", ...]
# The row that stands for the objective.
OBJECTIVE = -1
# In the name of a row or a column that an adapter adds, so that no repair moves it. The checker has the same text.
HELPER_MARK = " (helper)"
# A column's kind. One that is semi-continuous may be zero as well as within its bounds.
CONTINUOUS, INTEGER, SEMI_CONTINUOUS, SEMI_INTEGER = range(4)
# By the letters that CPLEX, Gurobi and python-mip have for them.
TYPE_CODES = {"C": CONTINUOUS, "B": INTEGER, "I": INTEGER, "S": SEMI_CONTINUOUS, "N": SEMI_INTEGER}
Implication = Literal["if", "only if", "both"]


class Indicator(NamedTuple):
    row: int
    column: int
    on_zero: bool
    implication: str


class OrderedSet(NamedTuple):
    name: str
    is_type_two: bool
    members: list[tuple[int, float | None]]


class Cone(NamedTuple):
    name: str
    start: int
    end: int


class General(NamedTuple):
    name: str
    function: str
    result: int
    arguments: list[int]
    constant: float | None


def unsupported(what: str, name: object = None) -> InputError:
    named = what if name is None else f"{what} {name!r}"
    return InputError(f"{named} is of a kind that optverify cannot express")


def sides(sense: str, side: float) -> tuple[float, float]:
    """The bounds of a row whose sense starts with `<` or `L`, `>` or `G`, or `=` or `E`."""
    if sense[:1] not in tuple("<L>G=E"):
        raise unsupported("a constraint with the sense", sense)
    return -math.inf if sense[0] in "<L" else side, math.inf if sense[0] in ">G" else side


def less(bound: float, constant: float) -> float:
    """Their difference as the decimals that they stand for, rounded once."""
    if not constant or not math.isfinite(bound - constant):
        return bound - constant
    return float(Decimal(repr(float(bound))) - Decimal(repr(float(constant))))


def or_infinite(lower: float | None, upper: float | None) -> tuple[float, float]:
    return -math.inf if lower is None else lower, math.inf if upper is None else upper


class Draft:
    """Columns and rows count from 0 as they are added. Entries for one place add up, and names may repeat."""

    def __init__(self, name: str = "", *, maximize: bool = False, infinity: float = math.inf) -> None:
        """A bound of magnitude `infinity` or more is infinite."""
        self.name, self.maximize, self.infinity = name, maximize, infinity
        self.offset = 0.0
        self.names: list[str] = []
        self.row_names: list[str] = []
        # What the solver could add to the model while it ran, a sentence for each.
        self.gaps: list[str] = []
        # Why only the library's own answer can be checked against it.
        self.staleness: str | None = None
        # The library's objects that an answer is read from, as the adapter chooses.
        self.variables: Any = []
        self.constraints: Any = []
        # The column of a variable's object that no name finds.
        self.index_of: Callable[[Any], int | None] = lambda _: None
        # For a variable that is an array: its columns, and their values from the array that is given.
        self.expand: Callable[[Any, Any], tuple[Any, Any] | None] = lambda *_: None
        self.has_arrays = False
        # The column of each variable that the library lists, where that is not its position. None is its own helper.
        self.listed: list[int | None] | None = None
        # Where the last columns are helpers: how many columns come before them, and the whole point from those.
        self.completion: tuple[int, Callable[[Any], Any]] | None = None
        # By column, the values of variables that no solver sees, and that an answer by name need not have.
        self.defaults: dict[int, float] = {}
        # The model as a serialized `MPModelProto`, in place of all that follows.
        self.message: bytes | None = None
        self._columns: Buffers = array("d"), array("d"), array("q")
        self._clear()

    def _clear(self) -> None:
        self._rows: Buffers = array("d"), array("d")
        self._entries: Buffers = array("q"), array("q"), array("d")
        self._products: Buffers = array("q"), array("q"), array("q"), array("d"), array("q")
        self._quadratic_rows: list[int] = []
        self._indicators: list[Indicator] = []
        self._sets: list[OrderedSet] = []
        self._cones: list[Cone] = []
        self._generals: list[General] = []

    def add_column(self, name: str, lower: float, upper: float, kind: int = CONTINUOUS) -> int:
        self.names.append(name)
        self._columns[0].append(lower)
        self._columns[1].append(upper)
        self._columns[2].append(kind)
        return len(self.names) - 1

    def add_columns(self, names: Sequence[str], lower: Any, upper: Any, kinds: Any = CONTINUOUS) -> None:
        self.names += names
        for buffer, values in zip(self._columns, (lower, upper, kinds), strict=True):
            extend(buffer, values, len(names))

    def has_integers(self) -> bool:
        return any(self._columns[2])

    def at_rest(self, point: Any) -> Any:
        """A NumPy point, with the bound nearest to zero in place of each NaN."""
        import numpy

        return numpy.where(numpy.isnan(point), numpy.clip(0, self._columns[0], self._columns[1]), point)

    def add_row(self, name: str, lower: float, upper: float, terms: Terms = ()) -> int:
        self.row_names.append(name)
        self._rows[0].append(lower)
        self._rows[1].append(upper)
        self.add_terms(len(self.row_names) - 1, terms)
        return len(self.row_names) - 1

    def add_rows(self, names: Sequence[str], lower: Any, upper: Any) -> int:
        """Gives the first."""
        self.row_names += names
        for buffer, values in zip(self._rows, (lower, upper), strict=True):
            extend(buffer, values, len(names))
        return len(self.row_names) - len(names)

    def add_terms(self, row: int, terms: Terms) -> None:
        if listed := list(terms):
            self.add_entries(row, *zip(*listed, strict=True))

    def add_entries(self, rows: Any, columns: Any, values: Any) -> None:
        """`rows` may be one row for all."""
        for buffer, given in zip(self._entries, (rows, columns, values), strict=True):
            extend(buffer, given, len(values))

    def add_costs(self, costs: Any) -> None:
        """One for each column."""
        if hasattr(costs, "nonzero"):
            (columns,) = costs.nonzero()
            self.add_entries(OBJECTIVE, columns, costs[columns])
        else:
            self.add_entries(OBJECTIVE, range(len(costs)), costs)

    def add_products(self, row: int, products: Products) -> None:
        """A row that is given to this is a quadratic constraint, and no longer counts among the linear ones."""
        listed = list(products)
        self.add_product_arrays(row, *(zip(*listed, strict=True) if listed else ((), (), ())))

    def add_product_arrays(self, row: Any, firsts: Any, seconds: Any, values: Any, is_halved: Any = 0) -> None:
        """`row` is one for all, or an array."""
        self._quadratic_rows += {*row.tolist()} if hasattr(row, "__len__") else {row} - {OBJECTIVE}
        for buffer, given in zip(self._products, (row, firsts, seconds, values, is_halved), strict=True):
            extend(buffer, given, len(values))

    def add_indicator(self, row: int, column: int, on_zero: bool, implication: Implication = "if") -> None:
        """The row holds if the indicator is on, or only if, or both. It no longer counts among the linear ones."""
        self._indicators.append(Indicator(row, column, on_zero, implication))

    def add_set(self, name: str, kind: int, members: Iterable[tuple[int, float | None]]) -> None:
        """A special ordered set of columns and their weights. With no weights, the order is that of the list."""
        if kind not in (1, 2):
            raise unsupported(f"the special ordered set of type {kind}", name)
        self._sets.append(OrderedSet(name, kind == 2, list(members)))

    def add_cone(self, name: str, rows: range) -> None:
        """Each row is an expression whose constant is its lower bound, and the first bounds the norm of the others."""
        self._cones.append(Cone(name, rows.start, rows.stop))

    def add_general(
        self, name: str, function: str, result: int, arguments: Iterable[int], constant: float | None = None
    ) -> None:
        """`result` equals the abs, min, max, and, or or of the arguments."""
        self._generals.append(General(name, function, result, list(arguments), constant))

    def take(self) -> object:
        """As the native part takes it. Only the columns, the names and the library's objects are left."""
        if self.message is not None:
            return (self.message,)
        buffers = {"columns": self._columns, "rows": self._rows, "entries": self._entries, "products": self._products}
        taken = SimpleNamespace(
            **{name: [buffer.tobytes() for buffer in part] for name, part in buffers.items()},
            name=self.name,
            maximize=self.maximize,
            offset=float(self.offset),
            infinity=self.infinity,
            names=self.names,
            row_names=self.row_names,
            quadratic_rows=self._quadratic_rows,
            indicators=self._indicators,
            sets=self._sets,
            cones=self._cones,
            generals=self._generals,
        )
        self._clear()
        return taken

    def linear_names(self) -> tuple[list[str], list[str]]:
        """The names of the linear rows and of the quadratic ones, before `take`."""
        others = {*self._quadratic_rows, *(indicator.row for indicator in self._indicators)}
        others.update(row for cone in self._cones for row in range(cone.start, cone.end))
        linear = [name for row, name in enumerate(self.row_names) if row not in others] if others else self.row_names
        return linear, [self.row_names[row] for row in sorted({*self._quadratic_rows})]
