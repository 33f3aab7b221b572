"""Rates that change with time. Pass one to a `Scenario` in place of a number."""

import math
from bisect import bisect_right
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from sirteach import _checks

SHORTEST_CYCLE = 0.01  # days


@_checks.keywords
@dataclass(frozen=True)
class Seasonal:
    """The rate mean (1 + amplitude cos(2 pi (t - peak_day) / period)).

    Examples
    --------
    >>> round(Seasonal(1.3, amplitude=0.1).at(365), 2)
    1.43
    """

    mean: float
    amplitude: float
    period: float = 365
    peak_day: float = 0

    def __post_init__(self) -> None:
        advice = (
            "It is a share of the mean, and above 1 the rate would be negative for part of the "
            "year. For a swing of 10% each way, pass amplitude=0.1."
        )
        turn = "To turn the season round, move peak_day by half a period."
        _checks.number("amplitude", self.amplitude, advice=turn)
        checked = {
            "mean": _checks.number("mean", self.mean),
            "amplitude": _checks.number("amplitude", self.amplitude, high=1, advice=advice),
            "period": _checks.number(
                "period", self.period, SHORTEST_CYCLE, advice="It is in days."
            ),
            "peak_day": _checks.number("peak_day", self.peak_day, low=-math.inf),
        }
        vars(self).update(checked)

    def at(self, time: float) -> float:
        """The rate on that day."""
        angle = 2 * math.pi * (time - self.peak_day) / self.period
        return self.mean * (1 + self.amplitude * math.cos(angle))


@_checks.keywords
class Stepwise:
    """A rate from each day on, as in ``Stepwise({0: 0.0, 1825: 0.002})``.

    With `repeat`, the steps begin again after that many days: ``repeat=365`` makes school terms.

    Examples
    --------
    >>> weekdays = Stepwise({0: 0.7, 5: 0.35}, repeat=7)
    >>> weekdays.at(13), weekdays.at(14), round(weekdays.mean, 2)
    (0.35, 0.7, 0.6)
    """

    def __init__(self, steps: Mapping[float, float], repeat: float | None = None) -> None:
        if not hasattr(steps, "items"):
            raise TypeError(
                f"Stepwise takes the rate from each day on, but got {_checks.brief(steps)}. "
                "Try st.Stepwise({0: 0.5, 30: 0.2})."
            )
        given = {_checks.number("A step's day", day): rate for day, rate in steps.items()}
        if 0 not in given:
            raise ValueError("Stepwise must say what the rate is from day 0. Add 0: to its steps.")
        self._days = tuple(sorted(given))
        self._rates = tuple(
            _checks.number(f"The rate from day {d:g}", given[d]) for d in self._days
        )
        self._repeat = None if repeat is None else _checks.number("repeat", repeat, SHORTEST_CYCLE)
        if self._repeat is not None and self._days[-1] >= self._repeat:
            raise ValueError(
                f"The steps repeat after {self._repeat:g} days, so the one on day "
                f"{self._days[-1]:g} would never come. Leave it out, or pass a longer repeat."
            )

    @property
    def steps(self) -> dict[float, float]:
        """The rate from each day on."""
        return dict(zip(self._days, self._rates, strict=True))

    @property
    def repeat(self) -> float | None:
        """The days after which the steps begin again, if they do."""
        return self._repeat

    @property
    def mean(self) -> float:
        """The mean in the long run. Steps that do not repeat give their last rate."""
        if self._repeat is None:
            return self._rates[-1]
        steps = zip(self._days, [*self._days[1:], self._repeat], self._rates, strict=True)
        return sum((end - start) * rate for start, end, rate in steps) / self._repeat

    def at(self, time: float) -> float:
        """The rate on that day."""
        return self._rates[self._step_at(time)[1]]

    def _next_change(self, time: float) -> float:
        begun, step = self._step_at(time)
        again = math.inf if self._repeat is None else next_beat(0, self._repeat, time)
        return min(begun + self._days[step + 1], again) if step + 1 < len(self._days) else again

    def _step_at(self, time: float) -> tuple[float, int]:
        """When the steps last began, and which is in force."""
        begun = 0.0 if self._repeat is None else beats(0, self._repeat, time) * self._repeat
        return begun, max(0, bisect_right(self._days, time, key=lambda day: begun + day) - 1)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Stepwise) and vars(self) == vars(other)

    def __hash__(self) -> int:
        return hash(tuple(vars(self).values()))

    def __repr__(self) -> str:
        return f"Stepwise({self.steps}{f', repeat={self._repeat}' if self._repeat else ''})"


def beats(first: float, every: float, time: float) -> int:
    """The largest k for which first + k * every, just as it rounds, is no later than `time`."""
    near = round((time - first) / every)
    return near if first + near * every <= time else near - 1


def next_beat(first: float, every: float, time: float) -> float:
    return first + max(0, beats(first, every, time) + 1) * every


def repeats(rate: Any) -> bool:
    """Whether the rate goes round a cycle, so that R0 takes it at its mean."""
    return isinstance(rate, Seasonal) or (isinstance(rate, Stepwise) and rate.repeat is not None)


def scaled(rate: Any, factor: float) -> Any:
    """A rate of any kind times a number, with its season, its steps or its groups kept."""
    if isinstance(rate, Seasonal):
        return replace(rate, mean=rate.mean * factor)
    if isinstance(rate, Stepwise):
        return Stepwise(scaled(rate.steps, factor), rate.repeat)
    if isinstance(rate, dict):
        return {key: scaled(each, factor) for key, each in rate.items()}
    return rate * factor
