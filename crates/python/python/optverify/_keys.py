"""Values that people give by hand: what has names goes by name, and only a bare array by position."""

import json
from collections.abc import Iterable, Mapping
from contextlib import suppress
from numbers import Integral
from typing import Any

from ._errors import InputError
from ._loaded import Loaded

Pairs = list[tuple[Any, Any]]


def labelled(given: Any) -> Pairs | None:
    """The keys and values of anything that has labels. None for what has none."""
    if isinstance(given, Mapping):
        return list(given.items())
    if hasattr(given, "_asdict"):
        return list(given._asdict().items())
    if names := getattr(getattr(given, "dtype", None), "names", None):
        return [(name, given[name].item()) for name in names]
    if hasattr(given, "to_series") and getattr(given, "indexes", None):
        given = given.to_series()
    if hasattr(given, "columns") and hasattr(given, "shape"):
        return _of_table(given)
    if hasattr(given, "index") and hasattr(given, "items"):
        return list(given.items())
    return None


def _of_table(table: Any) -> Pairs | None:
    height, width = table.shape
    names = list(getattr(table, "column_names", table.columns))
    has_row_labels = any(not isinstance(label, Integral) for label in getattr(table, "index", ()))
    if width == 1 and (has_row_labels or height > 1):
        return labelled(table[names[0]])
    if height == 1:
        return [(name, next(iter(table[name]))) for name in names]
    raise InputError(f"the table has {height} rows and {width} columns: give one column or one row of it")


def name_of(key: Any) -> str:
    """Empty if it has none."""
    if isinstance(key, str):
        return key
    for attribute in "VarName", "ConstrName", "name":
        # Some libraries raise an error of their own for a variable with no name.
        with suppress(Exception):
            if (name := getattr(key, attribute)) is not None:
                return str(name() if callable(name) else name)
    return ""


def number(key: Any, value: Any) -> float:
    try:
        return float(value)
    except (TypeError, ValueError) as error:
        raise InputError(f"the value of {name_of(key) or key!r} is {value!r}, which is not a number") from error


def as_list(pairs: Iterable[tuple[Any, Any]]) -> bytes:
    """As a file of names and values."""
    members = (f"{json.dumps(name_of(key) or str(key))}: {json.dumps(number(key, value))}" for key, value in pairs)
    return f"{{{', '.join(members)}}}".encode()


def key_of(key: Any, model: Loaded) -> str | int:
    """A name to look up, or else an id. A whole number is an id, unless a variable has it for a name."""
    if isinstance(key, Integral):
        return str(key) if model.native.has_variable(str(key)) else int(key)
    name = name_of(key)
    if name and name not in model.repeated_names:
        return name
    if model.draft and not isinstance(key, str) and (index := model.draft.index_of(key)) is not None:
        return index
    if model.is_mathopt and isinstance(getattr(key, "id", None), int):
        return int(key.id)
    if name:
        raise InputError(f"several variables are named {name!r}: give the variables themselves as keys, or an array")
    raise InputError(f"{key!r} has no name, and is no variable of this model")


def by_variable(pairs: Pairs, model: Loaded) -> tuple[list[str | int], list[float]]:
    keys: list[str | int] = []
    values: list[float] = []
    for key, value in pairs:
        if expanded := model.draft and model.draft.expand(key, value):
            keys += expanded[0].tolist()
            values += expanded[1].tolist()
        else:
            keys.append(key_of(key, model))
            values.append(number(key, value))
    return keys, values
