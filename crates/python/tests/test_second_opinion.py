"""Faults are planted in the adapters, and the libraries' own evaluations alone must stop each."""

import cvxpy as cp
import optverify
import pyomo.environ as pyo
import pytest
from conftest import PROBLEMS
from libraries import LIBRARIES
from optverify._adapters import cvxpy_reduction, pyomo_results
from optverify._draft import OBJECTIVE, Draft
from pyomo.contrib.solver.common.factory import SolverFactory

pytestmark = pytest.mark.filterwarnings("error::optverify.FileWarning")


def stopped(match):
    return pytest.raises(optverify.InputError, match=f"{match}.*The fault may be ours")


def sum_largest_as_whole_sum(monkeypatch):
    right = cvxpy_reduction.Reduction._atom

    def wrong(self, atom, arguments, is_in_objective):
        if type(atom).__name__ == "sum_largest":
            return cp.sum(arguments[0])
        return right(self, atom, arguments, is_in_objective)

    monkeypatch.setattr(cvxpy_reduction.Reduction, "_atom", wrong)


def test_a_wrong_reduction_is_stopped_at_the_answer(monkeypatch):
    x = cp.Variable(3, name="x")
    problem = cp.Problem(cp.Maximize(cp.sum(x)), [cp.sum_largest(x, 2.5) <= 5])
    assert not optverify.check(problem, {"x": [10, 10, -15]}).accepted
    sum_largest_as_whole_sum(monkeypatch)
    assert optverify.check(problem, {"x": [10, 10, -15]}, second_opinion=False).accepted
    with stopped(r"answer's point, constraint 'constraints\[0\]' is missed by 7.5 for its library, but met"):
        optverify.check(problem, {"x": [10, 10, -15]})
    assert x.value is None


def test_a_wrong_reduction_is_stopped_with_no_answer(monkeypatch):
    sum_largest_as_whole_sum(monkeypatch)
    x = cp.Variable(3, name="x", bounds=[-15, 10])
    largest = cp.sum_largest(x, 2.5) <= 5
    with stopped("the proof's point"):
        optverify.check(cp.Problem(cp.Maximize(x[0] + x[1]), [largest]), prove=True)
    # Only the wrong translation is infeasible.
    feasible = cp.Problem(cp.Minimize(0), [largest, cp.sum(x) >= 5.5])
    with stopped("a test point"):
        optverify.check(feasible, prove=True)
    with stopped("a test point"):
        optverify.Model(feasible)


def test_a_helper_that_replaces_the_users_value_is_stopped(monkeypatch):
    monkeypatch.setattr(cvxpy_reduction, "REDUCED_ATOMS", {*cvxpy_reduction.REDUCED_ATOMS, "perspective"})
    x, t = cp.Variable(name="x"), cp.Variable(nonneg=True, name="t")
    problem = cp.Problem(cp.Minimize(t), [cp.perspective(cp.square(x), t) <= 2])
    x.value, t.value = 100, 1
    with stopped("missed by 9998 "):
        optverify.check(problem)


def test_values_from_elsewhere_than_the_variables_are_stopped(monkeypatch):
    m = pyo.ConcreteModel()
    m.x = pyo.Var(bounds=(0, 9))
    m.room = pyo.Constraint(expr=2 * m.x <= 13)
    m.gain = pyo.Objective(expr=m.x, sense=pyo.maximize)
    results = SolverFactory("highs").solve(m)
    m.x.value = 8
    assert not optverify.check(m, results).accepted

    def from_the_loader(found, draft, values):
        found.point = (
            list(results.solution_loader.get_vars().values()) if hasattr(results.solution_loader, "get_vars") else [6.5]
        )

    monkeypatch.setattr(pyomo_results, "_add_point", from_the_loader)
    assert optverify.check(m, results, second_opinion=False).accepted
    with stopped("'room' is missed by 3 "):
        optverify.check(m, results)


def with_coefficients_doubled(monkeypatch, is_objective):
    right = Draft.take

    def wrong(self):
        rows, _, values = self._entries
        for at, row in enumerate(rows):
            values[at] *= 1 + ((row == OBJECTIVE) == is_objective)
        return right(self)

    monkeypatch.setattr(Draft, "take", wrong)


# OR-Tools' models reach the checker as messages, with no entries to spoil.
@pytest.mark.parametrize("name", [name for name in LIBRARIES if name != "pywraplp"])
@pytest.mark.parametrize("is_objective", [False, True])
def test_each_library_stops_a_wrong_coefficient(name, is_objective, monkeypatch):
    if name == "cplex" and is_objective:
        pytest.skip("CPLEX evaluates the objective only at its own point, where the checker compares it")
    given = LIBRARIES[name].solve(LIBRARIES[name].fitted(PROBLEMS["max"]))
    with_coefficients_doubled(monkeypatch, is_objective)
    with stopped("the objective" if is_objective else "constraint"):
        optverify.check(*given)


def test_it_leaves_the_report_and_the_values_alone():
    m, results = LIBRARIES["pyomo-highs"].solve(PROBLEMS["mip"])
    before = [(x.value, x.stale) for x in m.component_data_objects(pyo.Var)]
    reports = [optverify.check(m, results, prove=True, second_opinion=asks) for asks in (True, False)]
    assert reports[0].to_json() == reports[1].to_json()
    assert [(x.value, x.stale) for x in m.component_data_objects(pyo.Var)] == before
