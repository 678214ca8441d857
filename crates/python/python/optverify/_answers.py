"""From whatever is given as an answer to what the native part takes."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from . import _adapters, _keys
from ._answer import Answer, Keying, Keys
from ._draft import Draft
from ._errors import InputError, WrongKindError, reading, warn, warn_of_gaps
from ._filling import note_filled
from ._loaded import Loaded, message_name

# By message, its kind of answer.
_MESSAGES = {
    "SolveResultProto": "result",
    "SolutionProto": "solution",
    "PrimalRayProto": "primal_ray",
    "DualRayProto": "dual_ray",
}
_SOLUTION_PARTS = {"PrimalSolutionProto": "primal_solution", "DualSolutionProto": "dual_solution"}


@dataclass
class Given:
    native: object
    # As it was gathered, if it is no file and no message.
    answer: Answer = field(default_factory=Answer)
    # What the solver could add to its own model.
    gaps: list[str] = field(default_factory=list)
    # Whether the variables of the model's own object hold its point.
    is_held: bool = False


def own(model: Loaded) -> Given:
    """The answer that the model's own object holds."""
    assert model.draft is not None
    with reading(model.source):
        return _of_library(model.adapter.answer(model.source, model.draft), model.draft, model)


def read(given: Any, model: Loaded, kind: str | None) -> Given:
    """`kind` says what a path, labelled values or an array hold. Anything else says so itself."""
    with reading(given):
        return _read(given, model, kind)


def _read(given: Any, model: Loaded, kind: str | None) -> Given:
    model_adapter, result_adapter = _adapters.of_model(given), _adapters.of_result(given)
    message = None if model_adapter or result_adapter else _message(given)
    if kind is not None and (model_adapter or result_adapter or message):
        raise WrongKindError(f"kind does not apply to {type(given).__name__}, which says what it holds")
    if model_adapter:
        draft = model_adapter.model(given)
        return _of_library(model_adapter.answer(given, draft), draft, model)
    if result_adapter:
        return _of_result(result_adapter, given, model)
    if model.draft and model.draft.staleness:
        raise InputError(model.draft.staleness)
    if message or isinstance(given, str | os.PathLike):
        if model.draft and model.draft.completion:
            raise InputError("this model has helper variables, so give its answer as a dict or an array")
        return Given(message or given)
    return _of_values(given, model, kind)


def _message(given: Any) -> tuple[str, bytes] | None:
    message = given.to_proto() if hasattr(given, "to_proto") else given
    if part := _SOLUTION_PARTS.get(message_name(message)):
        from google.protobuf import message_factory

        whole = message.DESCRIPTOR.file.message_types_by_name["SolutionProto"]
        message = message_factory.GetMessageClass(whole)(**{part: message})
    held = _MESSAGES.get(message_name(message))
    return None if held is None else (held, message.SerializeToString())


def _of_result(adapter: Any, result: Any, model: Loaded) -> Given:
    if hasattr(adapter, "model_of") and (source := adapter.model_of(result)) is not model.source:
        draft = adapter.model(source)
        return _of_library(adapter.result(result, source, draft), draft, model)
    if hasattr(adapter, "alone"):
        return _completed(adapter.alone(result), Keying(), model)
    if adapter is not model.adapter or model.draft is None:
        raise InputError(f"a {type(result).__name__} has no values of its own: check it with the model that was solved")
    return _of_library(adapter.result(result, model.source, model.draft), model.draft, model)


def _of_library(answer: Answer, draft: Draft, model: Loaded) -> Given:
    """`draft` is of the model that was solved, which need not be the one to check."""
    if draft is model.draft:
        return Given(answer.to_native(Keying()), answer, is_held=not answer.is_apart)
    warn_of_gaps([gap for gap in draft.gaps if not model.draft or gap not in model.draft.gaps])
    rows = draft.linear_names()
    is_alike = model.draft is not None and (draft.names, rows) == (model.draft.names, model.row_names)
    if is_alike and not draft.completion:
        return Given(answer.to_native(Keying()), answer, draft.gaps)
    if draft.completion:
        # Its helpers and their rows are its own.
        count = draft.completion[0]
        point = None if answer.point is None else answer.point[:count]
        answer = _without_row_parts(answer, point)
    names = draft.names[: draft.completion[0]] if draft.completion else draft.names
    if not any(names) or not model.native.has_names():
        if any(names) or model.native.has_names():
            warn("only one of the two models names its variables, so the answer's values are taken in order")
        return replace(_completed(answer, Keying(), model), gaps=draft.gaps)
    if len({*names} - {""}) < len(names) - names.count(""):
        raise InputError("some of the answer's variables share a name, so they cannot be found in another model")
    return replace(_completed(answer, Keying(names, *rows), model), gaps=draft.gaps)


