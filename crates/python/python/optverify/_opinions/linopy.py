"""linopy lists each constraint as a table of terms, from which it writes its files."""

import math
from typing import Any

import numpy

from .._draft import Draft
from . import At, Figures, Opinion


def _excesses(table: Any, by_label: Any) -> tuple[Any, Any]:
    """The labels of the rows that have terms, and the excess of each."""
    labels, firsts, rows = numpy.unique(table["labels"].to_numpy(), return_index=True, return_inverse=True)
    products = table["coeffs"].to_numpy() * by_label[table["vars"].to_numpy()]
    differences = numpy.bincount(rows, products, len(labels)) - table["rhs"].to_numpy()[firsts]
    signs = table["sign"].gather(firsts).cast(str).to_numpy()
    return labels, numpy.where(signs == "<=", differences, numpy.where(signs == ">=", -differences, abs(differences)))


def _objective(table: Any, by_label: Any) -> float:
    products = table["coeffs"].to_numpy()
    for factor in ("vars1", "vars2") if "vars1" in table.columns else ("vars",):
        products = products * by_label[table[factor].to_numpy().astype(int)]
    return float(products.sum())


def opinion(source: Any, draft: Draft, at: At) -> Opinion:
    reading, values = draft.variables, numpy.asarray(at.values)
    # The mask, which is the label -1, stands for a factor of 1.
    by_label = numpy.where(reading.columns >= 0, numpy.append(values, 1)[reading.columns], 1.0)
    found = Opinion(maximize=source.sense == "max")
    objective = source.objective.expression
    if objective.nterm:
        found.objective = _objective(objective.to_polars(), by_label) + float(numpy.nan_to_num(objective.const))
    indices, excesses = [], []
    for _, constraint in source.constraints.items():
        if not getattr(constraint, "is_indicator", False):
            labels, figures = _excesses(constraint.to_polars(), by_label)
            indices.append(reading.row_of(labels))
            excesses.append(figures)
    found.rows = Figures(numpy.concatenate([[], *indices]).astype(int), numpy.concatenate([[], *excesses]))
    if dropped := int((found.rows.indices < 0).sum()):
        return Opinion(row_count=len(draft.row_names) + dropped)
    bounds, integers = numpy.full(len(values), math.nan), numpy.full(len(values), math.nan)
    for name, variable in source.variables.items():
        table = variable.to_polars()
        columns = reading.columns[table["labels"].to_numpy()]
        integers[columns] = name in source.integers or name in source.binaries
        if name not in source.binaries and not variable.attrs.get("semi_continuous"):
            bounds[columns] = numpy.maximum(
                table["lower"].to_numpy() - values[columns], values[columns] - table["upper"].to_numpy()
            )
    found.bounds, found.integers = (Figures(numpy.arange(len(values)), figures) for figures in (bounds, integers))
    return found
