"""What is particular to one modelling library."""

import itertools

import cobra
import cplex
import cvxpy as cp
import linopy
import mip
import numpy as np
import optverify
import pandas as pd
import pyomo.environ as pyo
import pytest
import qpsolvers
import xarray
from conftest import PROBLEMS, RANDOM_MODELS, blamed
from docplex.mp.model import Model as Docplex
from libraries import pyomo_model, with_cobra, with_cplex
from optverify import assert_accepted, check
from pyomo.gdp import Disjunction
from pyomo.opt import SolverResults
from scipy import sparse


def assert_refused(model, words):
    with pytest.raises(optverify.InputError, match=words):
        optverify.Model(model)


def test_pyomos_model_is_read_as_it_is_now():
    m = pyo.ConcreteModel()
    m.cap = pyo.Param(initialize=4, mutable=True)
    m.site = pyo.Block(["north", "south"])
    for site in m.site.values():
        site.x = pyo.Var([1, 2], bounds=(0, 9))
        site.room = pyo.Constraint(expr=site.x[1] + site.x[2] <= m.cap)
    x, m.scale, m.idle = m.site["north"].x, pyo.Var(), pyo.Var(bounds=(2, 3))
    m.scale.fix(2)
    m.site["south"].deactivate()
    m.never = pyo.Constraint(expr=pyo.sin(x[1]) >= 2)
    m.never.deactivate()
    m.disc = pyo.Constraint(expr=m.scale * x[1] * x[2] <= 6)
    m.pick = pyo.SOSConstraint(var=x, sos=1)
    m.aim = pyo.Objective(expr=m.scale * x[1] + (x[2] - 1) ** 2, sense=pyo.maximize)
    assert assert_accepted(m, {"site[north].x[1]": 4, "site[north].x[2]": 0}).objective_value == 9
    x[1].value, x[2].value = 2, 2
    assert blamed(check(m)) == {"disc", "pick"}
    m.cap = 3
    assert blamed(check(m, pyo.ComponentMap([(x[1], 4), (x[2], 0), (m.scale, 1)]))) == {"site[north].room", "scale"}

    m.never.activate()
    assert_refused(m, "nonlinear constraint 'never'")
    m.never.deactivate()
    m.other = pyo.Objective(expr=x[1])
    assert_refused(m, "second active objective 'other'")
    m.either = Disjunction(expr=[[x[1] <= 1], [x[2] <= 1]])
    assert_refused(m, "Disjunct.* 'either")


@pytest.mark.parametrize("name", ["min", "max", "mip"])
def test_pyomos_unloaded_results_and_its_nl_file(name, tmp_path):
    m, problem = pyomo_model(PROBLEMS[name]), PROBLEMS[name]
    results = pyo.SolverFactory("glpk").solve(m, load_solutions=False)
    assert assert_accepted(m, results).objective_value == problem.optimum and m.x0.value is None
    m.write(str(tmp_path / "m.nl"), io_options={"symbolic_solver_labels": True})
    assert check(tmp_path / "m.nl", prove=True).proof.value == problem.optimum
    assert "r0" in blamed(check(tmp_path / "m.nl", {"x0": 0, "x1": 0, "x2": -1}))


@pytest.mark.parametrize(("solver", "accepted"), [("Ipopt", True), ("Bonmin", True), ("Couenne", False)])
def test_only_a_global_solver_claims_an_optimum_in_pyomo(solver, accepted):
    m = pyo.ConcreteModel()
    m.x = pyo.Var(bounds=(-1, 2), initialize=-1)
    m.aim = pyo.Objective(expr=-(m.x**2))
    results = SolverResults()
    results.solver.termination_condition, results.solver.message = pyo.TerminationCondition.optimal, f"{solver}: done"
    assert check(m, results, witnesses=[{"x": 2}]).accepted is accepted


x, X, DATA = cp.Variable(3, name="x"), cp.Variable((2, 3), name="X"), np.array([[1.0, 2, 0], [0, -1, 3], [2, 0, 1]])
CONVEX = {
    "abs": cp.sum(cp.abs(x - 1)),
    "norm1": cp.norm1(DATA @ x - 2),
    "norm_inf": cp.norm_inf(x - [1, 2, 3]),
    "max and min": cp.sum(cp.max(X, axis=0)) - cp.sum(cp.min(X, axis=1)) + cp.sum(cp.pos(x)) - cp.minimum(x[0], 1),
    "cumsum": cp.sum(cp.abs(cp.cumsum(x) - 1)),
    "sum_largest": cp.sum_largest(x - [3, 0, 1], 2) + cp.norm1(x),
    "huber": cp.sum(cp.huber(x - [5, 0, 1], 1.5)),
    "sum_squares": cp.sum_squares(DATA @ x - 1) + cp.sum_squares(X - 1),
    "quad_form": cp.quad_form(x - 1, DATA.T @ DATA),
    "nested": cp.square(cp.abs(x[0] - 3) + 1) + cp.max(cp.square(x - 1)),
    "norm": cp.norm(x - 2) + cp.sum(cp.norm(X - DATA[:2], axis=0)) + cp.sum(cp.norm(X, axis=1)),
    "quad_over_lin": cp.quad_over_lin(x - 1, x[0] + 5),
    "roots": cp.inv_pos(x[0] + 5) - cp.sqrt(x[1] + 5) + cp.norm(x, 3) - cp.geo_mean(x + 5),
    "indexing": cp.sum(cp.abs(X[[0, 1], [2, 0]] - 2)) + cp.sum(cp.abs(cp.diag(X @ DATA[:, :2]) - 1)),
}


