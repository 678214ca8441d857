"""Pyomo's `ConcreteModel` as it is now, with the results of any of its solver interfaces."""

from collections.abc import Iterator
from typing import Any

import pyomo.environ as pyo
from pyomo.core.base.component_namer import index_repr
from pyomo.repn import generate_standard_repn

from .._draft import CONTINUOUS, INTEGER, OBJECTIVE, Draft, less, or_infinite, unsupported
from .._errors import InputError
from .pyomo_results import answer, result

__all__ = ["answer", "model", "result"]

# The kinds of component that are read, and those that say nothing by themselves.
_KNOWN = {
    *("Var", "Constraint", "Objective", "SOSConstraint", "Block", "Suffix", "Param", "Expression", "Set", "SetOf"),
    *("RangeSet", "ContinuousSet", "BuildAction", "BuildCheck", "BooleanVar", "ExternalFunction", "Port"),
}
# The suffixes that guide a solver and are no part of the model, and those that make special ordered sets.
_HINTS = (
    *("priority", "direction", "sstatus", "scaling_factor", "lazy", "dual", "rc", "slack", "lrc", "urc"),
    *("ipopt_zL_in", "ipopt_zU_in", "ipopt_zL_out", "ipopt_zU_out"),
)
_OF_SETS = "sosno", "ref"


def _named(block: Any, kind: Any) -> Iterator[tuple[str, Any]]:
    """Each active member once. Asking each for its own name would take longer than all the rest."""
    seen = set()
    for component in block.component_objects(kind, active=True):
        name, is_indexed, is_reference = component.name, component.is_indexed(), component.is_reference()
        for index, member in component.items():
            if member.active and id(member) not in seen:
                seen.add(id(member))
                suffix = "" if not is_indexed else f"[{index}]" if type(index) is int else index_repr(index)
                yield member.name if is_reference else name + suffix, member


def _refuse_the_rest(block: Any) -> None:
    if not block.is_constructed():
        raise InputError("this Pyomo model is abstract: check the instance that create_instance returns")
    if not block.active:
        raise InputError("this Pyomo block is not active, and so has no constraints: activate it, or check its model")
    for suffix in block.component_data_objects(pyo.Suffix, active=True):
        if suffix.export_enabled() and len(suffix) and suffix.local_name not in (*_HINTS, *_OF_SETS):
            raise InputError(
                f"the Suffix {suffix.name!r} is sent to solvers, and optverify does not know what it means: "
                "deactivate it if it is no part of the model"
            )
    for component in block.component_objects(active=True):
        if component.ctype.__name__ not in _KNOWN and any(member.active for member in component.values()):
            raise unsupported(f"the {component.ctype.__name__}", component.name)


class _Reader:
    """Pyomo puts the value of a fixed variable in its place. Its column holds it to that value."""

    def __init__(self, draft: Draft) -> None:
        self.draft = draft
        self.places: dict[int, int] = {}
        self.rows: list[int] = []
        self.columns: list[int] = []
        self.values: list[float] = []
        self.used: set[int] = set()

    def add_variable(self, name: str, x: Any) -> int:
        if x.fixed and x.value is None:
            raise InputError(f"variable {name!r} is fixed, but has no value")
        is_integer = not x.fixed and not x.is_continuous()
        if is_integer and not x.is_integer():
            raise unsupported(f"the variable over {x.domain}", name)
        lower, upper = (x.value, x.value) if x.fixed else or_infinite(*x.bounds)
        self.draft.variables.append(x)
        self.places[id(x)] = self.draft.add_column(name, lower, upper, INTEGER if is_integer else CONTINUOUS)
        return self.places[id(x)]

    def column(self, x: Any) -> int:
        """It may belong to a block that is not active, or to another model."""
        column = self.places[id(x)] if id(x) in self.places else self.add_variable(x.name, x)
        self.used.add(column)
        return column

    def add_terms(self, row: int, expression: Any, name: str) -> float:
        """Gives its constant."""
        terms = generate_standard_repn(expression, quadratic=True)
        if terms.nonlinear_expr is not None:
            raise unsupported("the nonlinear " + ("objective" if row == OBJECTIVE else "constraint"), name)
        try:
            self.columns += [self.places[id(x)] for x in terms.linear_vars]
        except KeyError:
            self.columns += map(self.column, terms.linear_vars)
        self.rows += [row] * len(terms.linear_vars)
        self.values += terms.linear_coefs
        if terms.quadratic_vars:
            pairs = zip(terms.quadratic_vars, terms.quadratic_coefs, strict=True)
            self.draft.add_products(row, [(self.column(x), self.column(y), value) for (x, y), value in pairs])
        return float(terms.constant)


def _add_suffix_sets(block: Any, reader: _Reader) -> None:
    """Variables with one `sosno` make a set, which is of type 2 if that is negative, with `ref` for their weights."""
    values: dict[str, dict[int, float]] = {name: {} for name in _OF_SETS}
    for suffix in block.component_data_objects(pyo.Suffix, active=True):
        for key, value in suffix.items() if suffix.export_enabled() and suffix.local_name in values else ():
            for x in key.values() if key.is_indexed() else (key,):
                values[suffix.local_name][reader.column(x)] = value
    sets: dict[float, list[tuple[int, float | None]]] = {}
    for column, number in values["sosno"].items():
        sets.setdefault(number, []).append((column, values["ref"].get(column, 0)))
    for number, members in sets.items():
        if number:
            reader.draft.add_set(f"sosno {number}", 2 if number < 0 else 1, members)


def model(block: Any) -> Draft:
    _refuse_the_rest(block)
    draft = Draft(block.name)
    reader = _Reader(draft)
    draft.index_of = lambda x: reader.places.get(id(x))
    for name, x in _named(block, pyo.Var):
        reader.add_variable(name, x)
    for count, (name, objective) in enumerate(_named(block, pyo.Objective)):
        if count:
            raise unsupported("a second active objective", name)
        draft.maximize, draft.offset = (
            not objective.is_minimizing(),
            reader.add_terms(OBJECTIVE, objective.expr, name),
        )
    for name, row in _named(block, pyo.Constraint):
        lower, body, upper = row.to_bounded_expression(evaluate_bounds=True)
        constant = reader.add_terms(len(draft.row_names), body, name)
        lower, upper = or_infinite(lower, upper)
        draft.add_row(name, less(lower, constant), less(upper, constant))
        draft.constraints.append(row)
    for name, members in _named(block, pyo.SOSConstraint):
        draft.add_set(name, members.level, [(reader.column(x), pyo.value(weight)) for x, weight in members.get_items()])
    _add_suffix_sets(block, reader)
    draft.add_entries(reader.rows, reader.columns, reader.values)
    # No solver sees these, so an answer need not have them.
    for column in set(range(len(draft.names))) - reader.used.union(reader.columns):
        draft.defaults[column] = draft.variables[column].value
    draft.defaults.update((column, x.value) for column, x in enumerate(draft.variables) if x.fixed)
    return draft
