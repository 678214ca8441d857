"""Has real solvers answer the models in crates/cli/tests/data/models, and keeps what they write, untouched.

    python tools/make_fixtures.py

It needs the `ortools`, `pyscipopt` and `highspy` wheels and the `cbc` command. Each wheel runs in its own process,
since OR-Tools ships its own SCIP and HiGHS.
"""

import subprocess
import sys
from pathlib import Path

DATA = Path(__file__).resolve().parents[1] / "crates" / "cli" / "tests" / "data"
ANSWERS = DATA / "answers"
LINEAR = ["lp-min", "lp-max", "infeasible", "unbounded"]
DISCRETE = ["mip-min", "mip-max"]


def model_path(name: str) -> str:
    return str(DATA / "models" / f"{name}.mps")


def ortools() -> None:
    from ortools.glop.parameters_pb2 import GlopParameters
    from ortools.math_opt.core.python import solver
    from ortools.math_opt.io.python import mps_converter
    from ortools.math_opt.python import mathopt

    rays = {"presolve": mathopt.Emphasis.OFF, "scaling": mathopt.Emphasis.OFF}
    runs: list[tuple[str, str, dict[str, object]]] = [
        (name, kind, {}) for name in LINEAR for kind in ("GLOP", "HIGHS", "PDLP")
    ]
    runs += [(name, kind, {}) for name in DISCRETE for kind in ("HIGHS", "GSCIP")]
    runs += [
        ("infeasible", "GLOP", rays | {"glop": GlopParameters(use_dual_simplex=True)}),
        ("unbounded", "GLOP", rays),
    ]
    for name, kind, parameters in runs:
        model = mps_converter.mps_to_model_proto(Path(model_path(name)).read_text())
        (ANSWERS / f"{name}.model.pb").write_bytes(model.SerializeToString())
        # The level below `mathopt.solve` gives the solver's own message, with its extra fields.
        result = solver.solve(
            model,
            mathopt.SolverType[kind].value,
            mathopt.StreamableSolverInitArguments().to_proto(),
            mathopt.SolveParameters(**parameters).to_proto(),
            mathopt.ModelSolveParameters().to_proto(),
            None,
            mathopt.CallbackRegistration().to_proto(),
            None,
            None,
        )
        stem = f"{name}.{kind.lower()}{'-rays' if parameters else ''}"
        (ANSWERS / f"{stem}.pb").write_bytes(result.SerializeToString())
        if kind == "GSCIP":
            (ANSWERS / f"{stem}.txtpb").write_text(str(result))


def scip() -> None:
    import pyscipopt

    for name in [*LINEAR, *DISCRETE, "qp", "mixed"]:
        model = pyscipopt.Model()
        model.hideOutput()
        model.readProblem(model_path(name))
        model.optimize()
        model.writeBestSol(str(ANSWERS / f"{name}.scip.sol"))


def highs() -> None:
    import highspy

    for name in [*LINEAR, *DISCRETE, "qp"]:
        solver = highspy.Highs()
        solver.silent()
        solver.readModel(model_path(name))
        solver.run()
        styles = {"highs": 0} | ({"highs-pretty": 1, "highs-sparse": 4} if name in ("lp-max", "mip-min") else {})
        for label, style in styles.items():
            solver.writeSolution(str(ANSWERS / f"{name}.{label}.sol"), style)
        if name.startswith("lp"):
            solver.writeBasis(str(ANSWERS / f"{name}.highs.bas"))


def cbc() -> None:
    for name in [*LINEAR, *DISCRETE]:
        # CBC ignores OBJSENSE.
        command = ["cbc", model_path(name), *(["-max"] if name.endswith("max") else []), "-solve"]
        command += ["-solution", f"{name}.cbc.sol", "-printingOptions", "all", "-solution", f"{name}.cbc-all.sol"]
        command += ["-basisO", f"{name}.cbc.bas"] if name.startswith("lp") else []
        subprocess.run(command, cwd=ANSWERS, check=True, stdout=subprocess.DEVNULL)


def main() -> None:
    solvers = {solver.__name__: solver for solver in (ortools, scip, highs, cbc)}
    ANSWERS.mkdir(exist_ok=True)
    if len(sys.argv) > 1:
        return solvers[sys.argv[1]]()
    for name in solvers:
        subprocess.run([sys.executable, __file__, name], check=True)


if __name__ == "__main__":
    main()
