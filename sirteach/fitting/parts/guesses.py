"""First guesses, for which no ODE is solved.

Given gamma, the counts themselves give S and I, and all cases so far are the integral of
beta S I / N, which is linear in the betas. Any other disease spreads much like the SIR that has the
same time from one case to the next, so it borrows that one's growth rate and first cases.
"""

import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from sirteach._arrays import Floats
from sirteach.fitting.parts import likelihood
from sirteach.fitting.parts.generation import Generation
from sirteach.fitting.problem import INFECTED, LEAD, LEAD_UNIT, RATES, REPORTED, UNDER_WAY, Problem
from sirteach.fitting.sensitivities import Unsolvable
from sirteach.model.table.formulas import names_in

TRIAL_RATES = np.geomspace(0.004, 4, 31)  # for the rates at which an illness runs its course
OTHER_RATE, LIFE_RATE = 0.01, 1e-4  # for the likes of waning, and for births and deaths
TRIAL_GROWTH = 0.05
TRIAL_R0S = (1.5, 2.5, 5, 12)


class LikeSir(NamedTuple):
    """For each trial rate, the SIR that suits the counts best."""

    misfits: Floats
    log_infected: Floats
    growth: Floats  # a column for each spell: beta - gamma
    share: float


class Guesses:
    """Guesses at all the parameters. `best` is quick, and usually in the right valley."""

    def __init__(self, problem: Problem) -> None:
        self._problem, model = problem, problem.model
        self._usual = np.where(np.isnan(problem.held), math.log(OTHER_RATE), problem.held)
        self._contact, self._illness = self._sort_rates()
        self._trials = TRIAL_RATES if self._illness else TRIAL_RATES[:1]
        ends = self._trials[:: 30 if len(model.rows) <= 2 else 10]
        known = np.log([self._pace(rate) for rate in ends]).T
        self._gammas, self._widths, self._branches = (
            np.exp(np.interp(np.log(self._trials), np.log(ends), each)) for each in known
        )
        lasting = (True,) if model.has_final_size else (True, False)
        # Those whom the user calls removed may be the past cases, or else the vaccinated.
        is_unclear = problem.removed and problem.past is None and model.counted.arrows
        pasts = {0, problem.series.seen} if is_unclear else {problem.past or 0}
        self._has_long_lead = LEAD in problem.free and problem.first_share > UNDER_WAY / 10
        # These have a second valley, and its curve looks almost as good.
        self.are_rough = bool(
            (problem.begins_late and problem.past is None and model.counted.arrows)
            or self._has_long_lead
            or (self._illness and (REPORTED in problem.free or self._branches.min() < 0.99))
        )
        self._found = [
            self._like_sir(*each) for each in itertools.product(self._shares(), lasting, pasts)
        ]
        self._found.sort(key=lambda each: each.misfits.min())

    def best(self) -> Floats:
        return self._parameters(self._found[0], int(self._found[0].misfits.argmin()))

    def others(self, found: Floats) -> Iterator[Floats]:
        """Guesses in other valleys than that of the parameters `found`."""
        for row in range(len(self._trials))[2::7]:
            yield self._parameters(min(self._found, key=lambda each: each.misfits[row]), row)
        for each in self._found[1:5]:
            yield self._parameters(each, int(each.misfits.argmin()))
        if self._has_long_lead:
            yield from sorted(self._past_the_start(), key=self._misfit)[:4]
        # From a curve that neither grows nor falls, the optimiser can always see the counts.
        level, series = (
            self._growing(found, np.zeros(1 + len(self._problem.changes))),
            self._problem.series,
        )
        level[INFECTED] = math.log(series.counts.mean() / (10 if series.is_total else 1))
        level[INFECTED] -= level[REPORTED]
        yield level

    def _past_the_start(self) -> Iterator[Floats]:
        """Counts that begin late show no early growth, so some usual outbreaks are tried."""
        problem = self._problem
        rows = range(len(self._trials))[10:25:4] or [0]
        for row, r0 in itertools.product(rows, TRIAL_R0S):
            growth = max(self._gammas[row] * (r0 - 1), 0.01)
            parameters = self._with_rate(self._trials[row])
            parameters = self._growing(parameters, np.full(1 + len(problem.changes), growth))
            peak = math.log(problem.model.population) / growth / LEAD_UNIT
            leads = np.outer(peak * np.linspace(0.6, 1.8, 13), np.eye(len(parameters))[LEAD])
            parameters[LEAD] = 0
            yield min(parameters + leads, key=self._misfit)

    def _misfit(self, parameters: Floats) -> float:
        try:
            curve = self._problem.predict(parameters).counts
        except Unsolvable:
            return math.inf
        return float(np.sum(likelihood.misses(self._problem, curve)[0] ** 2))

    def _sort_rates(self) -> tuple[list[int], list[int]]:
        """The free rates of contact, and those of the illness. The rest get a usual value."""
        problem, carriers = self._problem, self._problem.model.disease.carriers
        kinds: list[set[str]] = [set(), set(), set(), set()]
        contact, illness, other, life = kinds
        for row in problem.model.rows:
            kind = (
                illness if row.source in carriers else other if row.source and row.target else life
            )
            (contact if row.source and row.by else kind).update(names_in(row.formula))
        free = set(problem.free)
        self._usual[[*free & {*problem.places(life)}]] = math.log(LIFE_RATE)
        self._usual[[*free & {*problem.shares}]] = math.log(0.5)
        free -= set(problem.shares)
        contacts = problem.betas or sorted(free & {*problem.places(contact - illness)})
        return contacts, sorted(free & {*problem.places(illness - other - life)} - {*contacts})

    def _with_rate(self, rate: float) -> Floats:
        parameters = self._usual.copy()
        parameters[self._illness], parameters[self._contact] = math.log(rate), 0
        return parameters

    def _generation(self, parameters: Floats) -> Generation:
        return self._problem.model.generation(self._problem.values(parameters))

    def _pace(self, rate: float) -> tuple[float, float, float]:
        """The gamma of the SIR that is like this disease, its ill for each one counted here, and
        the share of the cases that take a counted flow.
        """
        model = self._problem.model
        found = self._generation(self._with_rate(rate))
        still, growing = 1 / found.discounted(0), 1 / found.discounted(TRIAL_GROWTH)
        gamma = min(max(TRIAL_GROWTH * still / max(growing - still, 1e-300), 1e-9), 1e3)
        days = np.linalg.inv(found.outflow + 1e-12 * np.eye(len(found.names)))
        stays = dict(zip(found.names, days[:, found.new_cases.sum(axis=1).argmax()], strict=True))
        days_ill = sum(stays.get(name, 0) for name in model.counted.compartments)
        values = self._problem.spells(self._with_rate(rate), self._problem.origin)[0].values
        rates = zip(model.rows, model.row_rates(values)[0], strict=True)
        taken = sum(
            each * stays.get(row.source, math.inf) for row, each in rates if row in model.taken
        )
        width = min(max(1 / (gamma * days_ill), 1), 100) if days_ill else 1
        return gamma, width, min(taken or 1, 1)

    def _growing(self, parameters: Floats, growth: Floats) -> Floats:
        """These parameters with the rates of contact that give this growth in each spell."""
        parameters, contact = parameters.copy(), self._contact
        if self._problem.betas:
            parameters[contact] = 0
            found = self._generation(parameters)
            parameters[contact] = [-math.log(found.discounted(each)) for each in growth]
        elif contact:
            for _ in range(6):  # R0 is not in proportion to them, so one step is not enough
                parameters[contact] -= math.log(self._generation(parameters).discounted(growth[0]))
        return parameters

    def _parameters(self, like: LikeSir, row: int) -> Floats:
        problem, growth = self._problem, like.growth[row]
        parameters = self._growing(self._with_rate(self._trials[row]), growth)
        first = like.log_infected[row]
        if problem.model.counted.arrows and not problem.model.counted.already:
            first += math.log(1 + growth[0] / self._gammas[row])  # removals lag behind the cases
        lead = (first - parameters[INFECTED]) / max(growth[0], 0.01) / LEAD_UNIT
        parameters[:RATES] = first, math.log(2), max(lead, 0.05), math.log(like.share)
        return parameters

    def _shares(self) -> list[float]:
        problem = self._problem
        if REPORTED not in problem.free:
            return [math.exp(problem.held[REPORTED])]
        # If everyone caught it, this share of them was counted. With fewer cases it is higher.
        least = min(1.0, problem.series.total / problem.model.population)
        factors = (1.02, 1.1, 1.3, 1.7, 2.5, 4, 10, 30)
        return sorted({1.0, *(min(1.0, least * factor) for factor in factors)})

    def _like_sir(self, share: float, immunity_lasts: bool, past: float) -> LikeSir:
        problem, gammas = self._problem, self._gammas
        times, counts = _as_totals(problem)
        past = past / share if problem.past else min(past / share, problem.removed or 0)
        if problem.series.name == "active":
            ill = counts / share * self._widths[:, None]
            ever = ill + gammas[:, None] * _running_total(_middles(ill) * np.diff(times))
        else:
            found = _ill_and_ever(times, counts / share - past, gammas)
            ill, ever = (each / self._branches[:, None] for each in found)
        gone = (ever if immunity_lasts else ill) + (
            past if problem.removed is None else problem.removed
        )
        left = np.maximum(1 - gone / problem.model.population, 0)

        edges = np.array([times[0], *problem.changes, np.inf])
        spans = np.diff(np.clip(times[:, None], edges[:-1], edges[1:]), axis=0)  # interval by spell
        design = _running_total(_middles(left * ill)[:, :, None] * spans)
        design -= design.mean(axis=1, keepdims=True)
        ever = ever - ever.mean(axis=1, keepdims=True)
        across = design.transpose(0, 2, 1)
        betas = np.linalg.pinv(across @ design, hermitian=True) @ (across @ ever[:, :, None])
        betas = np.clip(betas, 1e-3, 40)
        misfits = ((ever - (design @ betas)[:, :, 0]) ** 2).sum(axis=1) * (
            share * self._branches / self._widths
        ) ** 2

        # Choose the first cases so that the curve passes through the counts where they are largest.
        growth = _running_total(_middles(left) * (spans @ betas)[:, :, 0])
        growth -= gammas[:, None] * (times - times[0])
        weights = ill**2 + 1e-12
        if not problem.model.has_final_size:  # errors in the growth add up over a long plateau
            weights[np.maximum.accumulate(ill, axis=1) > ill.max(axis=1)[:, None] / 2] = 1e-12
            weights[:, 0] = ill[:, 0] ** 2 + 1e-6
        first = (weights * (np.log(ill + 1e-3) - growth)).sum(axis=1) / weights.sum(axis=1)
        rates = betas[:, :, 0] - gammas[:, None]
        return LikeSir(misfits, first - rates[:, 0] * (times[0] - problem.origin), rates, share)


