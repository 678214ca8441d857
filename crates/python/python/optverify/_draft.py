"""A model as an adapter gathers it. The native part hands it to the builder that reads files."""

import math
from array import array
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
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
# Tells people that an adapter added a row or a column. The checker learns that from `Draft.adding`.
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
    return InputError(
        f"{named} is of a kind that optverify cannot express: check a model that states it with linear, quadratic, "
        "second-order cone, SOS or indicator constraints"
    )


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
        # By column, the values of variables that no solver sees, and that an answer by name need not have. None
        # is for one that has no value yet.
        self.defaults: dict[int, float | None] = {}
        # The spans of the columns and of the rows that are not the user's.
        self.added_columns: list[tuple[int, int]] = []
        self.added_rows: list[tuple[int, int]] = []
        # Set by `take`, for each row that is no linear constraint: its kind, and its index among those. It has no
        # kind if it is a later row of a cone, or an indicator that only says when its row fails.
        self.other_rows: dict[int, tuple[str | None, int]] = {}
        # Whether it has nothing but bounds, integers and the rows of those kinds. Set by `take`.
        self.has_only_rows = True
        # The library's own evaluation of the model. For a library's object, `_opinions` has one by the adapter's name.
        self.opinion: Callable[..., Any] | None = None
        # The model as a serialized `MPModelProto`, in place of all that follows.
        self.message: bytes | None = None
        self._columns: Buffers = array("d"), array("d"), array("q")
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

    @contextmanager
    def adding(self, is_added: bool = True) -> Iterator[None]:
        """The columns and rows that come within this block are not the user's."""
        columns, rows = len(self.names), len(self.row_names)
        yield
        if is_added:
            self.added_columns.append((columns, len(self.names)))
            self.added_rows.append((rows, len(self.row_names)))

    def make_binary(self, column: int) -> None:
        lower, upper, kinds = self._columns
        lower[column], upper[column], kinds[column] = max(lower[column], 0), min(upper[column], 1), INTEGER

    def used_columns(self) -> set[int]:
        """Those that are in the objective or in any constraint."""
        used = {column for column, value in zip(*self._entries[1:], strict=True) if value}
        used.update(*self._products[1:3], (one.column for one in self._indicators))
        used.update(column for one in self._sets for column, _ in one.members)
        used.update(column for one in self._generals for column in (one.result, *one.arguments))
        return used

    def resting(self, column: int) -> float:
        """The value nearest to zero that a variable can take."""
        lower, upper, kind = (buffer[column] for buffer in self._columns)
        if kind == INTEGER:
            lower = math.ceil(lower) if math.isfinite(lower) else lower
            upper = math.floor(upper) if math.isfinite(upper) else upper
        return 0 if kind > INTEGER else float(min(max(0, lower), upper))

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
        self.row_names[rows.start] = name

    def add_general(
        self, name: str, function: str, result: int, arguments: Iterable[int], constant: float | None = None
    ) -> None:
        """`result` equals the abs, min, max, and, or or of the arguments."""
        self._generals.append(General(name, function, result, list(arguments), constant))

    def take(self) -> object:
        """As the native part takes it."""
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
            added_columns=self.added_columns,
            added_rows=self.added_rows,
        )
        self.other_rows = self._sort_rows()
        self.has_only_rows = not (
            self._sets or self._generals or self._indicators or max(self._columns[2], default=0) > INTEGER
        )
        return taken

    def _sort_rows(self) -> dict[int, tuple[str | None, int]]:
        """As the native builder numbers them."""
        rows: dict[int, tuple[str | None, int]] = {}
        for index, row in enumerate(sorted({*self._quadratic_rows})):
            rows[row] = "quadratic", index
        for index, cone in enumerate(self._cones):
            rows.update(dict.fromkeys(range(cone.start, cone.end), (None, 0)))
            rows[cone.start] = "cone", index
        rows.update((one.row, (None, 0)) for one in self._indicators)
        for index, row in enumerate(sorted(one.row for one in self._indicators if one.implication != "only if")):
            rows[row] = "indicator", index
        return rows

    def quadratic_rows(self) -> set[int]:
        return {*self._quadratic_rows}

    def linear_names(self) -> tuple[list[str], list[str]]:
        """The names of the linear rows and of the quadratic ones."""
        others = self._sort_rows()
        linear = [name for row, name in enumerate(self.row_names) if row not in others] if others else self.row_names
        return linear, [self.row_names[row] for row in sorted({*self._quadratic_rows})]
