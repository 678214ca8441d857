"""What an adapter cannot express, it refuses by name. What it cannot see, it warns of."""

import gurobipy
import highspy
import optverify
import pyscipopt
import pytest
from conftest import PROBLEMS
from gurobipy import nlfunc
from libraries import with_gurobi, with_highs
from optverify import _adapters


def scenario(solver, x):
    solver.NumScenarios = 2


def objectives(*weights):
    return lambda solver, x: [solver.setObjectiveN(x[k], k, weight=weight) for k, weight in enumerate(weights)]


GUROBI = {
    "general constraint 'curve'": lambda solver, x: solver.addGenConstrNL(x[0], nlfunc.sin(x[1]), "curve"),
    "general constraint 'length'": lambda solver, x: solver.addGenConstrNorm(x[0], x[1:], 2, "length"),
    "general constraint 'steps'": lambda solver, x: solver.addGenConstrPWL(x[0], x[1], [0, 1], [0, 2], "steps"),
    "piecewise-linear objective": lambda solver, x: solver.setPWLObj(x[0], [0, 1, 2], [0, 2, 1]),
    "scenarios": scenario,
    "several objectives": objectives(1, 1),
    "weight 0": objectives(0),
}
GUROBI_14 = {
    "nonlinear constraint": lambda solver, x: solver.addConstr(nlfunc.sin(x[1]) <= 0.5),
    "nonlinear objective": lambda solver, x: solver.setObjective(nlfunc.exp(x[1])),
}
SCIP = {
    "nonlinear constraint 'cube'": lambda solver, x: solver.addCons(x[0] ** 3 <= 1, "cube"),
    "nonlinear constraint 'wave'": lambda solver, x: solver.addCons(pyscipopt.sin(x[0]) <= 1, "wave"),
    "xor constraint 'odd'": lambda solver, x: solver.addConsXor(x, True, name="odd"),
    "cardinality constraint 'few'": lambda solver, x: solver.addConsCardinality(x, 1, name="few"),
    "disjunction constraint 'one'": lambda solver, x: solver.addConsDisjunction([x[0] <= 0, x[1] <= 0], name="one"),
}


@pytest.mark.parametrize("words", GUROBI | (GUROBI_14 if gurobipy.gurobi.version() >= (14,) else {}))
def test_gurobi(words):
    [solver] = with_gurobi(PROBLEMS["min"])
    (GUROBI | GUROBI_14)[words](solver, solver.getVars())
    solver.update()
    with pytest.raises(optverify.InputError, match=words):
        optverify.Model(solver)


@pytest.mark.parametrize("words", SCIP)
def test_scip(words):
    solver = pyscipopt.Model()
    SCIP[words](solver, [solver.addVar(vtype="B") for _ in range(3)])
    with pytest.raises(optverify.InputError, match=words):
        optverify.Model(solver)


def test_highs_with_a_list_of_objectives():
    [solver], objective = with_highs(PROBLEMS["min"]), highspy.HighsLinearObjective()
    objective.coefficients, objective.weight = [1, 1, 1], 1
    solver.addLinearObjective(objective)
    with pytest.raises(optverify.InputError, match="addLinearObjective"):
        optverify.Model(solver)


def test_scipy_with_an_unknown_integrality():
    with pytest.raises(optverify.InputError, match="integrality 7"):
        optverify.Model.from_milp([1, 1], integrality=[0, 7])


def test_a_library_that_is_too_old():
    with pytest.raises(optverify.InputError, match=r"highspy \S+ is too old: optverify needs 99.0 or later"):
        _adapters.require("highspy", "99.0")


def test_pending_changes_are_neither_applied_nor_left_out_in_silence():
    [solver] = with_gurobi(PROBLEMS["min"])
    solver.addConstr(solver.getVars()[0] >= 5)
    with pytest.warns(optverify.FileWarning, match="pending"):
        optverify.assert_accepted(solver)
    with pytest.raises(optverify.InputError, match="pending"):
        optverify.check(solver, [1, 2, -1])
    assert solver.SolCount == 1


def test_a_solver_is_not_refuted_for_a_lazy_row():
    [solver] = with_gurobi(PROBLEMS["mip"])
    x = solver.getVars()
    solver.Params.LazyConstraints = 1
    solver.reset()
    solver.optimize(lambda model, where: where == gurobipy.GRB.Callback.MIPSOL and model.cbLazy(x[1] <= 4))
    with pytest.warns(optverify.IncompleteModelWarning, match="lazy"):
        report = optverify.check(solver, prove=True)
    assert report.objective_value < 30.5
    assert report.verdict is not optverify.Verdict.REJECTED and report.conclusion.name != "OPTIMAL"


@pytest.mark.parametrize("words", ["implicit integers", "check=False"])
def test_what_scip_need_not_enforce(words):
    solver = pyscipopt.Model()
    x = solver.addVar("x", "M" if words == "implicit integers" else "C")
    solver.addCons(x <= 0.25, check=words != "check=False")
    with pytest.warns(optverify.IncompleteModelWarning, match=words):
        assert optverify.check(solver, {"x": 0.25}).accepted
