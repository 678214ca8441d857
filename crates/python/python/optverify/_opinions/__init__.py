"""What each library itself says of its model at a point. There is one module for each adapter, by its name.

A module has `opinion(source, draft, at) -> Opinion`. It uses the library's own evaluation where there is one, and else
another accessor than the adapter did. It takes from the draft only which column and row is which, and leaves the user's
object as it was.
"""

import math
import random
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

# A sample has at least so many rows or variables, and else this share of them.
LEAST_SAMPLE, SAMPLED_SHARE = 200, 0.1


@dataclass(frozen=True)
class At:
    # One for each column of the draft.
    values: Sequence[float]
    # Whether the library's own variables hold the point. They are then evaluated as they stand.
    is_held: bool


@dataclass(frozen=True)
class Figures:
    """For some of the draft's columns or rows. NaN is no opinion."""

    indices: Any
    values: Any


@dataclass
class Opinion:
    """An excess is by how much a bound or a constraint is missed. It is negative where there is slack."""

    maximize: bool | None = None
    objective: float | None = None
    # Excesses.
    rows: Figures | None = None
    bounds: Figures | None = None
    # 1 for an integer, and 0 for any other variable.
    integers: Figures | None = None
    # How many constraints the library counts, where each is one row of the draft.
    row_count: int | None = None
    # Set where the library tells only whether the whole point holds, within its own tolerances.
    is_feasible: bool | None = None
    # Whether it gives 0 for the excess of whatever holds.
    ignores_slack: bool = False
    # The rows that define the adapter's helpers, if every expression has a value at the point. They must then hold.
    definitions: Sequence[int] = ()
    # Of the two evaluations, beyond that of a sum in doubles. It counts once, and times the size of the terms.
    roundoff: float = 0.0


def excess(lower: float | None, value: float, upper: float | None) -> float:
    return max(-math.inf if lower is None else lower - value, -math.inf if upper is None else value - upper)


def excess_by_sense(sense: str, difference: float) -> float:
    """Of the left side less the right, for a sense that starts with `<` or `L`, `>` or `G`, or `=` or `E`."""
    return difference if sense[0] in "<L" else -difference if sense[0] in ">G" else abs(difference)


def sample(count: int, least: int = LEAST_SAMPLE, share: float = SAMPLED_SHARE) -> Sequence[int]:
    """The indices to ask about, where all would take too long. They are the same in every run."""
    size = max(least, int(count * share))
    return range(count) if count <= size else sorted(random.Random(count).sample(range(count), size))
