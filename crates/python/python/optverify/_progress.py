"""How far a proof has come."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Progress:
    """`elapsed` is in seconds. The value and the bound are proven, and None until they are."""

    elapsed: float
    phase: str
    value: float | None
    bound: float | None
    nodes: int

    @property
    def gap(self) -> float | None:
        """Relative to the larger of the value and the bound."""
        if self.value is None or self.bound is None:
            return None
        return abs(self.value - self.bound) / (max(abs(self.value), abs(self.bound)) or 1)
