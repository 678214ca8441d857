"""Benchmark cases that stress one part of the checker each. A case is a model and a request with no model."""

from collections.abc import Callable
from typing import Any

import contract
import numpy as np
import scipy.sparse
import workloads
from ortools.math_opt import model_pb2, solution_pb2

Case = tuple[model_pb2.ModelProto, bytes]
EXACT = contract.request(options=contract.message("Options")(tolerances={"feasibility": 0}).SerializeToString())


def answer(solution: solution_pb2.SolutionProto) -> bytes:
    return contract.request(solution=solution.SerializeToString())


def point(x: np.ndarray, ids: np.ndarray | None = None) -> bytes:
    values = {"ids": range(len(x)) if ids is None else ids.tolist(), "values": x}
    return answer(solution_pb2.SolutionProto(primal_solution={"variable_values": values}))


def variables(ids: np.ndarray, integer: bool = False) -> dict[str, Any]:
    size = len(ids)
    return {
        "ids": ids.tolist(),
        "lower_bounds": np.zeros(size),
        "upper_bounds": np.full(size, 1.0 if integer else np.inf),
        "integers": [integer] * size,
    }


def equalities(a: scipy.sparse.csr_matrix, sides: np.ndarray, ids: np.ndarray | None = None) -> model_pb2.ModelProto:
    ids = np.arange(max(a.shape)) if ids is None else ids
    cells = a.tocoo()
    return model_pb2.ModelProto(
        variables=variables(ids[: a.shape[1]]),
        linear_constraints={"ids": ids[: a.shape[0]].tolist(), "lower_bounds": sides, "upper_bounds": sides},
        linear_constraint_matrix={
            "row_ids": ids[cells.row].tolist(),
            "column_ids": ids[cells.col].tolist(),
            "coefficients": cells.data,
        },
    )


def data(nonzeros: int, unit: float = 0) -> tuple[scipy.sparse.csr_matrix, np.ndarray]:
    """A matrix and a point, rounded to multiples of `unit` if that is not 0."""
    rng = np.random.default_rng(1)
    a = workloads.matrix(nonzeros, rng)
    x = rng.uniform(0, 100, a.shape[1])
    if unit:
        a.data, x = np.ceil(a.data / unit) * unit, np.ceil(x / unit) * unit
    return a, x


def violated(nonzeros: int) -> Case:
    a, x = data(nonzeros)
    return equalities(a, a @ x + 1), point(x)


def tight(unit: float) -> Callable[[int], Case]:
    """With a unit, each row holds exactly. With none, each misses by roundoff."""

    def build(nonzeros: int) -> Case:
        a, x = data(nonzeros, unit)
        return equalities(a, a @ x), point(x) + EXACT

    return build


def boxed_optimum(nonzeros: int) -> Case:
    """The standard LP and its optimal pair, with an upper bound on each variable for the dual to price."""
    model, solution = workloads.linear_program(nonzeros)
    model.variables.upper_bounds[:] = np.full(len(model.variables.ids), 1000.0)
    return model, answer(solution)


def sparse_ids(nonzeros: int) -> Case:
    a, x = data(nonzeros)
    ids = 2**53 + np.cumsum(np.random.default_rng(2).integers(1, 1000, len(x)))
    return equalities(a, a @ x, ids), point(x, ids)


def dense_row(nonzeros: int) -> Case:
    a, x = data(nonzeros, 2**-10)
    a = scipy.sparse.vstack([a, np.ones((1, len(x)))], format="csr")
    return equalities(a, a @ x), point(x)


def small_constraints(field: str, constraint: Callable[[int, int, int, int], dict[str, Any]]) -> Callable[[int], Case]:
    """Constraints of four terms each, which a point that is 1 on a quarter of the variables satisfies."""

    def build(nonzeros: int) -> Case:
        size = nonzeros // 40 * 4
        model = model_pb2.ModelProto(variables=variables(np.arange(size), integer=True))
        picks = np.random.default_rng(3).integers(0, size // 4, (nonzeros // 4, 4)) + np.arange(4) * (size // 4)
        for start in range(0, len(picks), 10_000):
            batch = {start + k: constraint(*ids) for k, ids in enumerate(picks[start : start + 10_000].tolist())}
            model.MergeFrom(model_pb2.ModelProto(**{field: batch}))
        return model, point(1.0 * (np.arange(size) < size // 4))

    return build


def quadratic(a: int, b: int, c: int, d: int) -> dict[str, Any]:
    squares = {"row_ids": [a, c], "column_ids": [b, d], "coefficients": [1.5, 2.5]}
    return {"linear_terms": {"ids": [a, d], "values": [1, 2]}, "quadratic_terms": squares, "upper_bound": 9}


def indicator(a: int, b: int, c: int, d: int) -> dict[str, Any]:
    return {"indicator_id": a, "expression": {"ids": [b, c, d], "values": [1, 2, 3]}, "upper_bound": 9}


def sos(*ids: int) -> dict[str, Any]:
    return {"expressions": [{"ids": [j], "coefficients": [1]} for j in ids], "weights": [1, 2, 3, 4]}


def basis(rows: int, width: int) -> Case:
    """The optimal basis, alone, of a staircase LP whose periods each have `width` rows and look one period both ways.

    With a width of 1 it looks only back, which makes it a network: a path, whose basis is triangular.
    """
    rng = np.random.default_rng(4)
    offsets = [0, -1] if width == 1 else [0, -1, 1, -width, width]
    bands = [rng.uniform(5, 6, rows) if k == 0 else rng.uniform(-1, 1, rows - abs(k)) for k in offsets]
    basic = scipy.sparse.diags([np.ones(rows), -np.ones(rows - 1)] if width == 1 else bands, offsets)
    a = scipy.sparse.hstack([basic, scipy.sparse.identity(rows)], format="csr")
    a.sort_indices()
    model = equalities(a, basic @ rng.uniform(1, 2, rows))
    costs = a.T @ rng.uniform(-1, 1, rows) + (np.arange(2 * rows) >= rows)
    model.objective.linear_coefficients.ids.extend(range(2 * rows))
    model.objective.linear_coefficients.values.extend(costs)
    statuses = [solution_pb2.BASIS_STATUS_BASIC] * rows + [solution_pb2.BASIS_STATUS_AT_LOWER_BOUND] * rows
    sent = {
        "variable_status": {"ids": range(2 * rows), "values": statuses},
        "constraint_status": {"ids": range(rows), "values": [solution_pb2.BASIS_STATUS_FIXED_VALUE] * rows},
    }
    return model, answer(solution_pb2.SolutionProto(basis=sent))


SHAPES: dict[str, Callable[[int], Case]] = {
    "violated": violated,
    "tight integer": tight(1),
    "tight fractional": tight(2**-16),
    "tight to roundoff": tight(0),
    "boxed": boxed_optimum,
    "sparse ids": sparse_ids,
    "one dense row": dense_row,
    "small quadratics": small_constraints("quadratic_constraints", quadratic),
    "small indicators": small_constraints("indicator_constraints", indicator),
    "small SOS": small_constraints("sos1_constraints", sos),
    "network basis": lambda rows: basis(rows, 1),
    "staircase basis": lambda rows: basis(rows, 5),
}
