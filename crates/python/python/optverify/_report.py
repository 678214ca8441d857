"""A report as typed values. `to_json` has all that it holds."""

import base64
import html
import json
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Any, TypeVar

from . import _native
from ._enums import Cause, Code, Conclusion, EntityKind, Outcome, Severity, Verdict, _Open

_Json = dict[str, Any]
_Enum = TypeVar("_Enum", bound=_Open)
# Python refuses to convert more than a few thousand digits at once.
_MAX_DIGITS = 600


def _enum(kind: type[_Enum], name: object) -> _Enum:
    prefix = "ENTITY_KIND_" if kind is EntityKind else f"{kind.__name__.upper()}_"
    return kind.__members__.get(str(name).removeprefix(prefix), kind(0))


def _number(fields: _Json, name: str) -> float | None:
    return float(fields[name]) if name in fields else None


def _natural(digits: str) -> int:
    half = len(digits) // 2
    if len(digits) <= _MAX_DIGITS:
        return int(digits)
    return int(_natural(digits[:-half]) * 10**half + _natural(digits[-half:]))


def _fraction(text: str) -> Fraction:
    above, _, below = text.removeprefix("-").partition("/")
    return Fraction(-_natural(above) if text.startswith("-") else _natural(above), _natural(below or "1"))


@dataclass(frozen=True)
class Entity:
    """A variable, a constraint or an objective. For a solver's object or arrays, `id` is its position."""

    kind: EntityKind
    id: int
    name: str


@dataclass(frozen=True)
class Term:
    """`coefficient * value`. In a product of two variables, `coefficient` is the product of the term `factor`."""

    entity: Entity
    coefficient: float
    value: float
    factor: "Term | None"


@dataclass(frozen=True)
class Diagnostic:
    code: Code
    severity: Severity
    message: str
    field: str
    entity: Entity | None
    value: float | None
    limit: float | None
    violation: float | None
    tolerance: float | None
    cause: Cause | None
    help: str
    terms: tuple[Term, ...] = ()


@dataclass(frozen=True)
class Proof:
    """What is proven of the model with no tolerance. The evidence, by variable id, needs `include_evidence=True`."""

    conclusion: Conclusion
    value: Fraction | None = field(repr=False)
    bound: Fraction | None = field(repr=False)
    limit: str | None
    point: dict[int, Fraction] | None = field(repr=False)
    ray: dict[int, Fraction] | None = field(repr=False)
    certificate: bytes | None = field(repr=False)


@dataclass(frozen=True)
class Premise:
    entity: Entity
    upper: bool
    bound: float
    multiplier: float | None


@dataclass(frozen=True)
class PremiseGroup:
    """The premises whose names differ only in their indices, such as `balance(*)`. The first three are listed."""

    pattern: str
    count: int
    premises: tuple[Premise, ...]


@dataclass(frozen=True)
class Contradiction:
    """Bounds and constraints that cannot hold together. Up to `max_diagnostics` of them are listed."""

    premises: tuple[Premise, ...]
    premise_count: int
    gain: float | None
    irreducible: bool
    groups: tuple[PremiseGroup, ...] = ()


@dataclass(frozen=True)
class Change:
    """The upper or the lower bound of `entity` goes from `bound` to `relaxed`."""

    entity: Entity
    upper: bool
    bound: float
    relaxed: float


@dataclass(frozen=True)
class Repair:
    """HOLDS: the changes are proven enough. FAILS: no allowed change is. NOT_CHECKED: a limit came first."""

    outcome: Outcome
    changes: tuple[Change, ...]
    total: float
    least: bool


def _entity(fields: _Json) -> Entity:
    return Entity(_enum(EntityKind, fields.get("kind")), int(fields.get("id", 0)), fields.get("name", ""))


def _term(fields: _Json) -> Term:
    coefficient, value = (float(fields.get(name, 0)) for name in ("coefficient", "value"))
    factor = _term(fields["factor"]) if "factor" in fields else None
    return Term(_entity(fields.get("entity", {})), coefficient, value, factor)


def _diagnostic(fields: _Json) -> Diagnostic:
    return Diagnostic(
        code=_enum(Code, fields.get("code")),
        severity=_enum(Severity, fields.get("severity")),
        message=fields.get("message", ""),
        field=fields.get("field", ""),
        entity=_entity(fields["entity"]) if "entity" in fields else None,
        value=_number(fields, "value"),
        limit=_number(fields, "limit"),
        violation=_number(fields, "violation"),
        tolerance=_number(fields, "tolerance"),
        cause=_enum(Cause, fields["cause"]) if "cause" in fields else None,
        help=fields.get("help", ""),
        terms=tuple(map(_term, fields.get("terms", ()))),
    )


