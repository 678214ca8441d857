"""Every way to add to or change a model that the installed Gurobi, CPLEX, docplex and SCIP have. None may pass unread.

A method that a later version brings has no entry here, and so fails its test.
"""

import re

import cplex
import gurobipy
import numpy as np
import optverify
import pyscipopt
import pytest
from docplex.mp.model import Model as Docplex
from gurobipy import GRB, nlfunc
from sweeping import SEEDS, outcome, random_values

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")
ENVIRONMENT = gurobipy.Env(params={"OutputFlag": 0, "MIPGap": 0})


def gurobi_model():
    m = gurobipy.Model(env=ENVIRONMENT)
    x = [m.addVar(lb=-1, ub=4, obj=cost, name=f"x{j}") for j, cost in enumerate((-3, -2, -2.5))]
    m.addConstr(x[0] + 2 * x[1] + x[2] <= 8.5, "room")
    m.update()
    return m, x


def swept_gurobi(m):
    def optimum():
        m.optimize()
        return m.ObjVal if m.Status == GRB.OPTIMAL else None

    m.update()
    return outcome(m, optimum, [random_values(seed, m.NumVars) for seed in SEEDS])


def of_two(name, *more):
    return lambda m, x: getattr(m, name)(x[0], x[1], *more, name="thing")


def of_list(name, *more):
    return lambda m, x: getattr(m, name)(x[0], x[1:], *more, name="thing")


GUROBI = {
    "addVar": lambda m, x: m.addVar(1.5, 3, 1, "S", column=gurobipy.Column([-4], m.getConstrs())),
    "addVars": lambda m, x: m.addVars(2, lb=1.5, ub=3.5, obj=-1, vtype="N"),
    "addMVar": lambda m, x: m.addMVar(2, lb=-3, ub=5, obj=-1, vtype="B"),
    "addConstr": lambda m, x: m.addConstr(x[0] + x[1] == [1, 2]),
    "addConstrs": lambda m, x: m.addConstrs(one <= 1.5 for one in x),
    "addLConstr": lambda m, x: m.addLConstr(x[0], "=", x[1] + 1),
    "addRange": lambda m, x: m.addRange(x[0] - x[1], 1, 2),
    "addMConstr": lambda m, x: m.addMConstr(np.eye(3), x, ">", np.array([0, 1, 2.0])),
    "addQConstr": lambda m, x: m.addQConstr(x[0] * x[0] + x[0] * x[1] + x[1] * x[1] + x[2] <= 7),
    "addMQConstr": lambda m, x: m.addMQConstr(np.eye(3), np.ones(3), "<", 9, x, x, x),
    "addQPTerms": lambda m, x: m.addQPTerms(x[0] * x[0]),
    "addSOS": lambda m, x: (m.addSOS(1, x[:2], [1, 1]), m.addSOS(2, x, [1, 3, 2])),
    "addGenConstrIndicator": lambda m, x: m.addGenConstrIndicator(x[0], True, x[2] <= 3.5),
    "addGenConstrAbs": of_two("addGenConstrAbs"),
    **{f"addGenConstr{name}": of_list(f"addGenConstr{name}") for name in ("And", "Or")},
    **{f"addGenConstr{name}": of_list(f"addGenConstr{name}", 1.5) for name in ("Min", "Max")},
    **{
        f"addGenConstr{name}": of_two(f"addGenConstr{name}") for name in ("Cos", "Sin", "Tan", "Exp", "Log", "Logistic")
    },
    **{f"addGenConstr{name}": of_two(f"addGenConstr{name}", 3) for name in ("ExpA", "LogA", "Pow")},
    "addGenConstrNorm": of_list("addGenConstrNorm", 1),
    "addGenConstrPWL": of_two("addGenConstrPWL", [0, 1], [1, 3]),
    "addGenConstrPoly": of_two("addGenConstrPoly", [1, 0, 1, 0]),
    "addGenConstrNL": lambda m, x: m.addGenConstrNL(x[0], nlfunc.sin(x[1]), "thing"),
    "addGenConstrNLAdv": lambda m, x: m.addGenConstrNLAdv(
        x[0], [GRB.OPCODE_SIN, GRB.OPCODE_VARIABLE], [-1, x[1]], [-1, 0], "thing"
    ),
    "addNLConstr": lambda m, x: m.addConstr(nlfunc.sin(x[1]) <= 0.5),
    "addNLConstrAdv": lambda m, x: m.addNLConstrAdv(
        [GRB.OPCODE_SIN, GRB.OPCODE_VARIABLE], [-1, x[1]], [-1, 0], "<", 0.5
    ),
    "setObjective": lambda m, x: m.setObjective(3 - x[0] * x[0] + x[1], GRB.MAXIMIZE),
    "setMObjective": lambda m, x: m.setMObjective(np.eye(3), -np.ones(3), 2, x, x, x),
    "setObjectiveN": lambda m, x: m.setObjectiveN(x[0] - x[1] + 2, 0, weight=-2),
    "setNLObj": lambda m, x: m.setNLObj(nlfunc.sin(x[0])),
    "setNLObjAdv": lambda m, x: m.setNLObjAdv([GRB.OPCODE_SIN, GRB.OPCODE_VARIABLE], [-1, x[1]], [-1, 0]),
    "setPWLObj": lambda m, x: m.setPWLObj(x[0], [0, 1, 2], [0, -1, 3]),
    "setParam": lambda m, x: m.setParam("LazyConstraints", 1),
    "setAttr": lambda m, x: m.setAttr("UB", x, [1, 2, 3]),
}


