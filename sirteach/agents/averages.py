"""Figures that sum up many runs, each with its standard error."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from sirteach._arrays import Floats

RESAMPLES = 200
CLEAR_FALL = 6  # standard errors: a level curve's highest wobble, and then a low one at the end


class Estimate(NamedTuple):
    """A figure from many runs. One run gives no standard error."""

    mean: float
    standard_error: float | None

    @classmethod
    def of(cls, values: ArrayLike) -> "Estimate":
        sample = np.asarray(values, dtype=float)
        error = float(sample.std(ddof=1) / np.sqrt(len(sample))) if len(sample) > 1 else None
        return cls(float(sample.mean()), error)

    def __format__(self, spec: str) -> str:
        """Never "± 0.0", which would claim a precision that no set of runs has."""
        if not self.standard_error:
            return format(self.mean, spec)
        error = format(self.standard_error, spec)
        return (
            f"{self.mean:{spec}} ± {error if error.strip('0.') else f'{self.standard_error:.1g}'}"
        )


def peak_of_mean(
    times: Floats, curves: Floats, expected: bool = False
) -> tuple[Estimate, Estimate | None]:
    """The height and the day of the top of the mean curve. `curves` has a row for each run.

    Each run's own top includes its luckiest moment, so the mean of the tops lies above the ODE's
    even when the two agree. The top of the mean has far less of that bias, and resampling the runs
    (the bootstrap) measures what is left, along with the standard errors.

    A mean that has not clearly fallen by the end has no peak. It gives its last height and no day.
    Where a peak is `expected`, a small fall is enough.
    """
    mean, runs = curves.mean(axis=0), len(curves)
    top = int(mean.argmax())
    last = Estimate.of(curves[:, -1])
    wobble = max(last.standard_error or 0, np.sqrt(last.mean / runs))
    doubt = (1 if expected else CLEAR_FALL) * wobble
    if top and mean[top] - last.mean <= min(doubt, mean[top] / 2):
        return last, None
    if runs == 1:
        return Estimate(float(mean[top]), None), Estimate(float(times[top]), None)
    rng = np.random.default_rng(0)
    shares = np.full(runs, 1 / runs)
    means = np.array([rng.multinomial(runs, shares) @ curves / runs for _ in range(RESAMPLES)])
    tops, days = means.max(axis=1), times[means.argmax(axis=1)]
    bias = (tops - means[:, top]).mean()
    # The true top can be anywhere between two samples, unless the curve only falls.
    spacing = np.gradient(times)[top] if days.any() else 0.0
    # No correction can take the top below where every run began.
    height = max(mean[top] - bias, curves[:, 0].min())
    widen = runs / (runs - 1)  # a resample varies less than the runs do, which shows with few
    return (
        Estimate(float(height), float(np.sqrt(widen * tops.var()))),
        Estimate(float(times[top]), float(np.sqrt(widen * days.var() + spacing**2 / 12))),
    )
