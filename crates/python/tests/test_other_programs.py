"""Other programs read our files as we mean them, we read theirs as they do, and the commands that we advise work."""

import random
import re
import subprocess
import sys
from pathlib import Path

import cplex
import gurobipy
import highspy
import optverify
import pyscipopt
import pytest

COMMAND = Path(sys.executable).with_name("optverify")
pytestmark = pytest.mark.filterwarnings("ignore::optverify.FileWarning")


def by_highs(path):
    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    solver.readModel(path)
    solver.run()
    return solver.getObjectiveValue()


def by_scip(path):
    solver = pyscipopt.Model()
    solver.hideOutput()
    solver.readProblem(path)
    solver.optimize()
    return solver.getObjVal()


def by_gurobi(path):
    solver = gurobipy.read(path, gurobipy.Env(params={"OutputFlag": 0}))
    solver.optimize()
    return solver.ObjVal


def by_cplex(path):
    solver = cplex.Cplex()
    for stream in "results", "log", "warning":
        getattr(solver, f"set_{stream}_stream")(None)
    solver.read(path)
    solver.solve()
    return solver.solution.get_objective_value()


def optimum(path):
    return float(optverify.check(path, prove=True).proof.value)


def assert_all_agree(source, solvers):
    written = str(source.with_name("written.lp"))
    subprocess.run([COMMAND, "convert", source, "-o", written], check=True, capture_output=True)
    expected = pytest.approx(optimum(source), abs=1e-4)
    assert {solve.__name__: solve(written) for solve in (*solvers, optimum)} == {
        solve.__name__: expected for solve in (*solvers, optimum)
    }


WORDS = """bin bins binary binaries bound bounds e ee e_1 e(1) e1 E9x e+3 eE2 eq end free gen gens general generals
inf infinity inflow int ints integer integers lazy max maximize min minimum nan obj pwl s.t. S1 s2 semi semis
semi-continuous sos st ST. subject such to that user cuts Constant x[1] a:b 1st .5 _ a<b a-b a^2 a*b a/b a;b a,b
(a) {a} a#1 a!b a?b a|b a~b a@b a$b a%b a&b größe"""


@pytest.mark.parametrize("name", WORDS.split())
def test_a_name_means_the_same_to_each_solver(name, tmp_path):
    """It names a row and an integer, which stands first on a line in each section."""
    (source := tmp_path / "model.mps").write_text(
        f"NAME t\nROWS\n N cost\n G {name}\n N spare\n L range\n"
        f"COLUMNS\n m 'MARKER' 'INTORG'\n {name} cost 1 {name} 2\n m 'MARKER' 'INTEND'\n y cost -1 range 1\n"
        f" y spare 5\nRHS\n rhs cost -7 {name} 3\n rhs range 4\nRANGES\n r range 2\n"
        f"BOUNDS\n LO b {name} 1\n FR b y\nENDATA\n"
    )
    assert_all_agree(source, (by_highs, by_scip, by_gurobi, by_cplex))


PARTS = {
    "squares": ("min\n x - y + [ 2 x^2 - x * y + y^2 ] / 2 - 3\nst\n c: x + y >= 1\nend", True),
    "no rows": ("max\n x + 2\nst\nbounds\n -inf <= x <= -1.5\nend", True),
    "quadratic row": ("max\n x + y\nst\n c: [ x^2 + x * y + y^2 ] <= 3\n d: y + [ - x^2 ] >= -9\nend", False),
    "indicator": ("max\n x - 2 b\nst\n c: b = 0 -> x <= 1\nbounds\n x <= 5\nbinaries\n b\nend", False),
    "sets": (
        "max\n x + 2 y + 3 z\nst\nbounds\n x <= 1\n y <= 1\n z <= 1\nsos\n s: S2:: x:1 z:2 y:3\n t: S1:: y:1 z:2\nend",
        False,
    ),
    "semi-continuous": ("min\n x\nst\n c: x >= 1\nbounds\n 2 <= x <= 5\nsemi-continuous\n x\nend", False),
    "general": ("max\n r - x\nst\nbounds\n -3 <= x <= 1\ngeneral constraints\n g: r = ABS ( x )\nend", False),
}


