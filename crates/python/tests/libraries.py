"""Builds and solves a `Problem` in each library. A builder gives the arguments of `check`, the model first."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from importlib.metadata import distributions
from math import inf, isnan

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


def pyomo_model(problem):
    import pyomo.environ as pyo

    model = pyo.ConcreteModel()
    for j, name in enumerate(NAMES):
        domain = pyo.Integers if problem.integers[j] else pyo.Reals
        model.add_component(name, pyo.Var(domain=domain, bounds=tuple(map(finite, problem.bounds[j]))))
    x = [model.component(name) for name in NAMES]
    for i, (lower, coefficients, upper) in enumerate(problem.rows):
        model.add_component(f"r{i}", pyo.Constraint(expr=(finite(lower), dot(coefficients, x), finite(upper))))
    model.aim = pyo.Objective(expr=dot(problem.costs, x) + problem.offset, sense=-1 if problem.maximize else 1)
    if not any(problem.integers):
        model.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    return model


def with_pyomo(problem, solver):
    import pyomo.environ as pyo

    model = pyomo_model(problem)
    results = pyo.SolverFactory(solver).solve(model, load_solutions=False)
    if pyo.check_optimal_termination(results):
        model.solutions.load_from(results)
    return model, results


def with_appsi(problem):
    from pyomo.contrib.appsi.solvers import Highs

    model, solver = pyomo_model(problem), Highs()
    solver.config.load_solution = False
    return model, solver.solve(model)


def with_cvxpy(problem):
    import cvxpy as cp

    x = [
        cp.Variable(name=NAMES[j], integer=whole, bounds=list(problem.bounds[j]))
        for j, whole in enumerate(problem.integers)
    ]
    rows = [row.set_label(name) for row, name in inequalities(problem, x)]
    costs = sum(a * one for a, one in zip(problem.costs, x, strict=True)) + problem.offset
    model = cp.Problem((cp.Maximize if problem.maximize else cp.Minimize)(costs), rows)
    model.solve(cp.SCIPY)
    return (model,)


def with_linopy(problem):
    import linopy

    model = linopy.Model()
    x = [model.add_variables(*problem.bounds[j], name=NAMES[j], integer=one) for j, one in enumerate(problem.integers)]
    for row, name in inequalities(problem, x):
        model.add_constraints(row, name=name)
    model.add_objective(dot(problem.costs, x), sense="max" if problem.maximize else "min")
    model.solve("highs", io_api="direct", output_flag=False)
    return (model,)


def with_pywraplp(problem):
    from ortools.linear_solver import pywraplp

    solver = pywraplp.Solver.CreateSolver("SCIP" if any(problem.integers) else "GLOP")
    x = [solver.Var(*problem.bounds[j], problem.integers[j], name) for j, name in enumerate(NAMES)]
    for row in inequalities(problem, x):
        solver.Add(*row)
    (solver.Maximize if problem.maximize else solver.Minimize)(dot(problem.costs, x) + problem.offset)
    parameters = pywraplp.MPSolverParameters()
    # After presolving, GLOP calls an unbounded model infeasible.
    parameters.SetIntegerParam(parameters.PRESOLVE, parameters.PRESOLVE_OFF)
    solver.Solve(parameters)
    return (solver,)


def with_docplex(problem):
    from docplex.mp.model import Model

    model = Model()
    kinds = model.continuous_var, model.integer_var
    x = [kinds[problem.integers[j]](*problem.bounds[j], name) for j, name in enumerate(NAMES)]
    for i, (lower, coefficients, upper) in enumerate(problem.rows):
        if finite(lower) is None or finite(upper) is None:
            model.add(dot(coefficients, x) <= upper if lower == -inf else dot(coefficients, x) >= lower, f"r{i}")
        else:
            model.add_range(lower, dot(coefficients, x), upper, f"r{i}")
    model.set_objective("max" if problem.maximize else "min", dot(problem.costs, x) + problem.offset)
    solution = model.solve()
    return (model, solution) if solution else (model,)


def with_cplex(problem):
    import cplex

    solver = cplex.Cplex()
    solver.set_results_stream(None)
    solver.parameters.preprocessing.presolve.set(0)
    types = {"types": ["CI"[whole] for whole in problem.integers]} if any(problem.integers) else {}
    solver.variables.add(list(problem.costs), *map(list, zip(*problem.bounds, strict=True)), names=list(NAMES), **types)
    for i, (lower, coefficients, upper) in enumerate(problem.rows):
        sense = "L" if lower == -inf else "G" if upper == inf else "R"
        side, width = upper if sense == "L" else lower, upper - lower if sense == "R" else 0
        solver.linear_constraints.add([[list(NAMES), list(coefficients)]], sense, [side], [width], [f"r{i}"])
    solver.objective.set_offset(problem.offset)
    solver.objective.set_sense(-1 if problem.maximize else 1)
    solver.solve()
    return (solver,)


def with_mip(problem):
    import mip

    model = mip.Model(solver_name="CBC")
    model.verbose = 0
    x = [model.add_var(name, *problem.bounds[j], var_type="CI"[problem.integers[j]]) for j, name in enumerate(NAMES)]
    for row in inequalities(problem, x):
        model.add_constr(*row)
    model.objective = (mip.maximize if problem.maximize else mip.minimize)(dot(problem.costs, x) + problem.offset)
    model.optimize()
    return (model,)


def with_cobra(problem):
    import cobra

    model = cobra.Model()
    model.solver = "glpk"
    reactions = [cobra.Reaction(name, "", "", *problem.bounds[j]) for j, name in enumerate(NAMES)]
    model.add_reactions(reactions)
    for i, (lower, coefficients, upper) in enumerate(problem.rows):
        metabolite = cobra.Metabolite(f"r{i}")
        for reaction, value in zip(reactions, coefficients, strict=True):
            reaction.add_metabolites({metabolite: value})
        balance = model.constraints[metabolite.id]
        balance.lb = balance.ub = None
        balance.lb, balance.ub = finite(lower), finite(upper)
    fluxes = dot(problem.costs, [reaction.flux_expression for reaction in reactions]) + problem.offset
    model.objective = model.problem.Objective(fluxes, direction="max" if problem.maximize else "min")
    return (model,) if isnan(model.slim_optimize()) else (model, model.optimize())


@dataclass(frozen=True)
class Library:
    solve: Callable
    # The statuses for which it gives a ray.
    rays: tuple = ()
    has_duals: bool = True
    has_integers: bool = True
    has_offset: bool = True

    def fitted(self, problem):
        """Without what the library cannot express. The optimum of each of `PROBLEMS` is whole."""
        if not self.has_offset:
            optimum = None if problem.optimum is None else problem.optimum - problem.offset
            problem = replace(problem, offset=0, optimum=optimum)
        return problem if self.has_integers else replace(problem, integers=(False,) * len(NAMES))


LIBRARIES = {
    "highs": Library(with_highs, ("infeasible", "unbounded")),
    "gurobi": Library(with_gurobi, ("infeasible", "unbounded")),
    "scip": Library(with_scip, ("unbounded",)),
    "pyomo-highs": Library(lambda problem: with_pyomo(problem, "highs")),
    "pyomo-glpk": Library(lambda problem: with_pyomo(problem, "glpk")),
    "pyomo-cbc": Library(lambda problem: with_pyomo(problem, "cbc")),
    "pyomo-appsi": Library(with_appsi, has_duals=False),
    "cvxpy": Library(with_cvxpy),
    "linopy": Library(with_linopy, has_offset=False),
    "pywraplp": Library(with_pywraplp),
    "docplex": Library(with_docplex),
    "cplex": Library(with_cplex, ("infeasible",)),
    "mip": Library(with_mip),
    "cobra": Library(with_cobra, has_integers=False),
    "pulp": Library(with_pulp),
    "pulp-highs": Library(
        lambda problem: with_pulp(problem, "HiGHS"),
        has_duals=not any(one.version < "3" for one in distributions(name="pulp")),
    ),
}