def _premises(fields: _Json) -> tuple[Premise, ...]:
    return tuple(
        Premise(_entity(one["entity"]), "upper" in one, float(one.get("bound", 0)), _number(one, "multiplier"))
        for one in fields.get("premises", ())
    )


def _change(fields: _Json) -> Change:
    bound, relaxed = (float(fields.get(name, 0)) for name in ("bound", "relaxed"))
    return Change(_entity(fields["entity"]), "upper" in fields, bound, relaxed)


def _vector(fields: _Json | None) -> dict[int, Fraction] | None:
    if fields is None:
        return None
    return dict(zip(map(int, fields.get("ids", ())), map(_fraction, fields.get("fractions", ())), strict=True))


class Report:
    """The outcome of a check. It prints as the command does."""

    def __init__(self, native: _native.Report) -> None:
        self._native = native

    @cached_property
    def _fields(self) -> _Json:
        return dict(json.loads(self.to_json()))

    @property
    def _primal(self) -> _Json:
        return dict(self._fields.get("solutions", [{}])[0].get("primal", {}))

    @property
    def verdict(self) -> Verdict:
        return _enum(Verdict, self._fields.get("verdict"))

    @property
    def accepted(self) -> bool:
        """Nothing is shown false, and the answer proves the conclusion, which may be less than it claims."""
        return self.verdict is Verdict.ACCEPTED

    @property
    def conclusion(self) -> Conclusion:
        return _enum(Conclusion, self._fields.get("conclusion"))

    @property
    def summary(self) -> str:
        return str(self._fields.get("summary", ""))

    @property
    def primal_outcome(self) -> Outcome | None:
        """Whether the first point holds."""
        return _enum(Outcome, self._primal.get("outcome")) if self._primal else None

    @property
    def objective_value(self) -> float | None:
        """That of the first point, recomputed."""
        return _number(self._primal, "objectiveValue")

    @cached_property
    def diagnostics(self) -> tuple[Diagnostic, ...]:
        return tuple(map(_diagnostic, self._fields.get("diagnostics", ())))

    @cached_property
    def proof(self) -> Proof | None:
        if (proof := self._fields.get("proof")) is None:
            return None
        value, bound = (_fraction(proof[name]["fraction"]) if name in proof else None for name in ("value", "bound"))
        certificate = base64.b64decode(proof["certificate"]) if "certificate" in proof else None
        point, ray = _vector(proof.get("point")), _vector(proof.get("ray"))
        conclusion = _enum(Conclusion, proof.get("conclusion"))
        return Proof(conclusion, value, bound, proof.get("limit"), point, ray, certificate)

    @cached_property
    def contradiction(self) -> Contradiction | None:
        if (found := self._fields.get("contradiction")) is None:
            return None
        groups = tuple(
            PremiseGroup(one.get("pattern", ""), int(one["count"]), _premises(one)) for one in found.get("groups", ())
        )
        count = int(found.get("premiseCount", 0))
        return Contradiction(_premises(found), count, _number(found, "gain"), "irreducible" in found, groups)

    @cached_property
    def repair(self) -> Repair | None:
        """With `repair=`, for a model that is proven infeasible."""
        if (found := self._fields.get("repair")) is None:
            return None
        changes = tuple(map(_change, found.get("changes", ())))
        return Repair(_enum(Outcome, found.get("outcome")), changes, float(found.get("total", 0)), "least" in found)

    def to_json(self) -> str:
        """The `Report` message in protobuf JSON, as `optverify check --format json` writes it."""
        return self._native.to_json()

    def __bool__(self) -> bool:
        """So that `assert optverify.check(...)` cannot pass a wrong answer."""
        return self.accepted

    def __str__(self) -> str:
        return self._native.text().rstrip("\n")

    def __repr__(self) -> str:
        return f"<Report {self.verdict.name}, conclusion {self.conclusion.name}: {self.summary}>"

    def __reduce__(self) -> tuple[type["Report"], tuple[_native.Report]]:
        return Report, (self._native,)

    def _repr_html_(self) -> str:
        """The verdict, and under it all that the text has: so a list that is cut says so here too."""
        _, _, findings = str(self).partition("\n\n")
        colour = {Verdict.ACCEPTED: "green", Verdict.INCONCLUSIVE: "darkorange"}.get(self.verdict, "crimson")
        cells = self.conclusion.name, html.escape(self.summary)
        heading = f'<th style="color:{colour}">{self.verdict.name}</th>' + "".join(f"<th>{cell}</th>" for cell in cells)
        blocks = (f'<pre style="white-space:pre-wrap">{html.escape(block)}</pre>' for block in findings.split("\n\n"))
        rows = "".join(f'<tr><td colspan="3" style="text-align:left">{block}</td></tr>' for block in blocks)
        return f"<table><tr>{heading}</tr>{rows}</table>"