@pytest.mark.parametrize("name", CONVEX)
def test_cvxpys_atoms_have_its_own_values_and_no_helper_is_blamed(name):
    function, box = CONVEX[name], [cp.abs(x) <= 4, cp.abs(X) <= 4]
    problem = cp.Problem(cp.Minimize(function), [*box, cp.sum(x) + X[1, 2] == -1])
    problem.solve(cp.CLARABEL)
    assert assert_accepted(problem).objective_value == pytest.approx(problem.value, 1e-6, 1e-6)
    x.value, X.value = np.array([1.0, -2, 3]), DATA[1:]
    point, value = {x: x.value, "X": X.value}, function.value
    assert assert_accepted(cp.Problem(cp.Maximize(-function), box), point).objective_value == pytest.approx(-value)
    [found] = check(cp.Problem(cp.Minimize(0), [*box, function <= value - 0.5]), point).diagnostics
    assert (found.entity.name, found.violation) == ("constraints[2]", pytest.approx(0.5, 1e-5))


@pytest.mark.parametrize("sign", [1, -1])
def test_cvxpys_duals_prove_least_squares(sign):
    target = cp.Parameter(3, value=np.array([4.0, 1, 2]))
    aim = (cp.Minimize if sign > 0 else cp.Maximize)(sign * cp.sum_squares(DATA @ x - target))
    problem = cp.Problem(aim, [cp.sum(x) == 1, x <= 0.7, cp.constraints.NonNeg(x[2])])
    problem.solve(cp.CLARABEL)
    assert assert_accepted(problem).conclusion.name == "OPTIMAL"


def test_cvxpys_attributes_cones_and_refusals():
    S, b = cp.Variable((2, 2), "S", symmetric=True), cp.Variable(2, "b", boolean=[(1,)])
    problem = cp.Problem(cp.Minimize(cp.sum(S) + cp.sum(b)), [cp.SOC(b + 1, X.T[:2], axis=1)])
    point = {S: [[0, 1], [2, 0]], b: [0.5, 0.5], X: [[0, 3, 0], [1, 4, 0]]}
    assert blamed(check(problem, point)) == {
        "S is symmetric[1,0]",
        "S is symmetric[0,1]",
        "b[1]",
        "constraints[0][1]",
    }
    assert_refused(cp.Problem(cp.Minimize(cp.sum(cp.exp(x)))), r"expression 'exp\(x\)'")
    assert_refused(cp.Problem(cp.Minimize(0), [S >> 0]), r"PSD constraint 'constraints\[0\]'")
    assert_refused(cp.Problem(cp.Minimize(cp.trace(cp.Variable((2, 2), "P", PSD=True)))), "PSD variable 'P'")
    assert_refused(cp.Problem(cp.Maximize(cp.norm1(x))), "DCP")


def test_linopys_masks_coordinates_and_other_parts():
    hour, bus = pd.RangeIndex(2, name="hour"), pd.Index(["a", "b"], name="bus")
    m = linopy.Model()
    is_built = xarray.DataArray([[True, True], [True, False]], coords=[bus, hour])
    p = m.add_variables(0, 8, coords=[bus, hour], name="p", mask=is_built)
    m.add_constraints(p.to_linexpr().fillna(0).sum("bus") == pd.Series([9, 7], hour), name="balance")
    m.add_objective((p * p + 2 * p).sum())
    m.solve("highs", output_flag=False)
    assert assert_accepted(m, dual=1e-5).conclusion.name == "OPTIMAL"
    assert assert_accepted(m, m.solution.transpose().sortby("bus", ascending=False)).accepted
    assert blamed(check(m, {"p": [[4, 9], [5, 0]]})) == {"balance[hour=1]", "p[bus=a, hour=1]"}

    if not hasattr(m, "add_indicator_constraints"):
        return  # The other parts came with later versions of linopy.
    on = m.add_variables(binary=True, name="on")
    m.add_variables(2, 5, name="semi", semi_continuous=True)
    m.add_indicator_constraints(on, 1, p.sel(bus="a") <= 6, name="cap")
    m.add_sos_constraints(p, 1, "hour")
    found = blamed(check(m, {"p": [[4, 7], [5, 0]], "on": 1, "semi": 1}))
    assert {name.split(" ")[0] for name in found} == {"cap[hour=1]", "p[bus=a]", "semi"}


