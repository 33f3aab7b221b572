"""A least-squares problem: the counts, the town, and which parameters are free.

Parameters travel as one array of logarithms: the first cases, gamma, then each spell's beta.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from sirteach._arrays import Floats
from sirteach.fitting.sensitivities import Curve, solve_curve

INFECTED, GAMMA, BETA = 0, 1, 2
SLOWEST, FASTEST = 1e-5, 50.0  # rates a day, between which the search stays
FEWEST_INFECTED = 1e-12


class Prediction(NamedTuple):
    """The model's counts, with a column of derivatives for each parameter."""

    counts: Floats
    jacobian: Floats
    curve: Curve


@dataclass(frozen=True, eq=False)
class Problem:
    """What is to be fitted. Times are days since the first row of the cases."""

    times: Floats
    counts: Floats
    cumulative: bool
    population: int
    origin: float  # the time at which the model starts
    changes: tuple[float, ...]  # the times at which beta changes
    past: float | None  # cases that were over by the origin; None where the counts do not say
    removed: float | None  # everyone immune at the origin, if the user said; else the past cases
    # The values held fixed; None for those to be fitted.
    infected: float | None
    gamma: float | None
    betas: tuple[float | None, ...]
    r0: float | None

    @cached_property
    def free(self) -> list[int]:
        """The places of the parameters to be fitted."""
        first_beta = self.betas[0] if self.r0 is None else self.r0
        held = [self.infected, self.gamma, first_beta, *self.betas[1:]]
        return [place for place, value in enumerate(held) if value is None]

    @cached_property
    def directions(self) -> Floats:
        """A column for each free parameter: how all the parameters move with it."""
        directions = np.eye(BETA + len(self.betas))
        if self.r0 is not None:
            directions[BETA, GAMMA] = 1
        return directions[:, self.free]

    @property
    def must_tell_rates_apart(self) -> bool:
        """Whether nothing that is held fixed settles gamma."""
        return len(set(self.free) - {INFECTED}) == 1 + len(self.betas)

    @cached_property
    def bounds(self) -> tuple[Floats, Floats]:
        """The least and the most that each free parameter may be."""
        room = self.population - (self.removed or self.past or 0)
        low = np.log([FEWEST_INFECTED] + [SLOWEST] * (1 + len(self.betas)))
        high = np.log([room] + [FASTEST] * (1 + len(self.betas)))
        if self.r0 is not None:
            high[GAMMA] -= max(0, math.log(self.r0))
        return low[self.free], high[self.free]

    def complete(self, free_values: Floats) -> Floats:
        """All the parameters, given the free ones."""
        return np.asarray(self._held + self.directions @ free_values)

    def start(self, infected: float) -> tuple[float, float]:
        """The past cases and all the removed, at the origin."""
        past = self.past
        if past is None:  # of the first total, those who are not ill must be past cases
            past = max(0.0, self.counts[0] - infected) if self.cumulative else 0.0
        return past, past if self.removed is None else self.removed

    def predict(self, parameters: Floats, times: Floats | None = None) -> Prediction:
        """The model at these times, or at those of the counts."""
        values, town = np.exp(parameters), self.population
        infected, gamma = float(values[INFECTED]), float(values[GAMMA])
        past, removed = self.start(infected)
        susceptible = max(town - infected - removed, 1e-6)
        starts, times = (self.origin, *self.changes), self.times if times is None else times
        fall = min(1.0, (np.ptp(self.counts) + 1) / town) if self.cumulative else 1.0
        curve = solve_curve(
            susceptible / town, infected / town, gamma, values[BETA:], starts, times, fall
        )

        # One more first case is one less past case if those are inferred, else one less in S.
        from_past = self.past is None and past > 0
        from_susceptible = not (from_past and self.removed is None)
        slopes = curve.slopes[:, 0 if self.cumulative else 1]
        jacobian = slopes[:, 1:].copy()
        jacobian[:, INFECTED] -= slopes[:, 0] * from_susceptible * infected / susceptible
        if not self.cumulative:
            return Prediction(town * curve.i, town * curve.i[:, None] * jacobian, curve)
        jacobian *= -town * curve.s[:, None]
        jacobian[:, INFECTED] -= infected * (from_past and from_susceptible)
        return Prediction(past + infected + (susceptible - town * curve.s), jacobian, curve)

    @cached_property
    def _held(self) -> Floats:
        values = [self.infected, self.gamma, *self.betas]
        if self.r0 is not None:
            values[BETA] = self.r0 * (self.gamma or 1)
        # A rate held at zero has no logarithm, but 1e-200 a day is zero to any count.
        return np.log([1.0 if value is None else max(value, 1e-200) for value in values])