def _of_values(given: Any, model: Loaded, kind: str | None) -> Given:
    pairs, draft = _keys.labelled(given), model.draft
    keys: Keys = None
    if pairs is None:
        if not isinstance(given, list | tuple) and not hasattr(given, "__array__"):
            raise WrongKindError(
                f"{type(given).__name__} is no answer: give a path, a dict, an array, or a solver's result"
            )
        values = given
        if draft and draft.listed is not None and kind != "dual_ray" and len(given) == len(draft.listed):
            keys = draft.listed
    elif kind == "dual_ray" or (pairs and all(isinstance(key, str) for key, _ in pairs) and _is_plain(model)):
        return Given(("file", _keys.as_list(pairs)))
    else:
        keys, values = _keys.by_variable(pairs, model)
    if kind in ("primal_ray", "dual_ray"):
        return Given(Answer(**{kind: values}).to_native(Keying(keys)))
    return _completed(Answer(point=values), Keying(keys), model)


def _is_plain(model: Loaded) -> bool:
    """Whether each name stands for one variable, as in a file."""
    draft = model.draft
    return draft is None or not (model.repeated_names - {""} or draft.completion or draft.has_arrays or draft.defaults)


def _without_row_parts(answer: Answer, point: Any) -> Answer:
    """With this point, and with nothing that depends on how the solved model numbers its columns and rows."""
    dropped = dict.fromkeys(("duals", "quadratic_duals", "reduced_costs", "basis", "primal_ray", "dual_ray"))
    return replace(answer, point=point, stated=None, **dropped)  # type: ignore[arg-type]


def _with_defaults(answer: Answer, keys: Sequence[str | int | None], draft: Draft) -> tuple[Answer, Keys]:
    """Adds the variables that no solver sees and the answer leaves out, each at the value that the model has for it."""
    given = {*keys}
    absent = [column for column in draft.defaults if given.isdisjoint((column, draft.names[column]))]
    values = [draft.resting(column) if (value := draft.defaults[column]) is None else value for column in absent]
    whole = replace(_without_row_parts(answer, [*answer.point, *values]), duals=answer.duals, is_dual_claimed=False)
    note_filled(whole, draft, [column for column in absent if draft.defaults[column] is None])
    return whole, [*keys, *absent]


def _completed(answer: Answer, keying: Keying, model: Loaded) -> Given:
    """Gives values to the model's helpers, and to the variables that no solver sees."""
    if model.draft and model.draft.defaults and keying.variables is not None and answer.point is not None:
        answer, keys = _with_defaults(answer, keying.variables, model.draft)
        keying = keying._replace(variables=keys)
    if not model.draft or not model.draft.completion or answer.point is None:
        return Given(answer.to_native(keying), answer)
    import numpy

    count, complete = model.draft.completion
    if keying.variables is None:
        values = numpy.asarray(answer.point, float).ravel()
        if len(values) != count:
            raise InputError(f"the answer has {len(values)} values, one for each variable, but the model has {count}")
    else:
        values, places = numpy.full(count, numpy.nan), {name: at for at, name in enumerate(model.draft.names[:count])}
        for key, value in zip(keying.variables, answer.point, strict=True):
            if (place := places.get(key) if isinstance(key, str) else key) is None or not 0 <= place < count:
                raise InputError(f"the model has no variable {key!r}")
            values[place] = value
        if numpy.isnan(values).any():
            raise InputError(f"the answer has no value for {model.draft.names[int(numpy.isnan(values).argmax())]!r}")
    answer.stated, answer.point = values, complete(values)
    return Given(answer.to_native(Keying()), answer)
