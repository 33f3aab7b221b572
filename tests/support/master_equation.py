"""The exact law of a small town's counts, from its reactions. It shares no code with the towns."""

from itertools import pairwise

import numpy as np
from scipy.integrate import solve_ivp
from scipy.sparse import csr_array, dok_array
from scipy.sparse.linalg import expm_multiply
from scipy.stats import chisquare


class MasterEquation:
    """`reactions(counts, level)` yields (source, target, rate), by places in the counts."""

    def __init__(self, start, reactions):
        self.reactions = reactions
        self.states, self.index = [tuple(start)], {tuple(start): 0}
        for state in self.states:  # grows as new states are found
            for after, _ in self._moves(state, 1.0):
                if after not in self.index:
                    self.index[after] = len(self.states)
                    self.states.append(after)
        self.counts = np.array(self.states)

    def _moves(self, state, level):
        for source, target, rate in self.reactions(state, level):
            if rate > 0:
                after = list(state)
                after[source] -= 1
                after[target] += 1
                yield tuple(after), rate

    def _generator(self, level):
        matrix = dok_array((len(self.states),) * 2)
        for column, state in enumerate(self.states):
            for after, rate in self._moves(state, level):
                matrix[self.index[after], column] += rate
                matrix[column, column] -= rate
        return matrix.tocsc()

    def chances(self, days, level=lambda time: 1.0):
        """A row for each day. The contact level may change at any quarter day."""
        times = np.arange(0, days, 0.25)
        generators = {each: self._generator(each) for each in {level(time) for time in times}}
        rows = [np.eye(1, len(self.states))[0]]
        for time in times:
            rows.append(expm_multiply(0.25 * generators[level(time)], rows[-1]))
        return np.array(rows[::4])

    def worst_z(self, chances, runs):
        """The furthest that the runs' mean is from the exact one, in exact standard errors."""
        mean = chances @ self.counts
        variance = np.maximum(chances @ self.counts**2 - mean**2, 0)
        seen = runs.mean.to_frame().to_numpy()
        return (abs(seen - mean) / (np.sqrt(variance / len(runs)) + 1e-9)).max()

    def p_value(self, chances, column, seen):
        """A chi-squared test of one compartment's counts, with the rare ones pooled."""
        expected = np.bincount(self.counts[:, column], chances) * len(seen)
        observed = np.bincount(seen, minlength=len(expected))
        rare = expected < 10
        rare[np.argmin(np.where(rare, np.inf, expected))] = True
        pooled = [np.append(each[~rare], each[rare].sum()) for each in (observed, expected)]
        return chisquare(*pooled).pvalue


class OpenMasterEquation(MasterEquation):
    """For a town that people join and leave, with rates that change.

    A reaction is (source, target, rate(counts), factor(time)), where an end may be None. The town
    is cut off at `most` people, and `chances` checks that this hardly ever matters.
    """

    def __init__(self, start, reactions, most):
        self.listed, self.most = reactions, most
        super().__init__(start, None)

    def _moves(self, state, level, only=None):
        for source, target, rate, _ in self.listed if only is None else [only]:
            after = list(state)
            for place, change in ((source, -1), (target, 1)):
                if place is not None:
                    after[place] += change
            if min(after) >= 0 and sum(after) <= self.most and rate(state) > 0:
                yield tuple(after), rate(state)

    def chances(self, days, changes=()):
        """A row for each day. Rates may jump at `changes`."""
        matrices = []
        for reaction in self.listed:
            moves = [
                (self.index[after], column, rate)
                for column, state in enumerate(self.states)
                for after, rate in self._moves(state, 1.0, reaction)
            ]
            rows, columns, rates = map(list, zip(*moves, strict=True))
            entries = (rates + [-rate for rate in rates], (rows + columns, columns + columns))
            matrices.append(csr_array(entries, shape=(len(self.states),) * 2))
        now = np.eye(1, len(self.states))[0]
        found = [now]
        for start, end in pairwise(sorted({*range(days + 1), *changes})):

            def slope(time, chances, start=start, end=end):
                time = min(max(time, start + 1e-9), end - 1e-9)
                pairs = zip(self.listed, matrices, strict=True)
                return sum(each[3](time) * (matrix @ chances) for each, matrix in pairs)

            now = solve_ivp(slope, (start, end), now, rtol=1e-7, atol=1e-11).y[:, -1]
            found += [now] * (end == int(end))
        is_full = (self.counts.sum(axis=1) == self.most) & (self.most > sum(self.states[0]))
        assert np.array(found)[:, is_full].sum(axis=1).max() < 1e-3
        return np.array(found)

    def worst_z(self, chances, seen):
        """`seen` has the counts by run, day and place."""
        mean = chances @ self.counts
        variance = np.maximum(chances @ self.counts**2 - mean**2, 0)
        return (abs(seen.mean(axis=0) - mean) / (np.sqrt(variance / len(seen)) + 1e-6)).max()
