"""Times a check from each modelling library at a million nonzeros, beside that library's own export.

    python tools/benchmark_adapters.py

It needs a release build of the package, and tools/requirements-newest.txt.
"""

import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import cvxpy as cp
import linopy
import numpy as np
import optverify
import pyomo.environ as pyo
import xarray
from scipy import sparse
from tables import ROUNDS, ms, spread, table

ROWS, TERMS = 100_000, 10
RANDOM = np.random.default_rng(1)
# Each row's columns are distinct.
COLUMNS = (np.arange(ROWS)[:, None] + np.cumsum(RANDOM.integers(1, ROWS // TERMS, (ROWS, TERMS)), axis=1)) % ROWS
VALUES, POINT = RANDOM.integers(1, 1000, (ROWS, TERMS)) / 100, np.zeros(ROWS)
Pair = tuple[Callable[[], object], Callable[[], object]]


def of_pyomo(folder: Path) -> Pair:
    model, columns, values = pyo.ConcreteModel(), COLUMNS.tolist(), VALUES.tolist()
    model.x = pyo.Var(range(ROWS), bounds=(0, 1), initialize=0)
    model.row = pyo.Constraint(
        range(ROWS), rule=lambda m, i: sum(a * m.x[j] for j, a in zip(columns[i], values[i], strict=True)) <= 9
    )
    model.cost = pyo.Objective(expr=sum(model.x.values()))
    return lambda: optverify.assert_accepted(model), lambda: model.write(str(folder / "model.lp"))


def of_linopy(folder: Path) -> Pair:
    model = linopy.Model()
    x = model.add_variables(0, 1, coords={"j": np.arange(ROWS)}, name="x")
    terms = xarray.Dataset(
        {"vars": (("i", "_term"), COLUMNS), "coeffs": (("i", "_term"), VALUES)}, {"i": np.arange(ROWS)}
    )
    model.add_constraints(linopy.LinearExpression(terms, model) <= 9, name="row")
    model.add_objective(x.sum())
    return lambda: optverify.assert_accepted(model, POINT), lambda: model.to_file(folder / "model.lp", progress=False)


def of_cvxpy(_: Path) -> Pair:
    matrix = sparse.csr_array((VALUES.ravel(), COLUMNS.ravel(), np.arange(0, VALUES.size + 1, TERMS)))

    def problem() -> cp.Problem:
        """A new one each time, since cvxpy keeps what it has compiled."""
        x = cp.Variable(ROWS, bounds=[0, 1])
        return cp.Problem(cp.Minimize(cp.sum(x)), [matrix @ x <= 9])

    return lambda: optverify.assert_accepted(problem(), POINT), lambda: problem().get_problem_data(cp.SCIPY)


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def main() -> None:
    rows = []
    cases = {"Pyomo / its LP file": of_pyomo, "linopy / its LP file": of_linopy, "cvxpy / its problem data": of_cvxpy}
    for name, build in cases.items():
        with tempfile.TemporaryDirectory() as folder:
            check, export = build(Path(folder))
            pairs = [(seconds(check), seconds(export)) for _ in range(ROUNDS)]
        rows.append((f"a check from {name}", spread(pairs, ms)))
    table(("ratio", "1,000,000 nonzeros"), rows)


if __name__ == "__main__":
    main()
