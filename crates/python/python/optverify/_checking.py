"""The ways to check: once, against a loaded model, and through a server."""

import os
import weakref
from collections.abc import Iterable
from pathlib import Path
from types import SimpleNamespace
from typing import TYPE_CHECKING, Any, Literal

from . import _answers, _native, _options
from ._adapters import scipy
from ._enums import Verdict
from ._errors import InputError, NoAnswerError, ServiceError, reading, warn
from ._loaded import Loaded
from ._options import FilePath, Options
from ._progress import Progress
from ._report import Report
from ._second_opinion import DEFAULT_FEASIBILITY, SecondOpinion

if TYPE_CHECKING:
    from typing_extensions import Unpack


def _run(
    checker: _native.Checker, answer: _answers.Given | None, settings: Any, given: dict[str, Any]
) -> tuple[_native.Report, bytes | None]:
    watch = None if "progress" not in given else lambda *figures: given["progress"](Progress(*figures))
    native = None if answer is None else answer.native
    try:
        return checker.check(native, settings, given.get("memory_limit"), watch)
    except ServiceError as error:
        # An older server refuses the option `include_point`, and names where it stands.
        if not settings.include_point or "options.prove" not in str(error):
            raise
    warn("the server is too old to return a proof's point, so the library gives no second opinion on that")
    settings.include_point = False
    return checker.check(native, settings, given.get("memory_limit"), watch)


def _check(
    checker: _native.Checker, model: Loaded, answer: _answers.Given | None, given: dict[str, Any], is_asking: bool
) -> Report:
    """`is_asking` is whether the model's library gives a second opinion."""
    native, point = _run(checker, answer, _options.settings(given, model, answer, is_asking), given)
    if not is_asking:
        return Report(native)
    report = Report(native if given.get("include_evidence") else native.without_proof_point())
    if report.verdict not in (Verdict.INVALID_MODEL, Verdict.INVALID_ANSWER):
        opinion = SecondOpinion(model, given.get("feasibility", DEFAULT_FEASIBILITY), given.get("relative", 0.0))
        of_proof = native.proof_point()
        if answer is not None and point is not None:
            opinion.at_answer(point, answer.answer.stated, answer.is_held)
        elif of_proof is None:
            opinion.at_probe()
        if of_proof is not None:
            opinion.at_proof(of_proof)
    return report


def _check_kept(checker: _native.Checker, model: Loaded, answer: object, options: Options) -> Report:
    given = _options.stated(options)
    if answer is None and model.draft and model.draft.staleness:
        raise InputError(model.draft.staleness)
    read = None if answer is None else _answers.read(answer, model, given.get("kind"))
    # The library was asked when the model was loaded. Its object may have changed since, so this is only on request.
    return _check(checker, model, read, given, model.has_opinion and given.get("second_opinion", False))


def _check_once(remote: _native.Remote | None, source: object, answer: object, options: Options) -> Report:
    given = _options.stated(options)
    is_for_proof = given["prove"] or "certificate" in given or isinstance(answer, str | os.PathLike)
    model = Loaded(source, encoding=given.get("encoding"), is_for_proof=is_for_proof, result=answer)
    read = None
    if answer is not None and answer is not source:
        read = _answers.read(answer, model, given.get("kind"))
    elif model.adapter:
        try:
            read = _answers.own(model)
        except NoAnswerError:
            if not is_for_proof and "claim" not in given:
                raise
    return _check(
        _native.Checker(model.native, remote, False),
        model,
        read,
        given,
        model.has_opinion and given.get("second_opinion", True),
    )


