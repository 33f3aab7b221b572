"""Triangular fuzzy numbers."""

from dataclasses import dataclass

from sirteach import _checks


@_checks.keywords
@dataclass(frozen=True)
class Fuzzy:
    """A rate that is "about `most_likely`", and surely between `low` and `high`.

    Its membership rises in a straight line from 0 at `low` to 1 at `most_likely`, and falls back
    to 0 at `high`. That says how plausible each value is, and is not a probability.

    Examples
    --------
    >>> Fuzzy(1, 2, 4).cut(0.5)
    (1.5, 3.0)
    >>> Fuzzy(1, 2, 4).membership(3)
    0.5
    """

    low: float
    most_likely: float
    high: float

    def __post_init__(self) -> None:
        for name in ("low", "most_likely", "high"):
            object.__setattr__(self, name, _checks.number(name, getattr(self, name)))
        given = (self.low, self.most_likely, self.high)
        if not self.low <= self.most_likely <= self.high:
            raise ValueError(
                f"A fuzzy number is (low, most_likely, high) in that order, but this is {given}. "
                f"Try st.Fuzzy{tuple(sorted(given))}."
            )

    def cut(self, alpha: float) -> tuple[float, float]:
        """The alpha-cut: the interval of the values whose membership is at least `alpha`."""
        alpha = _checks.share("alpha", alpha)
        if alpha == 1:  # rounding must not leave the two ends a hair apart, or crossed
            return self.most_likely, self.most_likely
        return (
            self.low + alpha * (self.most_likely - self.low),
            self.high - alpha * (self.high - self.most_likely),
        )

    def membership(self, x: float) -> float:
        """How plausible the value `x` is, from 0 to 1."""
        x = _checks.number("x", x, low=float("-inf"))
        if x == self.most_likely:
            return 1.0
        if not self.low < x < self.high:
            return 0.0
        end = self.low if x < self.most_likely else self.high
        return (x - end) / (self.most_likely - end)