@pytest.mark.parametrize("method", [name for name in dir(gurobipy.Model) if name.startswith(("add", "set"))])
def test_a_method_of_gurobi_is_refused_by_name_or_agrees(method):
    m, x = gurobi_model()
    GUROBI[method](m, x)
    refusal = swept_gurobi(m)
    assert refusal is None or re.search("'thing'|nonlinear|piecewise|lazy", refusal), refusal


@pytest.mark.parametrize("attribute", [name for name in dir(GRB.Attr) if not name.startswith("_")])
def test_an_attribute_of_gurobi_is_refused_by_name_or_agrees(attribute):
    """Each value is set on each kind of object that takes it."""
    for owner in range(4):
        for value in -1, 2, 0.5, *"BSN>=":
            m, x = gurobi_model()
            x[2].VType, square = "I", m.addQConstr(x[1] * x[1] <= 9)
            m.update()
            try:
                (m, x[0], m.getConstrs()[0], square)[owner].setAttr(attribute, value)
                m.update()
                m.copy().optimize()
            except (gurobipy.GurobiError, AttributeError, TypeError, ValueError):
                continue
            if attribute == "QCSense":
                # A proof leaves a nonconvex row out, and so need not reach the optimum.
                m.optimize()
                assert optverify.check(m, feasibility=1e-5).accepted
                continue
            refusal = swept_gurobi(m)
            assert refusal is None or re.search("scenario|objective|user cut|Gurobi counts", refusal), refusal


def pair(*values):
    return cplex.SparsePair(range(len(values)), values)


CPLEX = {
    "variables.add": lambda add: add([-1, -1, 1], [1.5, -2, 2], [3.5, 5, 3], "NBS"),
    "variables.set_lower_bounds": lambda change: change(1, 1),
    "variables.set_upper_bounds": lambda change: change(0, 1.5),
    "variables.set_types": lambda change: change([(0, "B"), (1, "I")]),
    "linear_constraints.add": lambda add: add([pair(1, -1), pair(0, 1, 1)], "RR", [1, 3], [0.5, -1]),
    "linear_constraints.set_coefficients": lambda change: change(0, 0, 3),
    "linear_constraints.set_linear_components": lambda change: change(0, pair(2, 1, 3)),
    "linear_constraints.set_range_values": lambda change: change(0, -2),
    "linear_constraints.set_rhs": lambda change: change(0, 2),
    "linear_constraints.set_senses": lambda change: change(0, "G"),
    "linear_constraints.advanced.add_lazy_constraints": lambda add: add([pair(1)], "L", [1]),
    "linear_constraints.advanced.add_user_cuts": lambda add: add([pair(1)], "L", [1]),
    "quadratic_constraints.add": lambda add: add(pair(1), cplex.SparseTriple([0, 0, 1], [0, 1, 1], [1, 1, 2]), "L", 7),
    "indicator_constraints.add": lambda add: add(pair(1), "L", 1, 3, 0, "thing", 3),
    "indicator_constraints.add_batch": lambda add: add(
        [pair(1), pair(0, 1)], "LG", [1, 2], [3, 3], [1, 0], ["a", "b"], [1, 2]
    ),
    "SOS.add": lambda add: add("2", pair(1, 3, 2)),
    "pwl_constraints.add": lambda add: add(0, 1, 0, 1, [0, 1], [1, 2], "thing"),
    "objective.set_linear": lambda change: change(0, 5),
    "objective.set_offset": lambda change: change(5),
    "objective.set_sense": lambda change: change(-1),
    "objective.set_quadratic": lambda change: change([1.0, 2.0, 3.0, 0.0]),
    "objective.set_quadratic_coefficients": lambda change: change([(0, 0, 2), (0, 1, 1), (1, 1, 2)]),
    "multiobj.set_num": lambda change: change(2),
    "multiobj.set_weight": lambda change: change(0, -2),
    "multiobj.set_definition": lambda change: change(0, pair(1, -1), 2, -1),
    "multiobj.set_linear": lambda change: change(0, 0, 5),
    "multiobj.set_offset": lambda change: change(0, 5),
    "multiobj.set_sense": lambda change: change(-1),
    **{f"multiobj.set_{name}": lambda change: change(0, 1) for name in ("abstol", "reltol", "priority")},
    **{f"{part}.set_names": lambda change: change(0, "thing") for part in ("variables", "linear_constraints")},
    "objective.set_name": lambda change: change("thing"),
    "multiobj.set_name": lambda change: change(0, "thing"),
    "MIP_starts.add": lambda add: add(pair(1), 0),
    "start.set_start": lambda change: change([], [], [1, 1, 1, 0], [], [], []),
    **{f"{kind}_annotations.add": lambda add: add("thing", 0) for kind in ("long", "double")},
    # These need an annotation, or change only the presolved model, which the next solve makes anew.
    **dict.fromkeys(("long_annotations.set_values", "double_annotations.set_values"), None),
    **dict.fromkeys(("presolve.add_rows", "presolve.set_objective"), None),
}


