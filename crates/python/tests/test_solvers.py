"""What is particular to one solver. OR-Tools has a file of its own, since it cannot share a process."""

import re
from dataclasses import replace
from math import inf

import gurobipy
import highspy
import libraries
import numpy as np
import optverify
import pulp
import pyscipopt
import pytest
import scipy.optimize
import scipy.sparse
from conftest import EXAMPLES, PROBLEMS, Problem, as_minimum, assert_checks
from libraries import finite


def with_gurobi(problem):
    return libraries.with_gurobi(problem)[0]


def with_scip(problem):
    return libraries.with_scip(problem)[0]


def test_gurobis_unbounded_claims_only_a_ray():
    optverify.assert_accepted(with_gurobi(PROBLEMS["unbounded"]))
    with_point = Problem(True, (1, 1, 0), ((-inf, (1, -1, 1), 1), (-inf, (-1, 1, 1), 2)), ((0, inf),) * 3)
    assert optverify.assert_accepted(with_gurobi(with_point)).conclusion.name == "UNBOUNDED"
    rows = (-inf, (0.5, -3, -3), 1), (-11, (0, 1, 0), -3)
    solver = with_gurobi(Problem(False, (-2, -3, 2), rows, ((1, inf), (0, inf), (0, inf))))
    assert optverify.assert_accepted(solver, prove=True).conclusion.name == "INFEASIBLE"


def test_scips_point_far_along_a_ray_is_not_held_against_it():
    solver = with_scip(Problem(False, (-2, 1, 0), ((-8, (2, 2, 0), -8),), ((0, inf), (-inf, inf), (0, 1))))
    assert optverify.check(solver).verdict is not optverify.Verdict.REJECTED
    assert optverify.assert_accepted(solver, prove=True).conclusion.name == "UNBOUNDED"


@pytest.mark.skipif(pyscipopt.__version__.startswith("6.0."), reason="it gives no multiplier for such rows")
@pytest.mark.parametrize("maximize", [False, True])
def test_scips_multipliers_of_rows_that_it_made_bounds_or_deleted(maximize):
    rows = (1, (2, 0, 0), 4), (-inf, (0, 1, 0), 50), (-inf, (1, 1, 0), 90), (1, (0, 1, -1), 4)
    assert optverify.assert_accepted(with_scip(Problem(maximize, (2, 1, 3), rows))).conclusion.name == "OPTIMAL"


@pytest.mark.parametrize("matrix", [np.array, scipy.sparse.csc_array])
def test_scipy(matrix, case):
    name, problem = case[0], as_minimum(case[1])
    lower, a, upper = (np.array(part, float) for part in zip(*problem.rows, strict=True))
    sides = np.concatenate([upper, -lower])
    rows = {"A_ub": matrix(np.vstack([a, -a])[sides < inf]), "b_ub": sides[sides < inf]}
    arguments = {"c": problem.costs, **rows, "bounds": [list(map(finite, pair)) for pair in problem.bounds]}
    arguments["integrality"] = np.array(problem.integers)
    assert_checks(name, problem, arguments, scipy.optimize.linprog(**arguments))

    bounds = scipy.optimize.Bounds(*zip(*problem.bounds, strict=True))
    constraints = scipy.optimize.LinearConstraint(matrix(a), lower, upper)
    arguments = {"c": problem.costs, "integrality": problem.integers, "bounds": bounds, "constraints": constraints}
    result = scipy.optimize.milp(**arguments)
    assert_checks(name, problem, arguments, result, has_duals=False)
    assert not optverify.Model.from_milp(**arguments).check(np.array([100, 0, 0])).accepted
    if result.x is not None:
        result.fun -= 1
        assert optverify.check(arguments, result).diagnostics[0].code is optverify.Code.OBJECTIVE_VALUE


def test_gurobis_constraints_that_are_not_linear():
    solver = with_gurobi(PROBLEMS["mip"])
    x, b = solver.getVars(), solver.addVar(vtype="B", name="b")
    solver.addConstr((b == 1) >> (x[0] <= 1), "switch")
    solver.addConstr(x[0] * x[0] + x[1] * x[0] <= 20, "curve")
    solver.addSOS(1, [x[0], x[2]], [1, 2])
    solver.setObjective(x[0] + b - x[1] * x[1], -1)
    solver.optimize()
    assert optverify.assert_accepted(solver).objective_value == pytest.approx(solver.ObjVal)
    broken = optverify.check(solver, {"x0": 4, "x1": 2, "x2": 1, "b": 1})
    assert {"switch", "curve", ""} <= {one.entity.name for one in broken.diagnostics if one.entity}


def test_gurobis_weight_turns_the_sense():
    solver = with_gurobi(PROBLEMS["mip"])
    solver.setObjectiveN(solver.getVars()[1], 0, weight=-2)
    solver.optimize()
    assert optverify.assert_accepted(solver, prove=True).proof.value == solver.getVars()[1].X == -1


def test_scips_objective_limit_is_no_claim_of_infeasibility():
    solver = with_scip(PROBLEMS["mip"])
    solver.freeTransform()
    solver.setObjlimit(100)
    solver.optimize()
    assert solver.getStatus() == "infeasible"
    assert optverify.check(solver, prove=True).verdict is not optverify.Verdict.REJECTED


def test_the_eight_digits_of_cbc_are_covered_and_named():
    problem = replace(PROBLEMS["max"], costs=(1, 0, 0), rows=((-inf, (3, 0, 0), 20000),))
    [solver] = libraries.with_pulp(problem)
    assert "CBC passes 8 digits" in str(optverify.assert_accepted(solver))
    assert not optverify.check(solver, relative=0).accepted


def test_a_quadratic_objective_of_highs():
    [solver] = libraries.with_highs(PROBLEMS["min"])
    solver.passHessian(3, 4, 1, np.array([0, 2, 3, 4]), np.array([0, 1, 1, 2]), np.array([2.0, 1.0, 2.0, 4.0]))
    solver.run()
    report = optverify.assert_accepted(solver, dual=1e-5)
    assert report.objective_value == pytest.approx(solver.getObjectiveValue())


@pytest.mark.parametrize("unsolved", [highspy.Highs, gurobipy.Model, pyscipopt.Model, pulp.LpProblem])
def test_an_unsolved_object_has_no_answer(unsolved):
    with pytest.raises(optverify.InputError, match="has no answer"):
        optverify.check(unsolved())


@pytest.mark.parametrize("page", ["README.md", "crates/python/README.md"])
def test_the_readmes_example_prints_what_it_says(page, capsys):
    [example] = re.findall(r"```python\n(.*?)```", (EXAMPLES.parent / page).read_text(), re.S)
    exec(example, {})
    assert capsys.readouterr().out == example.rpartition("# ")[2]
