"""From whatever is given as a model to one that the native part holds."""

import os
from collections import Counter
from collections.abc import Mapping
from functools import cached_property
from typing import Any

from . import _adapters, _native
from ._adapters import scipy
from ._draft import Draft
from ._errors import InputError, reading, warn_of_gaps

_SENSES = {"min": False, "minimize": False, "max": True, "maximize": True}


def message_name(given: object) -> str:
    return str(getattr(getattr(given, "DESCRIPTOR", None), "name", ""))


class Loaded:
    """`draft` is None for a file or a MathOpt model, and `adapter` for those and for arrays."""

    def __init__(
        self,
        source: Any,
        *,
        sense: str | None = None,
        encoding: str | None = None,
        is_for_proof: bool,
        result: Any = None,
    ) -> None:
        """`result` is the answer, if it is known. It tells which of SciPy's functions some arguments are for."""
        if sense is not None and sense not in _SENSES:
            raise InputError(f"sense is 'min' or 'max', not {sense!r}")
        self.source = source
        self.adapter = _adapters.of_model(source)
        self.draft: Draft | None = None
        self.is_mathopt = False
        native: object = source
        if self.adapter:
            with reading(source):
                self.draft = self.adapter.model(source)
            self.draft.opinion = self.draft.opinion or _adapters.opinion_of(source)
        elif isinstance(source, Draft):
            self.draft = source
        elif isinstance(source, Mapping) and "c" in source:
            with reading(source):
                self.draft = scipy.of_arguments(source, result)
        elif not isinstance(source, str | os.PathLike):
            native, self.is_mathopt = _serialized(source), True
        if self.draft is not None:
            self.row_names = self.draft.linear_names()
            with reading(source):
                native = self.draft.take()
            warn_of_gaps(self.draft.gaps)
        self.native = _native.Model(native, None if sense is None else _SENSES[sense], is_for_proof, encoding)
        self.has_own_sense = sense is None

    @property
    def has_opinion(self) -> bool:
        return self.draft is not None and self.draft.opinion is not None

    @cached_property
    def repeated_names(self) -> set[str]:
        counts = Counter(self.draft.names if self.draft else ())
        return {name for name, count in counts.items() if count > 1}


def _serialized(model: Any) -> bytes:
    if "ortools.Model" in _adapters.classes(model):
        _adapters.require("ortools", _adapters.OLDEST_ORTOOLS)
    message = model.export_model() if hasattr(model, "export_model") else model
    if message_name(message) != "ModelProto":
        raise _adapters.no_model(model)
    return bytes(message.SerializeToString())