class Model:
    """A model that is loaded once, to check many answers. `sense` overrides its own.

    A library's model is held against that library's evaluation now, at a test point, unless `second_opinion` is False.
    """

    def __init__(
        self,
        model: object,
        *,
        sense: Literal["min", "max", "minimize", "maximize"] | None = None,
        encoding: str | None = None,
        second_opinion: bool = True,
    ) -> None:
        self._loaded = Loaded(model, sense=sense, encoding=encoding, is_for_proof=True)
        self._checker = _native.Checker(self._loaded.native, None, True)
        if second_opinion and self._loaded.has_opinion and self._checker.is_valid():
            SecondOpinion(self._loaded).at_probe()

    @classmethod
    def from_linprog(
        cls,
        c: Any,
        A_ub: Any = None,
        b_ub: Any = None,
        A_eq: Any = None,
        b_eq: Any = None,
        bounds: Any = (0, None),
        integrality: Any = None,
    ) -> "Model":
        """From the arguments of `scipy.optimize.linprog`. The rows are those of `A_ub`, and then those of `A_eq`."""
        with reading(c):
            return cls(scipy.linprog(c, A_ub, b_ub, A_eq, b_eq, bounds, integrality))

    @classmethod
    def from_milp(cls, c: Any, *, integrality: Any = None, bounds: Any = None, constraints: Any = None) -> "Model":
        """From the arguments of `scipy.optimize.milp`."""
        with reading(c):
            return cls(scipy.milp(c, integrality, bounds, constraints))

    def check(self, answer: object = None, **options: "Unpack[Options]") -> Report:
        return _check_kept(self._checker, self._loaded, answer, options)


def check(model: object, answer: object = None, **options: "Unpack[Options]") -> Report:
    """Checks an answer against its model, or a solver's object that holds both.

    A wrong answer gives a report. What cannot be read raises `InputError`.
    """
    return model.check(answer, **options) if isinstance(model, Model) else _check_once(None, model, answer, options)


def assert_accepted(model: object, answer: object = None, **options: "Unpack[Options]") -> Report:
    """As `check`, or for a report, but raises `AssertionError` with the report's text unless it is accepted."""
    __tracebackhide__ = True  # pytest then shows the caller's line.
    report = model if isinstance(model, Report) and answer is None and not options else check(model, answer, **options)
    if not report.accepted:
        raise AssertionError(str(report))
    return report


class Client:
    """Checks through servers, with retries and balancing. They cache each `Model` that is checked against.

    An address is `HOST:PORT` or `unix:PATH`. Times are in seconds. Any of the TLS settings turns TLS on.
    """

    def __init__(
        self,
        addresses: str | Iterable[str],
        *,
        token: str | None = None,
        token_file: FilePath | None = None,
        tls: bool = False,
        tls_ca: FilePath | None = None,
        tls_cert: FilePath | None = None,
        tls_key: FilePath | None = None,
        tls_server_name: str | None = None,
        timeout: float | None = None,
        connect_patience: float | None = None,
        gzip: bool = False,
    ) -> None:
        if (tls_cert is None) != (tls_key is None):
            raise InputError("tls_cert and tls_key go together")
        if token is not None and token_file is not None:
            raise InputError("give token or token_file, not both")
        connection = SimpleNamespace(
            addresses=addresses.split(",") if isinstance(addresses, str) else list(addresses),
            tls=bool(tls or tls_ca or tls_cert or tls_server_name),
            authority=Path(tls_ca).read_bytes() if tls_ca else None,
            identity=(Path(tls_cert).read_bytes(), Path(tls_key).read_bytes()) if tls_cert and tls_key else None,
            server_name=tls_server_name,
            token=token,
            token_file=token_file,
            timeout=timeout,
            connect_patience=connect_patience,
            gzip=gzip,
        )
        self._remote = _native.Remote(connection)
        self._checkers: weakref.WeakKeyDictionary[Model, _native.Checker] = weakref.WeakKeyDictionary()

    def check(self, model: object, answer: object = None, **options: "Unpack[Options]") -> Report:
        """As `optverify.check`. It raises `ServiceError` if no server gives a report."""
        if not isinstance(model, Model):
            return _check_once(self._remote, model, answer, options)
        if model not in self._checkers:
            self._checkers[model] = _native.Checker(model._loaded.native, self._remote, True)
        return _check_kept(self._checkers[model], model._loaded, answer, options)