def test_docplexs_logic_and_functions_at_every_point():
    m = Docplex()
    a, b = m.integer_var(-3, 3, "a"), m.integer_var(-3, 3, "b")
    m.add(m.if_then(a >= 2, b <= 0), "rule")
    m.add(m.abs(b - 1) + m.max(a, b) - m.min(a, 2 * b) <= 6, "size")
    m.add(a != 1, "other")
    m.add(m.logical_or(a <= 0, b <= 1, m.logical_and(a == 3, b == 3)) == 1, "either")
    m.maximize(a + b)
    assert assert_accepted(m, m.solve()).objective_value == m.objective_value
    loaded = optverify.Model(m)
    for u, v in itertools.product(range(-3, 4), repeat=2):
        holds = {
            "rule": u < 2 or v <= 0,
            "size": abs(v - 1) + max(u, v) - min(u, 2 * v) <= 6,
            "other": u != 1,
            "either": u <= 0 or v <= 1 or u == v == 3,
        }
        assert blamed(loaded.check({a: u, b: v})) == {name for name in holds if not holds[name]}
    m.add(m.piecewise(0, [(0, 0), (1, 1)], 0)(a) <= 1)
    assert_refused(m, "PwlConstraint")


def test_docplex_and_cplex_agree_on_quadratic_parts_sets_and_lazy_rows():
    m = Docplex()
    a, b, semi = m.continuous_var(0, 4, "a"), m.integer_var(0, 4, "b"), m.semicontinuous_var(2, 5, "semi")
    m.add(a * a + a * b + b * b <= 9 + semi, "disc")
    m.add_sos1([a, b], "pick")
    m.maximize(3 * a + 2 * b - a * a - b * b + a * b - 0.1 * semi + 1)
    solution = m.solve()
    for given in (m, solution), (m.get_cplex(),):
        assert assert_accepted(*given).objective_value == pytest.approx(solution.objective_value)
        assert {"disc", "pick"} < blamed(check(given[0], {"a": 2, "b": 2, "semi": 1}))
    m.add_lazy_constraint(a <= 1, "lazy")
    assert blamed(check(m, {a: 2, b: 0, semi: 0})) == {"lazy"}
    m.solve()
    with pytest.warns(optverify.IncompleteModelWarning, match="lazy"):
        assert_accepted(m.get_cplex())
    m.set_multi_objective("min", [a, b])
    assert_refused(m, "several objectives")


def test_cplexs_cutoff_callback_and_piecewise_parts():
    [solver] = with_cplex(PROBLEMS["mip"])
    solver.parameters.mip.tolerances.lowercutoff.set(100)
    solver.MIP_starts.delete()
    solver.variables.set_upper_bounds(0, 50)
    solver.solve()
    assert check(solver, prove=True).verdict is not optverify.Verdict.REJECTED
    solver.set_callback(type("Rejecting", (), {"invoke": print})(), cplex.callbacks.Context.id.candidate)
    with pytest.warns(optverify.IncompleteModelWarning, match="callback"):
        optverify.Model(solver)
    solver.pwl_constraints.add(0, 1, 0, 0, [0, 1], [0, 1], "steps")
    assert_refused(solver, "piecewise-linear constraint 'steps'")


def test_python_mips_cutoff_and_sets():
    m = mip.Model(solver_name="CBC")
    m.verbose, n = 0, [m.add_var(var_type=mip.INTEGER, ub=5) for _ in range(2)]
    m += 2 * n[0] + 3 * n[1] >= 4
    m.objective, m.cutoff = n[0] + n[1], 0.5
    m.optimize()
    assert check(m, prove=True).verdict is not optverify.Verdict.REJECTED
    m.add_sos([(n[0], 1), (n[1], 2)], 1)
    assert_refused(m, "special ordered set")


@pytest.mark.parametrize("seed", range(RANDOM_MODELS))
def test_qpsolvers(seed):
    rng = np.random.default_rng(seed)
    root, G, A = (rng.integers(-4, 5, (height, 3)).astype(float) for height in (4, 2, 1))
    P, G = sparse.csc_matrix(root.T @ root + np.eye(3)), sparse.csc_matrix(G + [10, 0, 0])
    problem = qpsolvers.Problem(P, rng.normal(size=3), G, np.ones(2), sparse.csc_matrix(A), np.zeros(1), -np.ones(3))
    solution = qpsolvers.solve_problem(problem, solver="clarabel", tol_gap_abs=1e-11, tol_gap_rel=1e-11)
    report = assert_accepted(problem, solution)
    assert (report.conclusion.name, report.objective_value) == ("OPTIMAL", pytest.approx(solution.obj, abs=1e-7))
    assert {"G[0]", "x[1]"} <= blamed(check(problem, [99, -2, 0]))


def test_cobras_added_constraints_are_taken_unless_they_split_a_flux():
    m, _ = with_cobra(PROBLEMS["max"])
    reaction, spare = m.reactions.x0, m.problem.Variable("spare", lb=0, ub=1)
    m.add_cons_vars([spare, m.problem.Constraint(reaction.flux_expression + spare, ub=2, name="cap")])
    assert assert_accepted(m, m.optimize(), prove=True).conclusion.name == "OPTIMAL"
    assert blamed(check(m, {"x0": 3, "x1": 2, "x2": 0, "spare": 0})) == {"cap"}
    cobra.flux_analysis.parsimonious.add_pfba(m)
    assert_refused(m, "two directions")
