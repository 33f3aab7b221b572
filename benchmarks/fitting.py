"""Time a point fit beside `curve_fit`, or measure how often the intervals cover the truth.

python benchmarks/fitting.py
python benchmarks/fitting.py --coverage
"""

import argparse
import sys
import warnings
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from measure import median_seconds, report
from scipy.integrate import odeint
from scipy.optimize import curve_fit

import sirteach as st
from sirteach._display import text_table
from sirteach.data.cases import Cases

REFERENCE = st.Scenario(population=100_000, infected=700, beta=0.7, gamma=0.05, days=120)
AHEAD = 7

Noise = Callable[[Any, np.random.Generator], Any]
NOISES: dict[str, Noise] = {
    "Poisson": lambda counts, rng: rng.poisson(counts),
    "10%": lambda counts, rng: np.round(counts * rng.lognormal(-0.005, 0.1, len(counts))),
    "30%": lambda counts, rng: rng.poisson(counts * rng.gamma(11, 1 / 11, len(counts))),
}


class Setting(NamedTuple):
    """`series` is "active", "confirmed" (noise on each day's new cases) or "total" (on the sum)."""

    population: int
    infected: int
    r0: float
    days: int
    series: str
    noise: str
    lockdown: int | None = None  # the day from which contacts are cut, and a change point


SETTINGS = [
    Setting(500, 1, 3.0, 80, "active", "Poisson"),
    Setting(1_000, 10, 2.5, 100, "active", "Poisson"),
    Setting(10_000, 10, 2.5, 120, "active", "10%"),
    Setting(10_000, 20, 1.5, 200, "active", "Poisson"),
    Setting(10_000, 10, 2.5, 55, "active", "30%"),
    Setting(100_000, 700, 14.0, 60, "active", "10%"),
    Setting(10_000, 20, 3.0, 100, "active", "10%", lockdown=25),
    Setting(500, 1, 3.0, 80, "confirmed", "Poisson"),
    Setting(1_000, 10, 2.5, 100, "confirmed", "10%"),
    Setting(10_000, 10, 2.5, 120, "confirmed", "Poisson"),
    Setting(10_000, 10, 2.5, 120, "total", "10%"),
    Setting(100_000, 50, 2.0, 150, "confirmed", "30%"),
    Setting(100_000, 700, 14.0, 60, "confirmed", "Poisson"),
    Setting(100_000, 20, 2.5, 25, "active", "Poisson"),
]


def reported_counts(run: st.Trajectory, series: str, noise: str, rng: np.random.Generator) -> Any:
    if series == "confirmed":
        return np.cumsum(NOISES[noise](np.diff(run.ever_infected, prepend=0), rng))
    return NOISES[noise](run.I if series == "active" else run.ever_infected, rng)


def as_cases(counts: Any, series: str) -> Cases:
    return Cases(pd.DataFrame({"active" if series == "active" else "confirmed": counts}))


def peer_fit(counts: Any, town: int, series: str, start: Any) -> tuple[Any, Any]:
    """What a student would write: the same three parameters, and SciPy's default tolerances."""

    def slope(state: Any, _time: float, beta: float, gamma: float) -> list[float]:
        susceptible, infected = state
        new = beta * susceptible * infected / town
        return [-new, new - gamma * infected]

    def model(days: Any, beta: float, gamma: float, infected: float) -> Any:
        states = odeint(slope, [town - infected, infected], days, args=(beta, gamma))
        return states[:, 1] if series == "active" else town - states[:, 0]

    best, spread = curve_fit(model, np.arange(len(counts), dtype=float), counts, p0=start)
    return best, spread