def _as_totals(problem: Problem) -> tuple[Floats, Floats]:
    """Counts for periods are added up, with a gap filled at the rate of the period after it."""
    _, _, times, counts, begins, seen = problem.series
    if begins is None:
        return times, counts
    if begins[0] == -math.inf:
        times, counts, begins, seen = times[1:], counts[1:], begins[1:], counts[0]
    edges = np.append(begins[0], times)
    return edges, seen + np.append(0, np.cumsum(counts * np.diff(edges) / (times - begins)))


def _ill_and_ever(times: Floats, ever: Floats, gammas: Floats) -> tuple[Floats, Floats]:
    """For each gamma, the ill that a running total of cases would then mean."""
    periods = np.outer(np.diff(times), gammas)
    staying, joining = np.exp(-periods), -np.expm1(-periods) / periods * np.diff(ever)[:, None]
    rows = [np.minimum(ever[0], (abs(ever[1] - ever[0]) + 1) / periods[0])]
    for stay, join in zip(staying, joining, strict=True):
        rows.append(rows[-1] * stay + join)
    return np.maximum(np.transpose(rows), 0), np.tile(ever, (len(gammas), 1))


def _middles(rows: Floats) -> Floats:
    return (rows[:, 1:] + rows[:, :-1]) / 2


def _running_total(steps: Floats) -> Floats:
    return np.concatenate([np.zeros_like(steps[:, :1]), steps.cumsum(axis=1)], axis=1)
