"""The suite that every adapter passes. `RANDOM_MODELS` in the environment says how many random models each gets.

OR-Tools and highspy cannot share a process, so run it with `-k pywraplp` and with `-k "not pywraplp"`.
"""

import random
from math import inf

import optverify
import pytest
from conftest import PROBLEMS, RANDOM_MODELS, Problem, assert_checks, blamed
from libraries import LIBRARIES, NAMES, dot, with_scip


@pytest.fixture(params=LIBRARIES)
def library(request):
    return LIBRARIES[request.param]


def random_problem(seed):
    """Boxed, and with rows that hold at a whole point, so that it has an optimum."""
    rng = random.Random(seed)
    inside, rows = [rng.randint(-3, 3) for _ in NAMES], []
    for _ in range(rng.randint(1, 4)):
        coefficients = [rng.choice([-1, 1]) * rng.randint(1, 40) / 8 for _ in NAMES]
        lower, upper = (dot(coefficients, inside) + side * rng.randint(1, 20) / 4 for side in (-1, 1))
        rows.append(rng.choice([(lower, coefficients, upper), (-inf, coefficients, upper), (lower, coefficients, inf)]))
    return Problem(
        maximize=rng.random() < 0.5,
        costs=tuple(rng.choice([-1, 1]) * rng.randint(1, 50) / 10 for _ in NAMES),
        rows=tuple(rows),
        bounds=tuple((value - rng.randint(1, 5), value + rng.randint(1, 5)) for value in inside),
        integers=tuple(seed % 3 == 0 and rng.random() < 0.7 for _ in NAMES),
        offset=rng.randint(-9, 9) / 2,
    )


def test_a_solved_model_checks_and_is_proven(library, case):
    name, problem = case[0], library.fitted(case[1])
    assert_checks(name, problem, *library.solve(problem), has_duals=library.has_duals, rays=library.rays)


def test_checking_changes_nothing(library):
    given = library.solve(PROBLEMS["mip"])
    assert len({optverify.check(*given).to_json() for _ in range(2)}) == 1


def test_values_go_by_name_in_any_order(library):
    model = library.solve(problem := library.fitted(PROBLEMS["min"]))[0]
    assert optverify.assert_accepted(model, {"x2": -1, "x0": 1, "x1": 2}).objective_value == 1 + problem.offset
    assert blamed(optverify.check(model, {"x2": 4, "x1": 7, "x0": 0})) == {"x1"}
    with pytest.raises(optverify.InputError, match="y7"):
        optverify.check(model, {"x0": 1, "x1": 2, "x2": -1, "y7": 0})


@pytest.mark.filterwarnings("ignore:the answer's multipliers and basis are left out")
def test_another_solvers_answer_goes_by_name(library):
    model = library.solve(problem := library.fitted(PROBLEMS["max"]))[0]
    assert optverify.assert_accepted(model, *with_scip(problem)).objective_value == problem.optimum


def test_random_models(library):
    for seed in range(RANDOM_MODELS):
        problem = library.fitted(random_problem(seed))
        given = library.solve(problem)
        report = optverify.assert_accepted(*given)
        assert report.objective_value == pytest.approx(with_scip(problem)[0].getObjVal(), 1e-4, 1e-5), seed
        assert report.conclusion.name == "OPTIMAL" or any(problem.integers) or not library.has_duals, (seed, report)
        lower, coefficients, upper = problem.rows[0]
        far = [(1000 if upper < inf else -1000) * (1 if a > 0 else -1) for a in coefficients]
        names = blamed(optverify.check(given[0], dict(zip(NAMES, far, strict=True))))
        assert {*NAMES} < names and any(name.startswith("r0") for name in names), (seed, names)
