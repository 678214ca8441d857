"""Times a check from each library with its second opinion and without, on a small and on a large model.

    python tools/benchmark_second_opinion.py

It needs a release build of the package, and tools/requirements-newest.txt. Gurobi's and CPLEX's free licences
limit only solving, so each answer is a list of values.
"""

import statistics
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import cobra
import cplex
import cvxpy as cp
import gurobipy
import highspy
import linopy
import mip
import numpy as np
import optverify
import pulp
import pyomo.environ as pyo
import pyscipopt
import xarray
from docplex.mp.model import Model as Docplex
from scipy import sparse
from tables import ROUNDS, spread, table

TERMS = 10
SIZES = {"200 nonzeros": 20, "100,000 nonzeros": 10_000}


class Workload:
    """As many rows as variables, each at most 900, and variables in [0, 1] whose sum is minimized."""

    def __init__(self, size: int) -> None:
        rng, self.size = np.random.default_rng(1), size
        self.columns = (np.arange(size)[:, None] + np.cumsum(rng.integers(1, size // TERMS, (size, TERMS)), 1)) % size
        self.values = rng.integers(1, 1000, (size, TERMS)) / 100
        starts = np.arange(0, self.values.size + 1, TERMS)
        self.matrix = sparse.csr_array((self.values.ravel(), self.columns.ravel(), starts), (size, size))

    def rows(self, x: Any, total: Callable[[Any], Any] = sum) -> list[Any]:
        pairs = zip(self.columns.tolist(), self.values.tolist(), strict=True)
        return [total([a * x[j] for j, a in zip(*pair, strict=True)]) <= 900 for pair in pairs]

    def pyomo(self) -> Any:
        m = pyo.ConcreteModel()
        m.x, m.row = pyo.Var(range(self.size), bounds=(0, 1)), pyo.ConstraintList()
        for row in self.rows(m.x):
            m.row.add(row)
        m.cost = pyo.Objective(expr=sum(m.x.values()))
        return m

    def cvxpy(self) -> Any:
        x = cp.Variable(self.size, bounds=[0, 1])
        return cp.Problem(cp.Minimize(cp.sum(x)), [self.matrix @ x <= 900])

    def linopy(self) -> Any:
        m, index = linopy.Model(), np.arange(self.size)
        x = m.add_variables(0, 1, coords={"j": index}, name="x")
        terms = {"vars": (("i", "_term"), self.columns), "coeffs": (("i", "_term"), self.values)}
        m.add_constraints(linopy.LinearExpression(xarray.Dataset(terms, {"i": index}), m) <= 900, name="row")
        m.add_objective(x.sum())
        return m

    def pulp(self) -> Any:
        m, x = pulp.LpProblem(), [pulp.LpVariable(f"x{j}", 0, 1) for j in range(self.size)]
        m += pulp.lpSum(x)
        for row in self.rows(x, pulp.lpSum):
            m += row
        return m

    def docplex(self) -> Any:
        m = Docplex()
        x = m.continuous_var_list(self.size, 0, 1)
        m.add_constraints(self.rows(x, m.sum))
        m.minimize(m.sum(x))
        return m

    def gurobi(self) -> Any:
        m = gurobipy.Model(env=gurobipy.Env(params={"OutputFlag": 0}))
        m.addConstr(self.matrix @ m.addMVar(self.size, ub=1, obj=1) <= 900)
        return m

    def from_file(self, read: Callable[[str], Any]) -> Any:
        with tempfile.TemporaryDirectory() as folder:
            self.gurobi().write(path := str(Path(folder, "model.mps")))
            return read(path)

    def cplex(self) -> Any:
        return self.from_file(cplex.Cplex)

    def highs(self) -> Any:
        (m := highspy.Highs()).setOptionValue("output_flag", False)  # type: ignore[no-untyped-call, unused-ignore]
        self.from_file(m.readModel)
        return m

    def scip(self) -> Any:
        (m := pyscipopt.Model()).hideOutput()
        self.from_file(m.readProblem)
        return m

    def mip(self) -> Any:
        self.from_file((m := mip.Model(solver_name="CBC")).read)
        return m

    def cobra(self) -> Any:
        m = cobra.Model()
        metabolites = [cobra.Metabolite(f"m{i}") for i in range(self.size)]
        reactions = [cobra.Reaction(f"r{j}", upper_bound=1) for j in range(self.size)]
        for reaction, columns, values in zip(reactions, self.columns, self.values, strict=True):
            reaction.add_metabolites({metabolites[i]: a for i, a in zip(columns, values, strict=True)})
        m.add_reactions(reactions)
        return m

    def scipy(self) -> Any:
        return {"c": np.ones(self.size), "A_ub": self.matrix, "b_ub": np.full(self.size, 900), "bounds": (0, 1)}


def seconds(model: Any, size: int, second_opinion: bool) -> float:
    times = []
    for _ in range(1 if size > 1000 else 15):
        start = time.perf_counter()
        optverify.check(model, np.full(size, 0.5), second_opinion=second_opinion)
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def main() -> None:
    rows = []
    for name in "pyomo cvxpy linopy pulp docplex gurobi cplex highs scip mip cobra scipy".split():  # noqa: SIM905
        cells = []
        for size in SIZES.values():
            model = getattr(Workload(size), name)()
            # The first check imports the adapter.
            seconds(model, size, True)
            cells.append(spread([(seconds(model, size, True), seconds(model, size, False)) for _ in range(ROUNDS)]))
        rows.append((name, *cells))
    table(("with / without", *SIZES), rows)


if __name__ == "__main__":
    main()
