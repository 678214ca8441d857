"""OR-Tools MathOpt's objects, and their messages from either package."""

import optverify
import pytest
from conftest import PROBLEMS, assert_checks
from libraries import with_pywraplp
from ortools.linear_solver import linear_solver_pb2
from ortools.math_opt.python import mathopt
from ortools.service.v1.mathopt import model_pb2, result_pb2


def test_objects_and_messages(case):
    name, problem = case
    model = mathopt.Model()
    kinds = enumerate(zip(problem.bounds, problem.integers, strict=True))
    x = [model.add_variable(lb=lower, ub=upper, is_integer=whole, name=f"x{j}") for j, ((lower, upper), whole) in kinds]

    def dot(coefficients):
        return sum(a * variable for a, variable in zip(coefficients, x, strict=True))

    for lower, coefficients, upper in problem.rows:
        model.add_linear_constraint(lb=lower, ub=upper, expr=dot(coefficients))
    model.set_objective(dot(problem.costs) + problem.offset, is_maximize=problem.maximize)
    result = mathopt.solve(model, mathopt.SolverType.GSCIP if name == "mip" else mathopt.SolverType.GLOP)
    assert_checks(name, problem, model, result)

    local = model.export_model(), result.to_proto()
    service = [
        kind.FromString(one.SerializeToString())
        for kind, one in zip((model_pb2.ModelProto, result_pb2.SolveResultProto), local, strict=True)
    ]
    assert (
        optverify.check(*local).to_json()
        == optverify.check(*service).to_json()
        == optverify.check(model, result).to_json()
    )
    if problem.optimum is not None:
        assert optverify.check(model, result.variable_values()).accepted
        assert optverify.check(model, result.solutions[0].primal_solution).accepted
        result.solutions[0].primal_solution.variable_values[x[0]] += 100
        assert optverify.check(model, result).verdict is optverify.Verdict.REJECTED


def test_mpsolvers_messages_and_a_solver_that_has_been_changed():
    [solver] = with_pywraplp(PROBLEMS["max"])
    solver.ExportModelToProto(model := linear_solver_pb2.MPModelProto())
    solver.FillSolutionResponseProto(response := linear_solver_pb2.MPSolutionResponse())
    assert optverify.assert_accepted(model, response).conclusion.name == "OPTIMAL"
    size = model.general_constraint.add(name="size").abs_constraint
    size.var_index, size.resultant_var_index = 2, 0
    [found] = optverify.check(model, [3, 0, -1]).diagnostics
    assert (found.entity.name.split(" ")[0], found.violation) == ("size", 2)
    solver.variables()[0].SetUb(1)
    with pytest.raises(optverify.InputError, match="changed"):
        optverify.check(solver)


def test_model_builders_model_goes_with_its_solver():
    from ortools.linear_solver.python import model_builder

    m = model_builder.Model()
    big, small = m.new_int_var(0, 9, "big"), m.new_num_var(0, 9, "small")
    m.add(7 * big + 3 * small >= 16, "need")
    m.minimize(11 * big + 5 * small)
    glop, scip = model_builder.Solver("glop"), model_builder.Solver("scip")
    with pytest.raises(optverify.InputError, match="solve the model first"):
        optverify.check(m, glop)
    glop.solve(m), scip.solve(m)
    assert [one.code.name for one in optverify.check(m, glop).diagnostics] == ["INTEGRALITY"]
    assert optverify.assert_accepted(m, scip, prove=True).conclusion.name == "OPTIMAL"
    assert optverify.assert_accepted(m, {big: 1, small: 3}).objective_value == 26


def test_a_routing_model_is_an_input_error():
    from ortools.constraint_solver import pywrapcp

    with pytest.raises(optverify.InputError, match="MathOpt or pywraplp"):
        optverify.check(pywrapcp.RoutingModel(pywrapcp.RoutingIndexManager(3, 1, 0)))
