"""The matrices of affine expressions, and the columns of variables. cvxpy lists an array's entries column by column."""

import itertools
import math
from types import SimpleNamespace
from typing import Any

import cvxpy as cp
import numpy
from cvxpy.lin_ops.lin_op import CONSTANT_ID
from cvxpy.utilities.coeff_extractor import CoeffExtractor
from scipy import sparse

from .._draft import INTEGER, Draft, unsupported
from .._errors import InputError

_KNOWN_ATTRIBUTES = {"nonneg", "nonpos", "pos", "neg", "bounds", "boolean", "integer", "symmetric", "diag", "sparsity"}


def entry_names(name: str, shape: tuple[int, ...]) -> list[str]:
    if not shape:
        return [name]
    return [
        f"{name}[{','.join(place[::-1])}]" for place in itertools.product(*(map(str, range(n)) for n in shape[::-1]))
    ]


def flat(value: Any, shape: tuple[int, ...]) -> Any:
    dense = value.toarray() if hasattr(value, "toarray") else numpy.asarray(value, float)
    return numpy.broadcast_to(dense, shape).ravel("F")


def _marked(x: Any, attribute: str) -> Any:
    """The entries that have an attribute, which is either true of all or lists their indices."""
    marks, given = numpy.zeros(x.shape or (1,), bool), x.attributes.get(attribute)
    if given is True:
        marks[...] = True
    elif given is not False and given is not None and len(given):
        # cvxpy gives its solver the first list as rows and the second as columns, though its `project` takes pairs.
        indices = x.sparse_idx if attribute == "sparsity" else getattr(x, f"{attribute}_idx")
        marks[numpy.unravel_index(numpy.ravel_multi_index(indices, marks.shape), marks.shape)] = True
    return marks.ravel("F")


def add_variable(x: Any, names: list[str], draft: Draft) -> None:
    attributes = {name: value for name, value in x.attributes.items() if value is not False and value is not None}
    if unknown := sorted(attributes.keys() - _KNOWN_ATTRIBUTES):
        raise unsupported(f"the {unknown[0]} variable", x.name())
    lower, upper = numpy.full(x.size, -math.inf), numpy.full(x.size, math.inf)
    if "bounds" in attributes:
        given = [side.value if isinstance(side, cp.Expression) else side for side in x.bounds]
        if any(side is None for side in given):
            raise InputError(f"a bound of {x.name()!r} has no value")
        lower, upper = (flat(side, x.shape).copy() for side in given)
    is_zero = ~_marked(x, "sparsity") if "sparsity" in attributes else numpy.zeros(x.size, bool)
    if "diag" in attributes:
        is_zero |= numpy.eye(*x.shape).ravel() == 0
    is_boolean = _marked(x, "boolean")
    lower = numpy.where(is_zero | is_boolean | bool(attributes.keys() & {"nonneg", "pos"}), lower.clip(0, None), lower)
    upper = numpy.where(is_zero | bool(attributes.keys() & {"nonpos", "neg"}), upper.clip(None, 0), upper)
    upper = numpy.where(is_boolean, upper.clip(None, 1), upper)
    draft.add_columns(names, lower, upper, INTEGER * (is_boolean | _marked(x, "integer")))


class Matrices:
    """All the expressions as one `matrix @ x + constants`, where `x` is the variables end to end."""

    def __init__(self, variables: list[Any], expressions: list[Any]) -> None:
        *starts, width = itertools.accumulate((x.size for x in variables), initial=0)
        self.starts = dict(zip((x.id for x in variables), starts, strict=True))
        listed = list({id(one): one for one in expressions}.values())
        *firsts, height = itertools.accumulate((one.size for one in listed), initial=0)
        self._rows = {id(one): slice(first, first + one.size) for one, first in zip(listed, firsts, strict=True)}
        layout = SimpleNamespace(
            var_offsets=self.starts,
            x_length=width,
            var_shapes={x.id: x.shape for x in variables},
            param_shapes={},
            param_to_size={CONSTANT_ID: 1},
            param_id_map={CONSTANT_ID: 0},
        )
        # One long column, which holds the matrix and then the constants, column by column.
        cells = CoeffExtractor(layout, cp.SCIPY_CANON_BACKEND).affine(listed).tocoo()
        columns, rows = numpy.divmod(cells.row.astype(numpy.int64), height)
        whole = sparse.csr_array((cells.data, (rows, columns)), shape=(height, width + 1))
        self._matrix, self._constants = whole[:, :width], whole[:, [width]].toarray().ravel()

    def columns(self, x: Any) -> Any:
        return self.starts[x.id] + numpy.arange(x.size)

    def of(self, expression: Any) -> tuple[Any, Any]:
        rows = self._rows[id(expression)]
        return self._matrix[rows], self._constants[rows]
