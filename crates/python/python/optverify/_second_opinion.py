"""Holds our translation of a library's model against that library's own evaluation, so that a fault of an adapter is an
error and never a verdict about another model.
"""

import bisect
import math
import random
from array import array
from collections.abc import Iterator, Sequence
from typing import Any

from . import _native
from ._buffers import doubles, integers
from ._errors import InputError, warn
from ._loaded import Loaded
from ._opinions import At, Figures, Opinion

DEFAULT_FEASIBILITY = 1e-6
# Even with no tolerance, two evaluations in doubles may differ by this much.
_LEAST_ALLOWANCE = 1e-9
# A solver's verdict has relative tolerances of its own, so only a miss of this share contradicts it.
_GROSS_MISS = 1e-4
# A probe's values lie within this of the nearest point to zero.
_PROBE_REACH = 4
_ADVICE = (
    "The fault may be ours: please report it. Meanwhile, check an MPS or LP file that the library has written, or give "
    "second_opinion=False."
)


def _described(excess: float) -> str:
    if excess > 0:
        return f"missed by {excess:.12g}"
    return "met" if excess == 0 or math.isinf(excess) else f"met with a slack of {-excess:.12g}"


class SecondOpinion:
    def __init__(self, model: Loaded, feasibility: float = DEFAULT_FEASIBILITY, relative: float = 0.0) -> None:
        assert model.draft is not None and model.draft.opinion is not None
        self._model, self._draft, self._ask = model, model.draft, model.draft.opinion
        self._ours = _native.Translation(model.native)
        self._absolute, self._relative = max(feasibility, _LEAST_ALLOWANCE), relative
        self._other_rows = sorted(self._draft.other_rows)

    def at_answer(self, checked: bytes, stated: Sequence[float] | None, is_held: bool) -> None:
        """`checked` is the point that the checker got, and `stated` the user's own values if helpers were added."""
        values = self._values(checked)
        if stated is not None:
            values[: len(stated)] = array("d", doubles(stated))
        self._compare("the answer's point", checked, At(values, is_held))

    def at_proof(self, point: bytes) -> None:
        """That point is exactly feasible for our translation, so it must hold for the library too."""
        self._compare("the proof's point", *self._completed(self._values(point)), must_hold=True)

    def at_probe(self) -> None:
        """For a check that has no point: one that is arbitrary, and the same in every run."""
        rng, values = random.Random(0), array("d")
        for lower, upper, is_integer in zip(*self._ours.domains(), strict=True):
            start = min(max(0, lower), upper)
            value = rng.uniform(max(lower, start - _PROBE_REACH), min(upper, start + _PROBE_REACH))
            values.append(0 if not math.isfinite(value) else round(value) if is_integer else value)
        self._compare("a test point", *self._completed(values[: len(self._draft.names)]))

    def _values(self, point: bytes) -> "array[float]":
        count = len(self._draft.names)
        return array("d", point[: 8 * count].ljust(8 * count, b"\0"))

    def _completed(self, values: "array[float]") -> tuple[bytes, At]:
        """A helper may lie anywhere beyond its expression. Put at that, it makes each row the user's own constraint."""
        if self._draft.completion is None:
            return values.tobytes(), At(values, is_held=False)
        count, complete = self._draft.completion
        try:
            whole = doubles(complete(values[:count]))
        except InputError:
            # Some of docplex's helpers follow from no formula. It evaluates them as variables, so these values serve.
            whole = values.tobytes()
        return whole, At(values[:count] + self._values(whole)[count:], is_held=False)

    def _compare(self, where: str, point: bytes, at: At, must_hold: bool = False) -> None:
        try:
            opinion: Opinion = self._ask(self._model.source, self._draft, at)
        # A library may fail in any way at a point that is not its own, as by an overflow.
        except Exception as error:
            warn(f"the library could not evaluate its model at {where}, so there is no second opinion: {error!r}")
            return
        allowance = self._absolute + opinion.roundoff, self._relative + opinion.roundoff
        differences = (
            *self._of_structure(opinion),
            *self._of_figures(opinion, point, allowance, must_hold),
            *self._of_helpers(opinion, point, allowance),
            *self._of_verdict(opinion, point, at),
        )
        if differences:
            subject, theirs, ours = differences[0]
            raise InputError(
                f"at {where}, {subject} is {theirs} for its library, but {ours} in optverify's translation. {_ADVICE}"
            )

    def _of_structure(self, opinion: Opinion) -> Iterator[tuple[str, str, str]]:
        senses = "minimized", "maximized"
        if opinion.maximize is not None and self._model.has_own_sense and opinion.maximize != self._ours.maximize:
            yield "the objective", senses[opinion.maximize], senses[self._ours.maximize]
        if opinion.row_count is not None and opinion.row_count != len(self._draft.row_names):
            yield "the number of constraints", str(opinion.row_count), str(len(self._draft.row_names))
        if (marks := opinion.integers) is not None:
            place = self._ours.first_other_integrality(integers(marks.indices), doubles(marks.values))
            if place is not None:
                kinds, is_integer = ("continuous", "an integer"), bool(marks.values[place])
                yield self._variable(marks.indices[place]), kinds[is_integer], kinds[not is_integer]

    def _of_figures(
        self, opinion: Opinion, point: bytes, allowance: tuple[float, float], must_hold: bool
    ) -> Iterator[tuple[str, str, str]]:
        """Each constraint, bound or objective whose figure differs: its name, their figure and ours."""
        parts = [] if opinion.rows is None else list(self._by_kind(opinion.rows))
        if opinion.bounds is not None:
            parts.append(("variable", opinion.bounds.indices, opinion.bounds))
        for kind, indices, theirs in parts:
            packed, name = integers(indices), self._bound if kind == "variable" else self._row
            found = self._ours.first_difference(
                kind, point, packed, doubles(theirs.values), allowance, opinion.ignores_slack
            )
            if found is not None:
                yield name(theirs.indices[found[0]]), _described(theirs.values[found[0]]), _described(found[1])
            for place, _ in self._ours.misses(kind, point, packed, allowance, 1) if must_hold else ():
                if theirs.values[place] > 0:
                    yield name(theirs.indices[place]), _described(theirs.values[place]), "met"
        if opinion.objective is not None:
            value = doubles([opinion.objective])
            if found := self._ours.first_difference("objective", point, integers([0]), value, allowance, False):
                yield "the objective", f"{opinion.objective:.15g}", f"{found[1]:.15g}"

    def _of_helpers(
        self, opinion: Opinion, point: bytes, allowance: tuple[float, float]
    ) -> Iterator[tuple[str, str, str]]:
        for row, miss in self._misses(opinion.definitions, point, allowance):
            yield f"the definition of {self._draft.row_names[row]!r}", "met", _described(miss)

    def _of_verdict(self, opinion: Opinion, point: bytes, at: At) -> Iterator[tuple[str, str, str]]:
        if opinion.is_feasible is None:
            return
        rows, columns = range(len(self._draft.row_names)), integers(range(len(self._draft.names)))
        allowance = (_GROSS_MISS, _GROSS_MISS) if opinion.is_feasible else (0.0, 0.0)
        missed = [(self._row(row), miss) for row, miss in self._misses(rows, point, allowance)]
        missed += [
            (self._bound(column), miss) for column, miss in self._ours.misses("variable", point, columns, allowance, 1)
        ]
        if opinion.is_feasible:
            yield from ((name, "met", _described(miss)) for name, miss in missed)
        elif self._draft.has_only_rows and not missed:
            pairs = zip(at.values, self._ours.domains()[2], strict=False)
            if all(value == round(value) for value, is_integer in pairs if is_integer):
                yield "the point", "infeasible", "feasible"

    def _misses(self, rows: Sequence[int], point: bytes, allowance: tuple[float, float]) -> Iterator[tuple[int, float]]:
        """The first row of each kind that our translation misses."""
        for kind, indices, own in self._by_kind(Figures(rows, rows)):
            for place, miss in self._ours.misses(kind, point, integers(indices), allowance, 1):
                yield own.indices[place], miss

    def _by_kind(self, rows: Figures) -> Iterator[tuple[str, Any, Figures]]:
        """The draft's rows by MathOpt's kinds of constraint, each with its indices within that kind."""
        if not self._other_rows:
            yield "linear", rows.indices, rows
            return
        kinds: dict[str | None, tuple[list[int], Figures]] = {}
        for row, value in zip(rows.indices, rows.values, strict=True):
            kind, index = self._draft.other_rows.get(row) or ("linear", row - bisect.bisect(self._other_rows, row))
            indices, own = kinds.get(kind) or kinds.setdefault(kind, ([], Figures([], [])))
            indices.append(index)
            own.indices.append(row)
            own.values.append(value)
        yield from ((kind, indices, own) for kind, (indices, own) in kinds.items() if kind is not None)

    def _row(self, row: int) -> str:
        name = self._draft.row_names[row]
        return f"constraint {name!r}" if name else f"constraint #{row}"

    def _variable(self, column: int) -> str:
        name = self._draft.names[column]
        return f"variable {name!r}" if name else f"variable #{column}"

    def _bound(self, column: int) -> str:
        return f"a bound of {self._variable(column)}"
