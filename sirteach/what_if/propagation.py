"""Carry the doubt about the rates through the ODE, to the curve and its figures."""

import math
from collections.abc import Iterable, Mapping
from functools import partial
from itertools import islice, product
from typing import Any

import numpy as np

from sirteach import _checks
from sirteach.model.scenario import Scenario, check_scenario
from sirteach.what_if.box_search import MAX_STORED_VALUES, BoxSearch, grid_size
from sirteach.what_if.solves import Solves
from sirteach.what_if.uncertain_rates import box_at, kind_of, sample
from sirteach.what_if.uncertainty_result import Edges, Uncertainty

MAX_SIDES, MAX_CUTS, MAX_SOLVES = 6, 21, 2**17
INDEPENDENT = (
    "The rates are taken as independent. If they rise and fall together, as fitted rates often do, "
    "the true band may be narrower or wider."
)
# The options that each kind of rate uses, and their defaults.
OPTIONS: dict[str, dict[str, Any]] = {
    "intervals": {"tolerance": 0.001, "budget": 10_000},
    "fuzzy numbers": {"tolerance": 0.001, "budget": 10_000, "cuts": (0, 0.25, 0.5, 0.75, 1)},
    "distributions": {"level": 0.9, "samples": 1_024, "seed": 0},
}


def uncertainty(
    scenario: Scenario,
    *,
    cuts: Iterable[float] | None = None,
    tolerance: float | None = None,
    budget: int | None = None,
    level: float | None = None,
    samples: int | None = None,
    seed: int | None = None,
    progress: bool = True,
    **rates: Any,
) -> Uncertainty:
    """Bands for the ODE's curves, and ranges for R0, the peak and the final size.

    Parameters
    ----------
    **rates
        Any of the scenario's rates, or `r0`. Each is a pair (low, high), a `Fuzzy` number or a
        SciPy distribution. Distributions do not mix with the other two.
    cuts
        For fuzzy numbers: the alpha of each cut. They are 0, 0.25, 0.5, 0.75 and 1 if not given.
    tolerance, budget
        For intervals and fuzzy numbers. The search for a figure's extremes stops when it can
        gain no more than `tolerance` (0.001) of its largest value, or when a cut has taken
        `budget` (10,000) solves. A note says if the budget ran out.
    level, samples, seed
        For distributions: the share of the outcomes inside the band (0.9), the number of solves
        (1,024; a power of two), and the seed of the sample (0).

    Examples
    --------
    >>> town = Scenario(population=10_000, infected=10, beta=0.3, gamma=0.1, days=100)
    >>> uncertainty(town, beta=(0.2, 0.4)).ranges.loc["r0"].tolist()
    [2.0, 4.0]
    """
    kind = kind_of(check_scenario(scenario), rates)
    options = _options(
        kind,
        cuts=cuts,
        tolerance=tolerance,
        budget=budget,
        level=level,
        samples=samples,
        seed=_checks.seed(seed),
    )
    method = _by_sampling if kind == "distributions" else _by_searching
    find = partial(method, rates=rates, **options)
    return Uncertainty(Solves(scenario, list(rates), progress), find)


def _options(kind: str, **named: Any) -> dict[str, Any]:
    given = {name: value for name, value in named.items() if value is not None}
    for name, value in given.items():
        if name not in OPTIONS[kind]:
            users = " and ".join(each for each in OPTIONS if name in OPTIONS[each])
            raise ValueError(
                f"{name}={_checks.brief(value)} is for {users}, and these rates are {kind}. Leave "
                "it out."
            )
    return OPTIONS[kind] | given


