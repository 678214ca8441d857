"""Values that an answer lacks. None is made up in silence."""

from collections.abc import Sequence
from typing import Any

from ._answer import Answer
from ._draft import Draft
from ._errors import InputError


def note_filled(answer: Answer, draft: Draft, columns: Sequence[int]) -> None:
    if columns:
        others = f" and {len(columns) - 1} more like it" if len(columns) > 1 else ""
        answer.filled.append(
            f"the answer has no value for {draft.names[columns[0]]!r}{others}, which no constraint and no objective "
            "uses: the value nearest to zero within its bounds stands in"
        )


def fill_unused(answer: Answer, draft: Draft, point: Any, missing: Sequence[int]) -> None:
    """Makes `point` the answer's. Solvers never see a variable that is in no row, so such a one may be `missing`."""
    if missing and (lacking := draft.used_columns().intersection(missing)):
        raise InputError(
            f"variable {draft.names[min(lacking)]!r} has no value, though others do: solve the model again, or set it"
        )
    for column in missing:
        point[column] = draft.resting(column)
    note_filled(answer, draft, missing)
    answer.point = point
