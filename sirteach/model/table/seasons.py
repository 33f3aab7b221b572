"""Any smooth formula of `Seasonal` rates, as its mean times a sum of cosines.

The solvers and the compiled town then need to know only cosines, and the sum of their sizes is a
ceiling on the rate, which the towns need in order to be exact.
"""

import math
from collections.abc import Iterable
from fractions import Fraction
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from sirteach.model.changing_rates import Seasonal, Stepwise
from sirteach.model.table.formulas import Formula, evaluate

# The points along each cycle, by the number of different periods in the formula.
SAMPLES = {1: 1024, 2: 128, 3: 32}
NEGLIGIBLE, MAX_WAVES, MOST_SPELLS = 1e-13, 200, 20_000
ROUNDING = 1e-15  # as in 1 - 0.9 - 0.1


class Season(NamedTuple):
    """1 + the sum of size cos(speed t - phase), over the waves."""

    waves: tuple[tuple[float, float, float], ...]

    def __call__(self, time: float) -> float:
        factor = 1.0
        for size, speed, phase in self.waves:
            factor += size * math.cos(speed * time - phase)
        return factor if factor > 0 else 0.0

    @property
    def ceiling(self) -> float:
        return 1 + sum(size for size, _, _ in self.waves)

    def integral(self, start: float, end: float) -> float:
        middle, half = (start + end) / 2, (end - start) / 2
        means = (a * math.cos(w * middle - p) * np.sinc(w * half / np.pi) for a, w, p in self.waves)
        return float((end - start) * (1 + sum(means)))


@lru_cache(maxsize=4096)
def mean_and_season(
    rate: Formula, given: tuple[tuple[str, Any], ...]
) -> tuple[float, Season | None]:
    """`given` has a number or a `Seasonal` for each name in the formula."""
    periods = sorted({value.period for _, value in given if isinstance(value, Seasonal)})
    if len(periods) not in (0, *SAMPLES):
        raise ValueError(f"The rate {rate} mixes over {max(SAMPLES)} periods. Make some the same.")
    count = SAMPLES.get(len(periods), 1)
    angles = np.meshgrid(*[np.arange(count) * 2 * np.pi / count] * len(periods))
    values = dict(given)
    for name, each in given:
        if isinstance(each, Seasonal):
            angle = angles[periods.index(each.period)] - 2 * np.pi * each.peak_day / each.period
            values[name] = each.mean * (1 + each.amplitude * np.cos(angle))
    samples = np.asarray(evaluate(rate, values))
    if not (np.isfinite(samples).all() and samples.min() >= -ROUNDING):
        raise ValueError(
            f"The rate {rate} comes to {samples.min() if samples.min() < 0 else samples.max():.4g}"
            f"{' in part of the season' * bool(periods)}, with "
            f"{', '.join(f'{name}={value}' for name, value in given)}. A rate must be a finite "
            "number, and not negative. Change those values. A share goes from 0 to 1."
        )
    mean = max(0.0, float(samples.mean()))
    if not (periods and mean):
        return mean, None
    waves = _waves(rate, samples / mean, periods)
    return mean, Season(waves) if waves else None


@lru_cache(maxsize=4096)
def mean_over_cycle(rate: Formula, given: tuple[tuple[str, Any], ...]) -> float:
    """The mean of a formula whose names repeat. It is not the formula of their means."""
    steps = [value for _, value in given if isinstance(value, Stepwise)]
    lengths = [v.period for _, v in given if isinstance(v, Seasonal)] + [s.repeat for s in steps]
    days, start, total = common_cycle(lengths), 0.0, 0.0
    for _ in range(MOST_SPELLS):  # cycles that seldom fall into step get a mean over a long time
        end = min([days, *(each._next_change(start) for each in steps)])
        now = tuple((n, v.at(start) if isinstance(v, Stepwise) else v) for n, v in given)
        mean, season = mean_and_season(rate, now)
        total += mean * (season.integral(start, end) if season else end - start)
        if (start := end) == days:
            break
    return total / start


def common_cycle(lengths: Iterable[Any]) -> float:
    """The shortest time that is a whole number of each of these."""
    parts = [Fraction(each).limit_denominator(1000) for each in lengths]
    return math.lcm(*(p.numerator for p in parts)) / math.gcd(*(p.denominator for p in parts))


def _waves(rate: Formula, samples: Any, periods: list[float]) -> tuple[Any, ...]:
    """The Fourier series, with each frequency and its mirror image taken as one cosine."""
    count = len(samples)
    parts = np.fft.fftn(samples) / samples.size
    turns = np.meshgrid(*[np.fft.fftfreq(count, 1 / count)] * len(periods))
    found = np.abs(parts) > NEGLIGIBLE
    turns_found = np.column_stack([each[found] for each in turns])
    if found.sum() > 2 * MAX_WAVES or np.abs(turns_found).max() > 0.4 * count:
        raise ValueError(
            f"The rate {rate} has a corner or a spike in its season, and the towns can follow only "
            "a smooth one exactly. Pass a smaller amplitude, or use st.Stepwise(..., repeat=365)."
        )
    return tuple(
        (
            2 * abs(part),
            float(2 * np.pi * (turn / periods).sum()),
            -math.atan2(part.imag, part.real),
        )
        for part, turn in zip(parts[found].tolist(), turns_found, strict=True)
        if tuple(turn) > (0,) * len(periods)
    )