def cplex_methods():
    solver = cplex.Cplex()
    parts = {name: part for name, part in vars(solver).items() if name[0] != "_" and name != "parameters"}
    parts["linear_constraints.advanced"] = solver.linear_constraints.advanced
    return [
        f"{name}.{method}" for name, part in parts.items() for method in dir(part) if method.startswith(("add", "set_"))
    ]


@pytest.mark.parametrize("method", [name for name in cplex_methods() if CPLEX.get(name, True)])
def test_a_method_of_cplex_is_refused_by_name_or_agrees(method):
    solver = cplex.Cplex()
    for stream in "results", "log", "warning":
        getattr(solver, f"set_{stream}_stream")(None)
    solver.parameters.mip.tolerances.mipgap.set(0)
    solver.variables.add([-3, -2, -2.5, -0.5], [-1, -1, -1, 0], [4, 4, 4, 1], "CCCB")
    solver.linear_constraints.add([pair(1, 2, 1)], "L", [8.5])
    target = solver
    for name in method.split("."):
        target = getattr(target, name)
    CPLEX[method](target)

    def optimum():
        solver.solve()
        return solver.solution.get_objective_value()

    refusal = outcome(solver, optimum, [random_values(seed, solver.variables.get_num()) for seed in SEEDS])
    assert refusal is None or re.search("'thing'|several objectives|lazy|user cuts", refusal), refusal


def adding(method, constraints):
    return lambda m, x, b: getattr(m, method)(constraints(x))


DOCPLEX = {
    **{
        name: adding(name, lambda x: x[0] <= 1)
        for name in ("add_", "add_constraint", "add_constraint_", "add_lazy_constraint", "add_user_cut_constraint")
    },
    **{
        name: adding(name, lambda x: [x[0] <= 1, x[1] + x[2] >= 7])
        for name in ("add_constraints_", "add_lazy_constraints", "add_user_cut_constraints")
    },
    "add_constraints": lambda m, x, b: m.add_constraints([m.abs(x[0] - 2) + m.max(x[1], x[2]) <= 3, m.min(x) <= 0]),
    "add_quadratic_constraints": lambda m, x, b: m.add_quadratic_constraints([x[0] * x[0] + x[1] <= 3]),
    "add_range": lambda m, x, b: m.add_range(1, x[0] - x[1] + 1, 2),
    "add_ranges": lambda m, x, b: m.add_ranges([1], [x[0] - x[1] + 1], [2]),
    "add_indicator": lambda m, x, b: m.add_indicator(b, x[0] <= 1, 0),
    "add_indicators": lambda m, x, b: m.add_indicators([b], [x[0] <= 1]),
    "add_equivalence": lambda m, x, b: m.add_equivalence(b, m.integer_var(0, 3) <= 1),
    "add_equivalences": lambda m, x, b: m.add_equivalences([b], [m.integer_var(0, 3) == 1]),
    **{
        f"add_indicator_constraints{end}": lambda m, x, b, end=end: getattr(m, f"add_indicator_constraints{end}")(
            [m.indicator_constraint(b, x[0] <= 1)]
        )
        for end in ("", "_")
    },
    **{
        f"add_equivalence_constraints{end}": lambda m, x, b, end=end: getattr(m, f"add_equivalence_constraints{end}")(
            [m.equivalence_constraint(b, m.integer_var(0, 3) <= 1)]
        )
        for end in ("", "_")
    },
    "add_if_then": lambda m, x, b: m.add_if_then(b == 1, x[0] <= 1),
    "add_piecewise_constraint": lambda m, x, b: m.add_piecewise_constraint(
        x[0], m.piecewise(0, [(0, 0)], 1), x[1], "thing"
    ),
    "add_sos": lambda m, x, b: m.add_sos(x, 2, weights=[1, 3, 2]),
    "add_sos1": lambda m, x, b: m.add_sos1(x),
    "add_sos2": lambda m, x, b: m.add_sos2(x),
    "add_kpi": lambda m, x, b: m.add_kpi(x[0] + 1, "thing"),
    "add_mip_start": lambda m, x, b: m.add_mip_start(m.new_solution({b: 1})),
    "add_progress_listener": None,
}