def _by_searching(
    solves: Solves, rates: Mapping[str, Any], tolerance: float, budget: int, cuts: Any = None
) -> Edges:
    tolerance = _checks.number("tolerance", tolerance, 1e-6, 0.1, "Try tolerance=0.001.")
    alphas = [0.0] if cuts is None else _check_cuts(cuts)
    widest = box_at(alphas[0], rates)
    budget = _check_budget(budget, sides=sum(bool(low < high) for low, high in widest))
    solves.check(product(*widest))
    # The narrowest cut goes first. What it reaches, the wider ones reach too, so the cuts nest.
    known = solves.measure(box_at(1, rates).mean(axis=1))[None]
    edges, unfinished = {}, []
    for alpha in reversed(alphas):
        search = BoxSearch(solves.measure, box_at(alpha, rates), known)
        if not search.refine(tolerance * solves.sizes(search.extremes[1]), budget):
            unfinished.append(f"{alpha:g}")
        edges[alpha] = known = search.extremes
    where = "" if cuts is None else f" at alpha = {', '.join(reversed(unfinished))}"
    ran_out = (
        f"The search used up its budget of {budget:,} solves{where}, so the true ranges and bands "
        "may be wider than these. Pass a larger budget=, or a larger tolerance=."
    )
    return Edges(
        values=np.array([edges[alpha] for alpha in alphas]),
        columns=("low", "high"),
        alphas=None if cuts is None else alphas,
        meaning="lowest to highest" + " in each alpha-cut" * (cuts is not None),
        notes=[ran_out] * bool(unfinished),
    )


def _check_cuts(cuts: Any) -> list[float]:
    listed = list(islice(cuts, MAX_CUTS + 1)) if np.iterable(cuts) else []
    if not 1 <= len(listed) <= MAX_CUTS:
        raise ValueError(
            f"cuts must be a list of 1 to {MAX_CUTS} values of alpha, but is "
            f"{_checks.brief(cuts)}. Try cuts=[0, 0.5, 1]."
        )
    advice = "Each is an alpha from 0 to 1: try cuts=[0, 0.5, 1]."
    return sorted({_checks.number("cuts", alpha, 0, 1, advice) for alpha in listed})


def _check_budget(budget: int, sides: int) -> int:
    if sides > MAX_SIDES:
        raise ValueError(
            f"{sides} rates are uncertain, and the limit for a search is {MAX_SIDES}. Fix some, or "
            "give them all as distributions, such as scipy.stats.uniform(low, high - low)."
        )
    advice = f"The starting grid alone takes {grid_size(sides):,} solves. Try budget=20_000."
    return _checks.whole("budget", budget, grid_size(sides), MAX_SOLVES, advice)


def _by_sampling(
    solves: Solves, rates: Mapping[str, Any], level: float, samples: int, seed: int
) -> Edges:
    level, samples = _checks.share("level", level), _check_samples(samples, solves.length)
    if not 0 < level <= 1 - 2 / samples:
        raise ValueError(
            f"level is {level:g}, but must be above 0, and leave one of the {samples:,} samples "
            "outside the band at each end. Try level=0.9, or more samples=."
        )
    drawn = sample(rates, samples, seed)
    solves.check(drawn)
    figures = np.fromiter(map(solves.measure, drawn), (float, solves.length), samples)
    # Each quantile is a sampled value, since a day cannot be averaged with "no peak".
    chances = [(1 - level) / 2, 0.5, (1 + level) / 2]
    values = np.quantile(figures, chances, axis=0, method="inverted_cdf", overwrite_input=True)
    return Edges(
        values=values[None],
        columns=("low", "median", "high"),
        alphas=None,
        meaning=f"median and middle {100 * level:g}%",
        notes=[INDEPENDENT] * (len(rates) > 1),
    )


def _check_samples(samples: int, length: int) -> int:
    most = min(MAX_SOLVES, 2 ** int(math.log2(MAX_STORED_VALUES / length)))
    advice = f"Pass samples= from 16 to {most:,}. With fewer days, more may fit in memory."
    samples = _checks.whole("samples", samples, 16, most, advice)
    if samples.bit_count() != 1:
        raise ValueError(
            f"samples is {samples:,}, but Sobol's points are spread evenly only in powers of two. "
            f"Try samples={2 ** samples.bit_length()}."
        )
    return samples
