"""One module for each library. None is imported, nor its library, before one of that library's objects is seen.

An adapter has `model(source) -> Draft`, which takes what it knows and refuses the rest, and `answer(source, draft) ->
Answer`. Where the library returns a result of its own, it has `result(result, source, draft) -> Answer` too, and
`model_of(result)` if such a result knows its model; or `alone(result)` if it has its values by position.
No adapter changes the objects that it is given.
"""

import importlib
import re
from dataclasses import dataclass
from functools import cache
from importlib import metadata
from typing import Any

from .._errors import InputError, WrongKindError


@dataclass(frozen=True)
class Library:
    adapter: str
    # As PyPI calls it, and the oldest version of it that is tested.
    distribution: str
    oldest: str
    # Each class is a top-level package and a name, or a whole module and a name.
    models: tuple[str, ...]
    results: tuple[str, ...] = ()
    # Whether `_opinions` has a module for it. Otherwise its adapter sets the draft's opinion, or the library has none.
    has_opinion: bool = True

    def load(self) -> Any:
        require(self.distribution, self.oldest)
        return importlib.import_module(f"{__name__}.{self.adapter}")


OLDEST_ORTOOLS = "9.12"
LIBRARIES = (
    Library("cobra", "cobra", "0.29", ("cobra.Model",), ("cobra.Solution",)),
    Library("cplex", "cplex", "22.1", ("cplex.Cplex",)),
    Library("cvxpy", "cvxpy", "1.8", ("cvxpy.Problem",)),
    Library("docplex", "docplex", "2.29", ("docplex.Model",), ("docplex.SolveSolution",)),
    Library("gurobi", "gurobipy", "13.0", ("gurobipy.Model",)),
    Library("highs", "highspy", "1.12", ("highspy.Highs", "highspy._Highs")),
    Library("linopy", "linopy", "0.5", ("linopy.Model",)),
    Library("mip", "mip", "1.17", ("mip.Model",)),
    Library("pulp", "pulp", "2.8", ("pulp.LpProblem",), ("pulp.LpSolveStats",)),
    Library("pyomo", "pyomo", "6.9", ("pyomo.BlockData", "pyomo._BlockData"), ("pyomo.SolverResults", "pyomo.Results")),
    Library(
        "pywraplp",
        "ortools",
        OLDEST_ORTOOLS,
        ("ortools.linear_solver.pywraplp.Solver", "ortools.MPModelProto"),
        ("ortools.MPSolutionResponse",),
    ),
    Library(
        "model_builder",
        "ortools",
        OLDEST_ORTOOLS,
        ("ortools.linear_solver.python.model_builder.Model",),
        ("ortools.linear_solver.python.model_builder.Solver",),
        has_opinion=False,
    ),
    Library("pypsa", "pypsa", "1.0", ("pypsa.Network",)),
    Library("qpsolvers", "qpsolvers", "4.0", ("qpsolvers.Problem",), ("qpsolvers.Solution",), has_opinion=False),
    Library("scip", "pyscipopt", "6.0", ("pyscipopt.Model",)),
    Library("scipy", "scipy", "1.11", (), ("scipy.OptimizeResult",), has_opinion=False),
)

# Objects that people may take for a model, each with what to pass instead.
_INSTEAD = {
    "pyomo.core.kernel.block.block": "pyomo.kernel is not read: check an NL or LP file from `model.write`",
    "ortools.RoutingModel": "a routing model has no form as constraints: state the problem in MathOpt or pywraplp",
    "ortools.constraint_solver.pywrapcp.Solver": "state the problem in MathOpt or pywraplp",
    "ortools.CpModel": "state the problem in MathOpt or pywraplp, which can call CP-SAT",
    "docplex.CpoModel": "CP Optimizer's models are not read: state the problem in `docplex.mp`",
    "optlang.Model": "give the COBRApy model that has it, or a file from `to_lp`",
    "cvxpy.Expression": "give the `Problem`",
    "xpress.problem": "give the files that `writeProb` and `writeSlxSol` write",
}


def _release(version: str) -> list[int]:
    return [int(number) for number in re.findall(r"\d+", version)[:3]]


@cache
def require(distribution: str, oldest: str) -> None:
    try:
        version = metadata.version(distribution)
    except metadata.PackageNotFoundError:
        return  # It was built in place, and has no record.
    if _release(version) < _release(oldest):
        raise InputError(f"{distribution} {version} is too old: optverify needs {oldest} or later")


def classes(given: object) -> set[str]:
    kinds = type(given).__mro__
    return {
        f"{module}.{kind.__name__}" for kind in kinds for module in (kind.__module__, kind.__module__.partition(".")[0])
    }


def of_model(given: object) -> Any:
    """The adapter of a library's model, or None."""
    own = classes(given)
    return next((library.load() for library in LIBRARIES if own.intersection(library.models)), None)


def of_result(given: object) -> Any:
    own = classes(given)
    return next((library.load() for library in LIBRARIES if own.intersection(library.results)), None)


def opinion_of(given: object) -> Any:
    """The function with which a library evaluates its model, or None."""
    own = classes(given)
    library = next(library for library in LIBRARIES if own.intersection(library.models))
    return importlib.import_module(f"optverify._opinions.{library.adapter}").opinion if library.has_opinion else None


def no_model(given: object) -> WrongKindError:
    advice = (_INSTEAD[name] for name in sorted(classes(given) & _INSTEAD.keys()))
    return WrongKindError(
        f"{type(given).__name__} is no model: {next(advice, 'give a path, or the model of a supported library')}"
    )
