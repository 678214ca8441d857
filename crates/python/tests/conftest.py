"""Small problems, each with what a right answer to it must prove, for every library to build and solve."""

import os
from dataclasses import dataclass, replace
from math import inf
from pathlib import Path

import optverify
import pytest

EXAMPLES = Path(__file__).resolve().parents[3] / "examples"
RANDOM_MODELS = int(os.environ.get("RANDOM_MODELS", 20))


@dataclass(frozen=True)
class Problem:
    maximize: bool
    costs: tuple
    rows: tuple  # Each is a lower bound, coefficients and an upper bound.
    bounds: tuple = ((0, inf), (-1, 6), (-inf, inf))
    integers: tuple = (False, False, False)
    offset: float = 7.5
    optimum: float | None = None


ROWS = (2, (1, 1, 0), 8), (1, (0, 1, -1), 4), (-inf, (2, 0, 1), 9.5)
CLASH = (*ROWS, (9, (1, 1, 0), inf))
PROBLEMS = {
    "min": Problem(False, (2, 1, 3), ROWS, optimum=-2.5),
    "max": Problem(True, (3, 2, 1), ROWS, optimum=30.5),
    "mip": Problem(True, (3, 2, 1), ROWS, integers=(True, True, False), optimum=30.5),
    "infeasible": Problem(False, (2, 1, 3), CLASH),
    "infeasible max": Problem(True, (2, 1, 3), CLASH),
    "unbounded": Problem(True, (1, 0, -1), ROWS[:1]),
}


@pytest.fixture(params=PROBLEMS)
def case(request):
    return request.param, PROBLEMS[request.param]


def blamed(report):
    return {one.entity.name for one in report.diagnostics if one.entity and one.severity is optverify.Severity.ERROR}


def as_minimum(problem):
    """With no constant, as SciPy takes it."""
    sign = -1 if problem.maximize else 1
    optimum = None if problem.optimum is None else sign * (problem.optimum - problem.offset)
    return replace(problem, maximize=False, costs=[sign * cost for cost in problem.costs], offset=0, optimum=optimum)


def assert_checks(name, problem, *given, has_duals=True, rays=()):
    """The answer is accepted as far as its evidence goes, a proof settles it, and a spoiled one is rejected."""
    report, proved = optverify.check(*given), optverify.check(*given, prove=True)
    kind = name.split()[0]
    if problem.optimum is not None:
        expected = "OPTIMAL" if has_duals and not any(problem.integers) else "FEASIBLE"
        assert (report.accepted, report.conclusion.name) == (True, expected), report
        assert not [one for one in report.diagnostics if one.severity is optverify.Severity.WARNING], str(report)
        assert report.objective_value == pytest.approx(problem.optimum)
        assert proved.proof.value == problem.optimum
    else:
        assert report.verdict is not optverify.Verdict.REJECTED, str(report)
        assert kind not in rays or kind.upper() in report.conclusion.name, str(report)
    assert proved.accepted, str(proved)
    assert proved.conclusion.name == ("OPTIMAL" if problem.optimum is not None else kind.upper())
    assert kind != "infeasible" or optverify.check(*given, repair=True).repair.least
    false_claim = "infeasible" if kind != "infeasible" else "unbounded"
    assert optverify.Model(given[0]).check(claim=false_claim, prove=True).verdict is optverify.Verdict.REJECTED
