"""The constraints of a `pyscipopt.Model`, by the handler of each."""

import math
import re
import tempfile
from functools import cached_property
from pathlib import Path
from typing import Any

from .._draft import Draft, unsupported

# In SCIP's own format, a name stands in angle brackets.
_NAME = r"<[^<>]*>"
_NUMBER = r"[-+]?[\d.]+(?:e[-+]?\d+)?"
_SEMI_CONTINUOUS = re.compile(rf"bounddisjunction\(({_NAME}) <= 0, \1 >= ({_NUMBER})\);")
_SIDES = re.compile(rf"^\s*{_NUMBER} <= | (?:<=|>=|==) {_NUMBER};$| \[free\];$")
# A number that is neither a factor nor an exponent.
_CONSTANT = re.compile(r"(?:^|(?<!e)[-+(])\s*[\d.]+(?:e[-+]?\d+)?\s*(?:$|[-+)])")


class Constraints:
    """SCIP holds an indicator constraint as a linear one with a slack variable. Here it is one constraint again."""

    def __init__(self, solver: Any, listed: list[Any]) -> None:
        self._solver, self._all = solver, solver.getConss(transformed=False)
        indicators = [one for one in self._all if one.getConshdlrName() == "indicator"]
        self._inner = {solver.getLinearConsIndicator(one) for one in indicators}
        slacks = {solver.getSlackVarIndicator(one).getIndex() for one in indicators}
        self.variables = [x for x in listed if x.getIndex() not in slacks]
        self.places = {x.getIndex(): position for position, x in enumerate(self.variables)}
        if costly := next((x for x in listed if x.getIndex() in slacks and x.getObj()), None):
            raise unsupported("a cost on the slack variable", costly.name)
        # By variable, the least value but zero that a semi-continuous one may take.
        self.thresholds: dict[int, float] = {}
        for position, one in enumerate(self._all):
            if one.getConshdlrName() == "bounddisjunction":
                self._add_threshold(one, _SEMI_CONTINUOUS.fullmatch(self._texts[position]))

    @cached_property
    def _texts(self) -> list[str]:
        """Each constraint as SCIP writes it, for what no function tells."""
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "model.cip")
            self._solver.writeProblem(str(path), verbose=False)
            lines = path.read_text(errors="replace").partition("\nCONSTRAINTS\n")[2].splitlines()
        texts = [line.partition(">: ")[2] for line in lines if line.startswith("  [")]
        return texts if len(texts) == len(self._all) else ["0"] * len(self._all)

    def _add_threshold(self, constraint: Any, match: re.Match[str] | None) -> None:
        variables = self._solver.getConsVars(constraint)
        x, threshold = variables[0], float(match[2]) if match else 0
        is_plain = (
            x.getLbOriginal() == 0
            and x.getIndex() not in self.thresholds
            and len({one.getIndex() for one in variables}) == 1
        )
        if threshold <= 0 or not is_plain:
            raise unsupported("the bounddisjunction constraint", constraint.name)
        self.thresholds[x.getIndex()] = threshold

    def _column(self, x: Any, constraint: Any) -> int:
        if x.getIndex() not in self.places:
            raise unsupported(f"the negated or slack variable {x.name!r} in the constraint", constraint.name)
        return self.places[x.getIndex()]

    def _literal(self, x: Any, constraint: Any) -> tuple[int, bool]:
        """A binary's column, and whether it is negated. Only its name tells what a negated variable negates."""
        originals = [one for one in self.variables if f"{one.name}_neg" == x.name] if x.getStatus() == "NEGATED" else []
        return (
            (self._column(originals[0], constraint), True)
            if len(originals) == 1
            else (self._column(x, constraint), False)
        )

    def _linear(self, constraint: Any) -> list[tuple[Any, float]]:
        solver = self._solver
        return list(zip(solver.getConsVars(constraint) or (), solver.getConsVals(constraint) or (), strict=True))

    def add_to(self, draft: Draft) -> None:
        solver = self._solver
        for position, one in enumerate(self._all):
            kind, name = one.getConshdlrName(), one.name
            if kind == "bounddisjunction" or one in self._inner:
                continue
            if not one.isChecked():
                draft.gaps.append(f"constraint {name!r} has check=False, so SCIP may enforce it but need not")
            elif one.isLinearType():
                terms = ((self._column(x, one), value) for x, value in self._linear(one))
                draft.add_row(name, solver.getLhs(one), solver.getRhs(one), terms)
                draft.constraints.append(one)
            elif kind == "nonlinear" and self._is_plain_quadratic(position):
                self._add_quadratic(one, draft)
            elif kind == "indicator":
                self._add_indicator(one, draft)
            elif kind in ("SOS1", "SOS2"):
                # SCIP lists the members in the order of their weights.
                draft.add_set(
                    name, int(kind[-1]), ((self._column(x, one), None) for x in solver.getConsVars(one) or ())
                )
            elif kind in ("and", "or"):
                *arguments, result = (self._column(x, one) for x in solver.getConsVars(one))
                draft.add_general(name, kind, result, arguments)
            else:
                raise unsupported(f"the {kind} constraint", name)

    def _is_plain_quadratic(self, position: int) -> bool:
        """SCIP would leave a constant among the terms out of what it tells."""
        if not self._solver.checkQuadraticNonlinear(self._all[position]):
            return False
        return not _CONSTANT.search(_SIDES.sub("", re.sub(r"<(?!=)[^<>]*>", "x", self._texts[position])))

    def _add_quadratic(self, constraint: Any, draft: Draft) -> None:
        solver = self._solver
        products, squares, linear = solver.getTermsQuadratic(constraint)
        terms = [*linear, *((x, value) for x, _, value in squares)]
        row = draft.add_row(constraint.name, solver.getLhs(constraint), solver.getRhs(constraint))
        draft.add_terms(row, ((self._column(x, constraint), value) for x, value in terms))
        products = [*products, *((x, x, value) for x, value, _ in squares)]
        draft.add_products(
            row, ((self._column(x, constraint), self._column(y, constraint), value) for x, y, value in products)
        )

    def _add_indicator(self, constraint: Any, draft: Draft) -> None:
        solver = self._solver
        inner, slack = solver.getLinearConsIndicator(constraint), solver.getSlackVarIndicator(constraint).getIndex()
        lower, upper, terms = solver.getLhs(inner), solver.getRhs(inner), self._linear(inner)
        # The slack is at least 0, and lifts the one side that the row has.
        give = sum(value for x, value in terms if x.getIndex() == slack)
        if give == 0 or not solver.isInfinity(-lower if give < 0 else upper):
            raise unsupported("the indicator constraint", constraint.name)
        kept = ((self._column(x, constraint), value) for x, value in terms if x.getIndex() != slack)
        row = draft.add_row(constraint.name, -math.inf if give < 0 else lower, upper if give < 0 else math.inf, kept)
        draft.add_indicator(row, *self._literal(solver.getConsVars(constraint)[0], constraint))