def speed() -> bool:
    met, rng = True, np.random.default_rng(1)
    slower = st.Scenario(population=10_000, infected=10, beta=0.3, gamma=0.1, days=120)
    for name, scenario, series in [
        ("reference town, active", REFERENCE, "active"),
        ("R0 = 3, active", slower, "active"),
        ("R0 = 3 from one case, active", slower.replace(infected=1), "active"),
        ("R0 = 3, confirmed", slower, "confirmed"),
    ]:
        counts = reported_counts(st.solve(scenario), series, "Poisson", rng).astype(float)
        cases, town = as_cases(counts, series), scenario.population
        # The peer is told the answer to within 10%; st.fit has to find its own first guess.
        start = [1.1 * scenario.beta, 0.9 * scenario.gamma, scenario.infected]
        jobs: dict[str, Callable[[], Any]] = {
            "ours": partial(st.fit, cases, town),
            "peer": partial(peer_fit, counts, town, series, start),
        }
        # day_zero rules out the start from exactly one case, which the peer does not try.
        ours, (beta, gamma, _) = st.fit(cases, town, day_zero=0), jobs["peer"]()[0]
        seconds = median_seconds(jobs, repeats=101)
        print(
            f"{name}: st.fit {1e3 * seconds['ours']:.1f} ms (R0 {ours.r0:.5f}), "
            f"curve_fit {1e3 * seconds['peer']:.1f} ms (R0 {beta / gamma:.5f})"
        )
        met &= report("  gap between the R0s", abs(ours.r0 * gamma / beta - 1), at_most=1e-4)
        met &= report("  time over curve_fit's", seconds["ours"] / seconds["peer"], at_most=1)
    return met


def major_outbreak(setting: Setting, rng: np.random.Generator) -> st.Trajectory:
    town, infected, r0, days, _, _, lockdown = setting
    scenario = st.Scenario(population=town, infected=infected, r0=r0, gamma=0.1, days=days + AHEAD)
    if lockdown:
        scenario = scenario.replace(interventions=[st.Lockdown(lockdown, scenario.days, 0.4)])
    while True:
        run = st.simulate(scenario, seed=int(rng.integers(2**31)))
        if run.final_size >= 5 * infected + 20:
            return run


def naive_covers(setting: Setting, counts: Any) -> float:
    """Whether curve_fit's own interval covers R0, when it is started at the true values."""
    if setting.lockdown:
        return np.nan  # the peer has no change points
    start = [setting.r0 / 10, 0.1, setting.infected]
    try:
        (beta, gamma, _), spread = peer_fit(counts, setting.population, setting.series, start)
    except RuntimeError:  # it gave up, and so gave no interval
        return False
    slopes = np.array([1 / gamma, -beta / gamma**2, 0])
    return bool(abs(beta / gamma - setting.r0) <= 1.96 * np.sqrt(slopes @ spread @ slopes))


def trial(setting: Setting, rng: np.random.Generator) -> list[float]:
    """One outbreak that took off, fitted to all but its last week."""
    counts = reported_counts(major_outbreak(setting, rng), setting.series, setting.noise, rng)
    known, changes = counts[:-AHEAD], [setting.lockdown] if setting.lockdown else []
    fit = st.fit(as_cases(known, setting.series), setting.population, change_points=changes)
    (low, high), band = fit.intervals["r0"], fit.forecast(AHEAD).iloc[-1]
    return [
        low <= setting.r0 <= high,
        naive_covers(setting, known),
        band.low <= counts[-1] <= band.high,
        bool(fit.warnings),
        high == np.inf,
        (high - low) / setting.r0,
    ]


def coverage(trials: int, seed: int) -> bool:
    rows, worst = [], 1.0
    for number, setting in enumerate(SETTINGS):
        rng = np.random.default_rng([seed, number])
        results = np.array([trial(setting, rng) for _ in range(trials)])
        shares, width = results[:, :-1].mean(axis=0), np.median(results[:, -1])
        worst = min(worst, shares[0])
        shown = ["-" if np.isnan(share) else f"{share:.1%}" for share in shares]
        rows.append([*(each or "-" for each in setting), *shown, f"{width:.0%}"])
        print(*rows[-1], file=sys.stderr, flush=True)
    found = ["R0 covered", "by curve_fit", "in band", "warned", "no upper end", "width"]
    print(text_table(rows, [*Setting._fields, *found]))
    return report("lowest coverage of R0", worst, at_least=0.9)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--coverage", action="store_true", help="takes about ten minutes")
    parser.add_argument("--trials", type=int, default=200)
    parser.add_argument("--seed", type=int, default=1927)
    args = parser.parse_args()
    warnings.simplefilter("ignore")
    sys.exit(0 if (coverage(args.trials, args.seed) if args.coverage else speed()) else 1)
