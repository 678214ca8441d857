"""Flat arrays of doubles and of 64-bit integers, filled from NumPy with no loop in Python."""

from array import array
from typing import Any

from ._errors import InputError

_DTYPES = {"d": "float64", "q": "int64"}


def extend(buffer: "array[Any]", values: Any, count: int | None = None) -> None:
    """With a `count`, a single number stands for that many."""
    if count is not None and isinstance(values, int | float):
        buffer.extend(array(buffer.typecode, [values]) * count)
    elif hasattr(values, "__array__"):
        buffer.frombytes(_from_numpy(values, buffer.typecode, count))
    else:
        buffer.extend(iter(values))


def _from_numpy(values: Any, typecode: str, count: int | None) -> bytes:
    import numpy

    if numpy.iscomplexobj(values) or numpy.ma.is_masked(values):
        raise InputError("expected a real number for each value, but the array is complex or has masked entries")
    try:
        flat = numpy.asarray(values, _DTYPES[typecode])
    except (TypeError, ValueError) as error:
        raise InputError(f"expected a number for each value: {error}") from error
    if flat.size != max(flat.shape, default=1):
        raise InputError(f"expected a vector, but the array has shape {flat.shape}")
    return (flat if count is None else numpy.broadcast_to(flat.ravel(), count)).tobytes()


def integers(values: Any) -> bytes:
    return _from_numpy(values, "q", None) if hasattr(values, "__array__") else array("q", values).tobytes()


def doubles(values: Any) -> bytes:
    if hasattr(values, "__array__"):
        return _from_numpy(values, "d", None)
    try:
        return array("d", values).tobytes()
    except TypeError as error:
        raise InputError(f"expected a number for each value: {error}") from error
