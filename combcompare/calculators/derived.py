"""What each step of an exhaust's analysis hands back."""

from dataclasses import dataclass, field

import numpy as np


@dataclass
class Derived:
    """What follows from readings: new columns, and what to say of the rows that each mask marks."""

    columns: dict[str, np.ndarray] = field(default_factory=dict)
    doubts: list[tuple[np.ndarray, str]] = field(default_factory=list)

    def __or__(self, other: "Derived") -> "Derived":
        return Derived(self.columns | other.columns, self.doubts + other.doubts)

    def compare(self, printed: np.ndarray, ours: np.ndarray, words: str, share: float = 0.02) -> None:
        self.doubts.append((np.abs(printed / ours - 1) > share, words))
