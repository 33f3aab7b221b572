"""How badly a curve misses the counts: by least squares, or by a likelihood.

A likelihood is written as least squares too. Each count's miss is then the root of its deviance,
which is twice the log likelihood that it loses by not being on the curve.
"""

import math

import numpy as np
from scipy.optimize import minimize_scalar
from scipy.special import gammaln, xlog1py, xlogy

from sirteach._arrays import Floats
from sirteach.fitting.problem import Problem

NOISES = ("poisson", "negative_binomial")
# A stray case after the outbreak is unlikely, but must not be impossible.
BACKGROUND = 1e-4
DISPERSIONS = (0.05, 1e6)  # the largest is Poisson noise, for any count that a town can have


def variances(problem: Problem, curve: Floats) -> Floats:
    """The variance by which each count is weighed. Least squares takes all to be alike."""
    if problem.noise is None:
        return np.ones_like(curve)
    mean = curve + BACKGROUND
    return np.asarray(mean + mean**2 / (problem.dispersion or math.inf))


def misses(problem: Problem, curve: Floats) -> tuple[Floats, Floats]:
    """Each count's miss, and how fast that falls as the curve rises."""
    counts, k = problem.series.counts, problem.dispersion
    if problem.noise is None:
        return counts - curve, np.ones_like(curve)
    mean, spread = curve + BACKGROUND, variances(problem, curve)
    gap = counts - mean
    rest = xlog1py(counts + k, gap / (mean + k)) if k else gap
    root = np.sign(gap) * np.sqrt(2 * np.abs(xlogy(counts, counts / mean) - rest))
    # Close to the curve the deviance loses its digits, and the plain scaled miss is as good.
    close = np.abs(gap) < 1e-4 * mean
    root = np.where(close, gap / np.sqrt(spread), root)
    return root, np.where(close, spread**-0.5, gap / spread / np.where(close, 1, root))


def best_dispersion(counts: Floats, curve: Floats) -> float:
    """The most likely k, where a count's variance is its mean + mean^2 / k."""
    mean = curve + BACKGROUND

    def unlikeliness(log_k: float) -> float:
        k = math.exp(log_k)
        each = gammaln(counts + k) - gammaln(k) - counts * log_k - (counts + k) * np.log1p(mean / k)
        return -float(each.sum())

    return math.exp(minimize_scalar(unlikeliness, bounds=np.log(DISPERSIONS), method="bounded").x)