@pytest.mark.parametrize(
    "method", [name for name in dir(Docplex) if name.startswith("add_") and DOCPLEX.get(name, True)]
)
def test_a_method_of_docplex_is_refused_by_name_or_agrees(method):
    m = Docplex()
    x, b = m.continuous_var_list(3, -1, 4, "x"), m.binary_var("b")
    m.add(x[0] + 2 * x[1] + x[2] <= 12.5)
    m.maximize(3 * x[0] + 2 * x[1] + 2.5 * x[2] + b / 2)
    DOCPLEX[method](m, x, b)
    count = sum(not one.is_generated() for one in m.iter_variables())
    refusal = outcome(m, lambda: m.solve().objective_value, [random_values(seed, count) for seed in SEEDS])
    assert refusal is None or re.search("Pwl|user cuts", refusal), refusal


SCIP = {
    "addCons": lambda m, x, b: m.addCons(x[0] * x[0] + x[1] <= 3),
    "addConss": lambda m, x, b: m.addConss([x[0] <= 1, x[1] + x[2] >= 3]),
    "addConsCoeff": lambda m, x, b: m.addConsCoeff(m.getConss()[0], b[0], 3),
    "addConsAnd": lambda m, x, b: m.addConsAnd(b[:2], b[2]),
    "addConsOr": lambda m, x, b: m.addConsOr(b[:2], b[2]),
    "addConsXor": lambda m, x, b: m.addConsXor(b, True, "thing"),
    "addConsLogicor": lambda m, x, b: m.addConsLogicor(b[1:]),
    "addConsKnapsack": lambda m, x, b: m.addConsKnapsack(b, [3, 2, 2], 2),
    "addConsCardinality": lambda m, x, b: m.addConsCardinality(x, 1, name="thing"),
    "addConsCumulative": lambda m, x, b: m.addConsCumulative(b, [1, 1, 1], [1, 1, 1], 2, name="thing"),
    "addConsDisjunction": lambda m, x, b: m.addConsDisjunction([x[0] <= 1, x[1] <= 1], "thing"),
    "addConsElemDisjunction": lambda m, x, b: m.addConsElemDisjunction(
        m.addConsDisjunction([], "thing"), m.createConsFromExpr(x[0] <= 1)
    ),
    "addConsIndicator": lambda m, x, b: m.addConsIndicator(x[0] <= 1, b[1], activeone=False),
    "addConsSOS1": lambda m, x, b: m.addConsSOS1(x, [1, 1, 1]),
    "addConsSOS2": lambda m, x, b: m.addConsSOS2(x, [1, 3, 2]),
    # These add to a node of the search, from a callback.
    **dict.fromkeys(("addConsLocal", "addConsNode"), None),
}


@pytest.mark.parametrize(
    "method", [name for name in dir(pyscipopt.Model) if name.startswith("addCons") and SCIP.get(name, True)]
)
def test_a_method_of_scip_is_refused_by_name_or_agrees(method):
    m = pyscipopt.Model()
    m.hideOutput()
    x, b = [m.addVar(f"x{j}", lb=-1, ub=4) for j in range(3)], [m.addVar(f"b{j}", "B") for j in range(3)]
    m.addCons(x[0] + 2 * x[1] + x[2] <= 8.5)
    m.setObjective(3 * x[0] + 2 * x[1] + 2.5 * x[2] + b[0] - b[1] - b[2] / 2, "maximize")
    SCIP[method](m, x, b)

    def optimum():
        m.optimize()
        return m.getObjVal()

    points = [{one.name: value for one, value in zip(x + b, random_values(seed, 6), strict=True)} for seed in SEEDS]
    refusal = outcome(m, optimum, points)
    assert refusal is None or "'thing" in refusal, refusal
