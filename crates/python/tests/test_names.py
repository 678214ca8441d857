"""What has names goes by name, and only a bare array by position."""

import highspy
import numpy as np
import optverify
import pandas as pd
import pytest
from conftest import PROBLEMS
from libraries import with_gurobi, with_highs, with_scip

# In the model's order these values would be (-1, 1, 2), which breaks a bound.
POINT = {"x2": -1, "x0": 1, "x1": 2}
LABELLED = {
    "series": pd.Series(POINT),
    "column": pd.Series(POINT).to_frame("value"),
    "row": pd.DataFrame([POINT]),
    "record": np.array(tuple(POINT.values()), [(name, float) for name in POINT]),
    "ids": pd.Series({2: -1, 0: 1, 1: 2}),
}


@pytest.mark.parametrize("form", LABELLED)
def test_labelled_values(form):
    assert optverify.assert_accepted(*with_highs(PROBLEMS["min"]), LABELLED[form]).objective_value == 8.5


def test_only_the_range_column_of_a_row_is_passed_over():
    def check_with(name):
        [solver] = with_gurobi(PROBLEMS["min"])
        solver.addVar(name=name)
        solver.optimize()
        return optverify.check(*with_highs(PROBLEMS["min"]), solver)

    assert check_with("Rgr0").accepted
    with pytest.raises(optverify.InputError, match="Rgas"):
        check_with("Rgas")


def test_a_table_of_several_points_is_refused():
    with pytest.raises(optverify.InputError, match="2 rows and 3 columns"):
        optverify.check(*with_highs(PROBLEMS["min"]), pd.DataFrame([POINT, POINT]))


def test_variables_as_keys_with_no_names_or_one_name():
    solver = highspy.Highs()
    x, y = solver.addVariable(0, 1, 1), solver.addVariable(0, 9, 2)
    assert optverify.assert_accepted(solver, {y: 5, x: 1}).objective_value == 11

    [solver] = with_gurobi(PROBLEMS["min"])
    x = solver.getVars()
    solver.setAttr("VarName", x, ["x"] * 3)
    solver.update()
    assert optverify.assert_accepted(solver, {x[2]: -1, x[0]: 1, x[1]: 2}).objective_value == 8.5
    with pytest.raises(optverify.InputError, match="several variables are named 'x'"):
        optverify.check(solver, {"x": 1})


def test_a_solvers_object_answers_a_model_with_another_order(tmp_path):
    rows = " a: x1 + x0 >= 2\n b: x1 - x2 <= 4\n"
    (path := tmp_path / "m.lp").write_text(f"min\n 3 x2 + x1 + 2 x0 + 7.5\nst\n{rows}bounds\n x1 >= -1\n x2 free\nend")
    [solver] = with_highs(PROBLEMS["mip"])
    report = optverify.check(path, solver)
    assert report.objective_value == pytest.approx(np.dot([2, 1, 3], solver.getSolution().col_value) + 7.5)


def test_an_array_is_in_the_order_that_the_library_lists():
    [solver] = with_scip(PROBLEMS["min"])
    solver.freeTransform()
    solver.chgVarType(solver.getVars()[2], "I")
    assert optverify.assert_accepted(solver, [POINT[x.name] for x in solver.getVars()]).objective_value == 8.5


def test_duals_go_by_name_too():
    [solver] = with_highs(PROBLEMS["min"])
    solution = solver.getSolution()
    duals = pd.Series(solution.row_dual, ["r0", "r1", "r2"])[::-1]
    assert optverify.check(solver, list(solution.col_value), duals=duals).conclusion.name == "OPTIMAL"