@pytest.mark.parametrize("part", PARTS)
def test_a_part_means_the_same_to_each_solver(part, tmp_path):
    text, is_for_highs = PARTS[part]
    (source := tmp_path / "model.lp").write_text(text)
    assert_all_agree(source, (by_scip, by_gurobi, by_cplex, *[by_highs] * is_for_highs))


def test_a_cone_means_the_same_to_each_solver(tmp_path):
    (source := tmp_path / "model.json").write_text("""{
        "variables": {"ids": [0, 1], "lowerBounds": [-9, -9], "upperBounds": [9, 9], "integers": [false, false]},
        "objective": {"linearCoefficients": {"ids": [0, 1], "values": [3, 4]}},
        "secondOrderConeConstraints": {"0": {"upperBound": {"offset": 2}, "argumentsToNorm": [
            {"ids": [0], "coefficients": [1], "offset": 1}, {"ids": [1], "coefficients": [1]}]}}}""")
    assert_all_agree(source, (by_scip, by_gurobi, by_cplex))


def random_statements(rng):
    """In lp_solve's format, with terms on both sides and signs in a row. The model holds at zero, and is boxed."""

    def terms(count):
        return " ".join(
            f"{rng.choice(['+', '-', '- -', '+ -'])} {rng.choice(['', '2', '1.5 ', '3 * '])}x{rng.randrange(4)}"
            for _ in range(count)
        )

    yield f"{rng.choice(['max', 'min'])}: x0 + x1 - x2 - x3 {terms(3)} + 2;"
    for row in range(4):
        yield rng.choice(
            [
                f"c{row}: {terms(2)} - 1 <= {terms(2)} + 3;",
                f"-4 <= x0 + x1 {terms(2)} <= 5;",
                f"c{row}: 6 >= {terms(1)};",
            ]
        )
    for column in range(4):
        yield rng.choice(
            [f"2 x{column} <= 7;", f"-3 <= x{column} <= 4;", f"-x{column} >= -2.5;", f"x{column} + 1 <= 3;"]
        )
    # lp_solve's search misses optima of a set with a negative member, so sets have no such bounds here.
    yield rng.choice(["int x0, x1;", "bin x2;", "x0 >= 0;\nx1 >= 0;\nsos1\ns: x0:1, x1:2;", ""])


@pytest.mark.parametrize("seed", range(40))
def test_lp_solve_reads_its_format_as_we_do(seed, tmp_path):
    (source := tmp_path / "model.lp").write_text("\n".join(random_statements(random.Random(seed))) + "\n")
    written = tmp_path / "written.lp"
    output = subprocess.run(["lp_solve", "-S3", source, "-wlp", written], capture_output=True, text=True).stdout
    expected = pytest.approx(float(re.search(r"objective function: *(\S+)", output)[1]), abs=1e-5)
    assert (optimum(source), optimum(written)) == (expected, expected)


ADVISED = {
    "model.mod": ("var x >= 0;\nmaximize gain: 3 * x;\ns.t. cap: 2 * x <= 5;\nend;\n", 7.5),
    "model.glp": ("p lp max 1 1 1\ni 1 u 5\na 0 1 3\na 1 1 2\ne o f\n", 7.5),
    "model.min": ("p min 2 1\nn 1 4\nn 2 -4\na 1 2 0 9 2\n", 8),
    "model.max": ("p max 2 1\nn 1 s\nn 2 t\na 1 2 9\n", 9),
}


@pytest.mark.parametrize("name", ADVISED)
def test_the_command_that_a_refusal_advises_gives_the_same_model(name, tmp_path):
    text, value = ADVISED[name]
    (tmp_path / name).write_text(text)
    with pytest.raises(optverify.InputError, match="convert it with") as refusal:
        optverify.Model(tmp_path / name)
    command = re.search("`(.*?)`", str(refusal.value))[1].replace("FILE", name)
    subprocess.run(command.split(), cwd=tmp_path, check=True, capture_output=True)
    assert optimum(tmp_path / "model.lp") == value
