"""What CPLEX's settings mean for its answer, in `cplex` and in docplex alike."""

from typing import Any

from .._draft import Draft

INFINITY = 1e20
_NO_CUTOFF = 1e75
_CANDIDATE_CONTEXT = 0x20


def add_gaps(solver: Any, draft: Draft) -> None:
    """Of each callback that can reject a solution: a legacy one by its class, and a generic one by its context."""
    for callback in getattr(solver._env, "_callbacks", ()):
        if {kind.__name__ for kind in type(callback).__mro__} & {"LazyConstraintCallback", "IncumbentCallback"}:
            draft.gaps.append("a callback can add constraints that the object does not hold")
    if (getattr(solver, "_genericcontextmask", None) or 0) & _CANDIDATE_CONTEXT:
        draft.gaps.append("a generic callback can add constraints that the object does not hold")


def is_cut_off(parameters: Any, maximize: bool) -> bool:
    """The search then left out whatever does not beat the cutoff, so its status speaks only of the rest."""
    tolerances = parameters.mip.tolerances
    return bool(abs((tolerances.lowercutoff if maximize else tolerances.uppercutoff).get()) < _NO_CUTOFF)
