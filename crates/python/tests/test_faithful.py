"""No value is replaced or filled in in silence, no tolerance is loosened on a guess, and each refusal says why."""

import cobra
import gurobipy
import linopy
import optverify
import pandas as pd
import pulp
import pyomo.environ as pyo
import pyomo.kernel
import pytest
from cobra.flux_analysis import pfba
from conftest import blamed
from optverify import Code, InputError, assert_accepted, check
from pyomo.opt import SolverResults, TerminationCondition


def codes(report):
    return {one.code for one in report.diagnostics}


def plan():
    m = pyo.ConcreteModel()
    m.x, m.y, m.idle = pyo.Var(bounds=(0, None)), pyo.Var(bounds=(0, None)), pyo.Var(bounds=(2, 3))
    m.budget = pyo.Constraint(expr=3 * m.x + m.y <= 1e9)
    m.gain = pyo.Objective(expr=m.x, sense=pyo.maximize)
    return m


def test_only_cbcs_own_results_loosen_the_tolerance():
    m = plan()
    assert "CBC" in assert_accepted(m, pyo.SolverFactory("cbc").solve(m)).summary
    results = pyo.SolverFactory("gurobi_direct").solve(m := plan())
    m.y.value = 50
    assert blamed(check(m, results)) == {"budget"}


def test_an_unused_variable_keeps_its_value_and_a_missing_one_is_noted():
    m = plan()
    m.x.value, m.y.value = 1, 1
    assert "'idle'" in next(one.message for one in assert_accepted(m).diagnostics if one.code is Code.MISSING_VALUES)
    assert not check(m, deny="MISSING_VALUES")
    m.idle.set_value(7, skip_validation=True)
    assert blamed(check(m)) == blamed(check(m, {"x": 1, "y": 1})) == {"idle"}


def test_results_that_were_not_loaded_go_with_a_clone():
    results = pyo.SolverFactory("glpk").solve(m := plan(), load_solutions=False)
    assert check(m.clone(), results).objective_value == pytest.approx(1e9 / 3)


def test_a_local_solver_claims_its_point_and_its_duals():
    results = SolverResults()
    results.solver.termination_condition, results.solver.message = TerminationCondition.optimal, "bonmin\\x3a Optimal"
    m = plan()
    m.x.value, m.y.value, m.dual = 1e9, 0, pyo.Suffix(direction=pyo.Suffix.IMPORT)
    assert blamed(check(m, results)) == {"budget"}
    m.x.value, m.dual[m.budget] = 1, -1 / 3
    assert Code.DUAL_SIGN in codes(report := check(m, results)) and not report.accepted
    del m.dual[m.budget]
    assert Code.CLAIM_REFUTED not in codes(assert_accepted(m, results, prove=True))
    results.solver.message = "Solved /usr/local/ipopt/model.nl"
    assert Code.CLAIM_REFUTED in codes(check(m, results, prove=True))


def test_the_suffixes_of_sets_make_sets():
    m = plan()
    m.sosno, m.ref = pyo.Suffix(direction=pyo.Suffix.EXPORT), pyo.Suffix(direction=pyo.Suffix.EXPORT)
    m.sosno[m.x] = m.sosno[m.y] = 1
    assert blamed(check(m, {"x": 1, "y": 1})) == {"sosno 1"}


def test_a_used_variable_with_no_value_is_refused():
    problem, x, y = pulp.LpProblem("p"), pulp.LpVariable("x", 0, 9), pulp.LpVariable("y", 0, 9)
    problem += x + y <= 13
    x.varValue = 2
    with pytest.raises(InputError, match="'y' has no value"):
        check(problem)


def test_a_pending_removal_is_not_left_out_in_silence():
    m = gurobipy.Model(env=gurobipy.Env(params={"OutputFlag": 0}))
    row = m.addConstr(m.addVar(ub=10) >= 12)
    m.optimize()
    m.remove(row)
    with pytest.raises(InputError, match="pending"):
        check(m, [1])


def test_pfbas_objective_is_set_aside_and_the_solvers_own_edits_count():
    model, a = cobra.Model("chain"), cobra.Metabolite("a", compartment="c")
    model.add_reactions([cobra.Reaction("feed", upper_bound=10), cobra.Reaction("use", upper_bound=99)])
    model.reactions.feed.add_metabolites({a: 1})
    model.reactions.use.add_metabolites({a: -1})
    model.objective = "use"
    report = assert_accepted(model, pfba(model))
    assert report.objective_value == 10 and "pFBA" in str(report)
    model.constraints["a"].set_linear_coefficients(
        {model.reactions.use.forward_variable: -2, model.reactions.use.reverse_variable: 2}
    )
    model.reactions.feed.forward_variable.ub = 4
    assert blamed(check(model, {"feed": 10, "use": 10})) == {"a", "feed"}


@pytest.mark.skipif(not hasattr(linopy.Model, "add_sos_constraints"), reason="this linopy has no sets")
def test_the_order_of_linopys_set_is_that_of_its_coordinates():
    m = linopy.Model()
    x = m.add_variables(0, 1, coords=[pd.Index([0, 2, 1], name="i")], name="x")
    m.add_sos_constraints(x, 2, "i")
    assert check(m, {"x": [1, 0, 1]}) and not check(m, {"x": [1, 1, 0]})


def test_a_pypsa_network_is_checked_by_its_model():
    network = pytest.importorskip("pypsa").Network()
    network.add("Bus", "town")
    network.add("Load", "homes", bus="town", p_set=30)
    network.add("Generator", ["wind", "gas"], bus="town", p_nom=20, marginal_cost=[1, 5])
    with pytest.raises(InputError, match="optimize"):
        check(network)
    network.optimize(solver_name="highs", output_flag=False)
    assert assert_accepted(network).objective_value == 70


@pytest.mark.parametrize("given", [pyomo.kernel.block(), object(), 7, {"c": "text"}])
def test_what_is_no_model_is_an_input_error(given):
    with pytest.raises(optverify.InputError, match=r"NL or LP file|give a path|cannot be read|values are expected"):
        check(given, [1])


def test_the_master_of_a_benders_decomposition_is_refused():
    scip = pytest.importorskip("pyscipopt")
    master, subproblem = scip.Model(), scip.Model()
    master.addVar("open", vtype="B", obj=1)
    subproblem.addCons(subproblem.addVar("open", vtype="B") + subproblem.addVar("short", obj=5) >= 1)
    master.initBendersDefault(subproblem)
    with pytest.raises(optverify.InputError, match="undecomposed"):
        optverify.check(master, {"open": 1})
