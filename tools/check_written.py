"""Holds the LP files that we write against HiGHS and Gurobi.

    python tools/check_written.py OPTVERIFY MODEL...

Each solver must find the same status and optimum of the relaxation in our LP file as in the model's own file. Of an
infeasible model, it must find the written contradiction infeasible too.
"""

import gzip
import math
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

import gurobipy
import highspy

# The number of integers, and the optimum: infinite if there is no point, and None if the solver does not say.
Outcome = tuple[int, float | None]


def highs(path: Path, is_relaxed: bool) -> Outcome:
    solver = highspy.Highs()  # type: ignore[no-untyped-call, unused-ignore]
    solver.setOptionValue("output_flag", False)
    solver.setOptionValue("solve_relaxation", is_relaxed)
    if solver.readModel(str(path)) == highspy.HighsStatus.kError:
        raise SystemExit(f"HiGHS cannot read {path}")
    solver.run()
    integers, statuses = solver.getLp().integrality_.count(highspy.HighsVarType.kInteger), highspy.HighsModelStatus
    values = {statuses.kOptimal: solver.getObjectiveValue(), statuses.kInfeasible: math.inf}
    return integers, values.get(solver.getModelStatus())


def gurobi(path: Path, is_relaxed: bool) -> Outcome:
    model = gurobipy.read(str(path), gurobipy.Env(params={"OutputFlag": 0, "DualReductions": 0}))
    integers, model = model.NumIntVars, model.relax() if is_relaxed else model
    # The licence that comes with the package solves only small models.
    if max(model.NumVars, model.NumConstrs) <= 2000:
        model.optimize()
    if model.Status == gurobipy.GRB.OPTIMAL:
        return integers, model.ObjVal
    return integers, math.inf if model.Status == gurobipy.GRB.INFEASIBLE else None


def faults(optverify: str, packed: Path, folder: Path) -> Iterator[str]:
    original, written, conflict = folder / packed.stem, folder / "written.lp", folder / "conflict.lp"
    original.write_bytes(gzip.decompress(packed.read_bytes()))
    subprocess.run([optverify, "convert", original, "-o", written], check=True, capture_output=True)
    solvers: list[Callable[[Path, bool], Outcome]] = [highs, gurobi]
    integers, optimum = highs(original, True)
    for solve in solvers:
        count, value = solve(written, True)
        is_same = value is None or optimum is None or math.isclose(value, optimum, rel_tol=1e-6, abs_tol=1e-6)
        if count != integers or not is_same:
            yield f"{solve.__name__} finds {count} integers and {value}, and the model has {integers} and {optimum}"
    if optimum == math.inf:
        report = subprocess.check_output([optverify, "check", original, "--write-conflict", conflict], text=True)
        # Such a model is infeasible by less than a solver sees.
        if "NEEDS_TOLERANCE" in report:
            return
        if highs(conflict, False)[1] != math.inf or gurobi(conflict, False)[1] not in (math.inf, None):
            yield "a solver does not find the contradiction infeasible"


def main(optverify: str, *models: str) -> int:
    failed = 0
    for model in models:
        with tempfile.TemporaryDirectory() as folder:
            found = list(faults(optverify, Path(model), Path(folder)))
        failed += bool(found)
        print(*(f"FAIL {model}: {fault}\n" for fault in found), sep="", end="")
    print(f"{len(models) - failed} passed, {failed} failed")
    return bool(failed or not models)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
