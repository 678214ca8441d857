"""The keyword arguments of a check."""

import json
import os
from collections.abc import Callable, Iterable, Sequence
from types import SimpleNamespace
from typing import Any, Literal, TypedDict

from . import _answers, _keys
from ._answer import Answer
from ._enums import Code
from ._errors import InputError, WrongKindError
from ._loaded import Loaded
from ._progress import Progress

FilePath = str | os.PathLike[str]
_TOLERANCES = "feasibility", "relative", "integrality", "nonzero", "dual", "objective", "gap", "ray", "perturbation"


class Options(TypedDict, total=False):
    """The keyword arguments of every check. Each is like the command's flag of that name."""

    feasibility: float
    relative: float
    integrality: float
    nonzero: float
    dual: float
    objective: float
    gap: float
    ray: float
    perturbation: float
    deny: Iterable[Code | str | int]
    allow: Iterable[Code | str | int]
    max_diagnostics: int
    witnesses: Sequence[object]
    claim: Literal[
        "optimal", "feasible", "infeasible", "unbounded", "infeasible_or_unbounded", "infeasible-or-unbounded"
    ]
    kind: Literal["solution", "result", "primal_ray", "primal-ray", "dual_ray", "dual-ray"]
    duals: object
    basis_rows: Literal["activity", "slack", "rhs"]
    encoding: str
    prove: bool
    time_limit: float
    include_evidence: bool
    repair: bool | str | Iterable[str]
    stats: bool
    certificate: FilePath | bytes
    memory_limit: int
    second_opinion: bool
    progress: Callable[[Progress], object]


def _patterns(repair: Any) -> list[str]:
    """The names that a repair may move. None are given for the default."""
    if repair is True:
        return []
    patterns = list(repair) if isinstance(repair, Iterable) and not isinstance(repair, str) else [repair]
    if not all(isinstance(pattern, str) for pattern in patterns):
        raise WrongKindError("repair is True, or the names that may move, as strings")
    if not patterns:
        raise InputError("repair: the list of names is empty; repair=True lets every linear constraint move")
    return patterns


def stated(options: Options) -> dict[str, Any]:
    """Those that are not None, each in one spelling."""
    if unknown := sorted(options.keys() - Options.__annotations__.keys()):
        raise TypeError(f"unexpected keyword argument {unknown[0]!r}")
    given: dict[str, Any] = {name: value for name, value in options.items() if value is not None}
    if "kind" in given:
        given["kind"] = given["kind"].replace("-", "_")
    given["prove"] = bool(given.get("prove", "time_limit" in given or given.get("include_evidence")))
    if (repair := given.pop("repair", False)) is not False:
        given["repair"], given["prove"] = _patterns(repair), True
    return given


def _code(option: str, code: Code | str | int) -> int:
    spelled = code.name if isinstance(code, Code) else str(code).upper().replace("-", "_").removeprefix("CODE_")
    found = next((one for one in Code if spelled in (one.name, str(one.value))), Code.UNSPECIFIED)
    if found is Code.UNSPECIFIED:
        raise InputError(f"{option}: there is no code {code!r}")
    return int(found.value)


def _codes(option: str, given: Any) -> list[int]:
    return [_code(option, code) for code in ([given] if isinstance(given, Code | str | int) else given)]


def _duals(given: Any) -> object:
    """A path, or what a file of multipliers would hold."""
    if given is None or isinstance(given, str | os.PathLike):
        return given
    pairs = _keys.labelled(given)
    if pairs is None or [key for key, _ in pairs if isinstance(key, int)] == list(range(len(pairs))):
        values = given if pairs is None else [value for _, value in pairs]
        return json.dumps([_keys.number(at, value) for at, value in enumerate(values)]).encode()
    return _keys.as_list(pairs)


def settings(
    given: dict[str, Any], model: Loaded, answer: _answers.Given | None, wants_points: bool
) -> SimpleNamespace:
    """`wants_points` is whether the answer's point and the proof's are needed for a second opinion."""
    witnesses = given.get("witnesses", ())
    if not isinstance(witnesses, list | tuple):
        raise WrongKindError("witnesses is a list of answers")
    tolerances, remark = {name: float(given[name]) for name in _TOLERANCES if name in given}, None
    gathered = Answer() if answer is None else answer.answer
    if gathered.printed and "relative" not in tolerances:
        writer, digits = gathered.printed
        tolerances["relative"] = float(f"1e{1 - digits}")
        remark = f"{writer} passes {digits} digits, so the `relative` tolerance is 1e{1 - digits}"
    gaps = [*(model.draft.gaps if model.draft else ()), *(answer.gaps if answer else ())]
    return SimpleNamespace(
        **{name: given.get(name) for name in ("max_diagnostics", "claim", "kind", "basis_rows", "encoding")},
        **{name: given.get(name) for name in ("prove", "time_limit", "certificate", "repair")},
        **{name: _codes(name, given.get(name, ())) for name in ("deny", "allow")},
        tolerances=tolerances,
        tolerance_remark=remark,
        witnesses=[_answers.read(witness, model, None).native for witness in witnesses],
        duals=_duals(given.get("duals")),
        include_evidence=bool(given.get("include_evidence")),
        include_point=wants_points,
        wants_point=wants_points,
        filled=gathered.filled,
        set_aside=gathered.set_aside,
        stats=bool(given.get("stats")),
        gaps=list(dict.fromkeys(gaps)),
    )
