"""Builds and solves a `Problem` in each library. A builder gives the arguments of `check`, the model first."""

from collections.abc import Callable
from dataclasses import dataclass
from importlib.metadata import version
from math import inf

NAMES = "x0", "x1", "x2"


def dot(coefficients, variables):
    return sum(a * x for a, x in zip(coefficients, variables, strict=True) if a)


def finite(bound):
    return None if abs(bound) == inf else bound


def inequalities(problem, variables):
    """Each side of each row, as the library's own comparison, with a name that starts with the row's."""
    for i, (lower, coefficients, upper) in enumerate(problem.rows):
        if finite(lower) is not None:
            yield dot(coefficients, variables) >= lower, f"r{i}_lower"
        if finite(upper) is not None:
            yield dot(coefficients, variables) <= upper, f"r{i}_upper"


def with_highs(problem):
    import highspy
    import numpy as np

    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    solver.setOptionValue("presolve", "off")
    for j, name in enumerate(NAMES):
        solver.addVariable(*problem.bounds[j], problem.costs[j], highspy.HighsVarType(int(problem.integers[j])), name)
    for i, (lower, coefficients, upper) in enumerate(problem.rows):
        solver.addRow(lower, upper, len(NAMES), np.arange(len(NAMES)), np.array(coefficients, float))
        solver.passRowName(i, f"r{i}")
    solver.changeObjectiveOffset(problem.offset)
    solver.changeObjectiveSense(highspy.ObjSense.kMaximize if problem.maximize else highspy.ObjSense.kMinimize)
    solver.run()
    return (solver,)


def with_gurobi(problem):
    import gurobipy

    solver = gurobipy.Model(env=gurobipy.Env(params={"OutputFlag": 0, "InfUnbdInfo": 1}))
    x = [solver.addVar(*problem.bounds[j], vtype="CI"[problem.integers[j]], name=name) for j, name in enumerate(NAMES)]
    for row in inequalities(problem, x):
        solver.addConstr(*row)
    solver.setObjective(dot(problem.costs, x) + problem.offset, -1 if problem.maximize else 1)
    solver.optimize()
    return (solver,)


def with_scip(problem):
    import pyscipopt

    solver = pyscipopt.Model()
    solver.hideOutput()
    solver.setPresolve(pyscipopt.SCIP_PARAMSETTING.OFF)
    solver.setHeuristics(pyscipopt.SCIP_PARAMSETTING.OFF)
    solver.disablePropagation()
    x = [
        solver.addVar(NAMES[j], "CI"[whole], *map(finite, problem.bounds[j]))
        for j, whole in enumerate(problem.integers)
    ]
    for i, (lower, coefficients, upper) in enumerate(problem.rows):
        solver.addCons(pyscipopt.ExprCons(dot(coefficients, x), finite(lower), finite(upper)), f"r{i}")
    solver.setObjective(dot(problem.costs, x) + problem.offset, "maximize" if problem.maximize else "minimize")
    solver.optimize()
    return (solver,)


def with_pulp(problem, backend=None):
    import pulp

    solver = pulp.LpProblem("case", pulp.LpMaximize if problem.maximize else pulp.LpMinimize)
    add = getattr(solver, "add_variable", pulp.LpVariable)
    kinds = ["Integer" if is_integer else "Continuous" for is_integer in problem.integers]
    x = [add(name, *map(finite, problem.bounds[j]), kinds[j]) for j, name in enumerate(NAMES)]
    solver += dot(problem.costs, x) + problem.offset
    for row in inequalities(problem, x):
        solver += row
    cbc = getattr(pulp, "PULP_CBC_CMD", pulp.COIN_CMD)
    result = solver.solve((getattr(pulp, backend) if backend else cbc)(msg=False))
    # PuLP 4 returns the status, where PuLP 3 keeps it in the problem.
    return (solver,) if isinstance(result, int) else (solver, result)


@dataclass(frozen=True)
class Library:
    solve: Callable
    # The statuses for which it gives a ray.
    rays: tuple = ()
    has_duals: bool = True


LIBRARIES = {
    "highs": Library(with_highs, ("infeasible", "unbounded")),
    "gurobi": Library(with_gurobi, ("infeasible", "unbounded")),
    "scip": Library(with_scip, ("unbounded",)),
    "pulp": Library(with_pulp),
    "pulp-highs": Library(lambda problem: with_pulp(problem, "HiGHS"), has_duals=not version("pulp").startswith("2.")),
}
