"""A wrong answer is a report. These are for what cannot be checked at all."""

import inspect
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager


class Error(Exception):
    """The base of this package's exceptions."""


class InputError(Error, ValueError):
    """A model, an answer or an option cannot be read. `file` and `line` say where, if it is in a file."""

    def __init__(self, message: str, file: str | None = None, line: int | None = None) -> None:
        super().__init__(message)
        self.file = file
        self.line = line


class NoAnswerError(InputError):
    """A library's object has not been solved."""


class WrongKindError(InputError, TypeError):
    """An object is no model, answer or option at all. It is a `TypeError` too, for the callers that catch those."""


class ServiceError(Error):
    """No server gave a report, retries included."""


class FileWarning(UserWarning):
    """Another program might read a file or an answer differently."""


class IncompleteModelWarning(UserWarning):
    """The solver could add to the model while it ran, so only a part of the problem is checked."""


@contextmanager
def reading(given: object) -> Iterator[None]:
    """Whatever a library raises while one of its objects is read becomes an `InputError`."""
    try:
        yield
    # Some libraries raise a `Warning`, but ours are raised only where the caller has asked for that.
    except (Error, MemoryError, FileWarning, IncompleteModelWarning):
        raise
    except Exception as error:
        raise InputError(
            f"this {type(given).__name__} cannot be read ({type(error).__name__}: {error}): "
            "have its library write it as an MPS or LP file, and check that"
        ) from error


def _warn(message: str, category: type[Warning]) -> None:
    """At the first line outside this package."""
    level, frame = 1, inspect.currentframe()
    while frame is not None and frame.f_globals.get("__name__", "").startswith("optverify."):
        level, frame = level + 1, frame.f_back
    warnings.warn(message, category, stacklevel=level)


def warn(message: str) -> None:
    _warn(message, FileWarning)


def warn_of_gaps(gaps: Iterable[str]) -> None:
    for gap in gaps:
        _warn(f"the model is incomplete: {gap}", IncompleteModelWarning)
