"""Formulas from published studies. `st.papers` shows each at work, and where it misleads."""

import math

import numpy as np
from numpy.typing import ArrayLike

from sirteach import _checks
from sirteach._arrays import Floats
from sirteach.data.estimate import inputs

MAX_STEPS = 1_000_000


def r0_from_changes(susceptible: ArrayLike, active: ArrayLike, population: float) -> Floats:
    """R0 = N ln(S2 / S1) / (change in I + change in S), from each count to the next.

    It is exact for the SIR model, however far apart the counts are. The divisor is minus the
    removals, so the result is NaN where nobody was removed, and erratic where few were. Passing
    only a period's first and last counts is steadier than averaging its days.
    """
    S, I = inputs.columns(susceptible=susceptible, active=active)
    N = _checks.number("population", population, np.nanmax([1e-9, *S]), advice="S is a part of it.")
    return _ratio(N * np.diff(_log(S)), np.diff(I) + np.diff(S))


def rho(susceptible: ArrayLike, removed: ArrayLike) -> Floats:
    """Estimate rho = N / R0 at each later count, from S = S[0] exp(-(R - R[0]) / rho).

    S[0] and R[0] are the first counts. The ill grow in number only while S is above rho.
    The result is one shorter than the counts, and NaN until S has moved.
    """
    S, R = inputs.columns(susceptible=susceptible, removed=removed)
    return _ratio(R[0] - R[1:], _log(S[1:]) - _log(S[:1]))


def recurrence(
    *, susceptible: float, removed: float, population: float, rho: float, steps: int
) -> Floats:
    """S[0] and the next `steps` values of S[n+1] = S[0] exp((R[0] - N + S[n]) / rho).

    `susceptible` and `removed` are S[0] and R[0]. This solves the final-size equation by repeated
    substitution, so n counts tries and not days: the limit is the S left when the outbreak ends.
    """
    N = _checks.positive("population", population)
    S0 = _checks.number("susceptible", susceptible, high=N)
    removed = _checks.number("removed", removed, high=N - S0, advice="S + R cannot be more than N.")
    rho = _checks.positive("rho", rho)
    S = [S0]
    for _ in range(_checks.whole("steps", steps, high=MAX_STEPS)):
        S.append(S0 * math.exp((removed - N + S[-1]) / rho))
    return np.array(S)


def k_rule(infected: float, susceptible: float, k: float = 100) -> float:
    """K I / S, which some studies take for beta. It is not a rate, so it cannot be beta.

    It divides people by people, so it has no unit of time, and K is an arbitrary choice.
    It tells how common the disease is on one day; beta tells how fast it spreads, and takes at
    least two days to see. In an outbreak with one fixed beta, K I / S takes almost any value.

    >>> round(k_rule(700, 99_300, k=100), 2), round(k_rule(700, 99_300, k=10), 2)
    (0.7, 0.07)
    """
    I = _checks.number("infected", infected)
    S = _checks.positive("susceptible", susceptible)
    return _checks.positive("k", k) * I / S


def _log(counts: Floats) -> Floats:
    return np.log(np.where(counts > 0, counts, np.nan))


def _ratio(above: Floats, below: Floats) -> Floats:
    return above / np.where(below != 0, below, np.nan)
