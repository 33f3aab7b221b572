"""Seeded numbers that are the same on every machine and with every library version."""

import hashlib
import json
from collections.abc import Sequence
from typing import TypeVar

T = TypeVar("T")


class Draw:
    """A stream of random numbers, for making an exercise's cases.

    Each number comes from SHA-256 of the labels and a counter. NumPy and `random` are free to
    change their streams, which would change a student's homework between setting and grading.
    """

    def __init__(self, *labels: object) -> None:
        self.labels = labels
        self._drawn = 0

    def integer(self, low: int, high: int, step: int = 1) -> int:
        """One of `low`, `low + step`, ... up to and including `high`."""
        if high < low or step < 1:
            raise ValueError(f"There is nothing to draw from {low} to {high} in steps of {step}.")
        self._drawn += 1
        digest = hashlib.sha256(json.dumps([*self.labels, self._drawn]).encode()).digest()
        return low + step * (int.from_bytes(digest) % ((high - low) // step + 1))

    def number(self, low: float, high: float, decimals: int = 2) -> float:
        """A number from `low` to `high`, with that many decimals."""
        scale = 10**decimals
        return float(self.integer(round(low * scale), round(high * scale)) / scale)

    def choice(self, options: Sequence[T]) -> T:
        """One of the options."""
        return options[self.integer(0, len(options) - 1)]

    def shuffled(self, items: Sequence[T]) -> list[T]:
        """The items, in a random order."""
        left = list(items)
        return [left.pop(self.integer(0, len(left) - 1)) for _ in items]
