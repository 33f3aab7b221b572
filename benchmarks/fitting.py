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
from sirteach.fitting.parts.generation import generation_at

REFERENCE = st.Scenario(population=100_000, infected=700, beta=0.7, gamma=0.05, days=120)
AHEAD, SIGMA = 7, 0.2

Noise = Callable[[Any, np.random.Generator], Any]
NOISES: dict[str, Noise] = {
    "none": lambda counts, _: counts,
    "Poisson": lambda counts, rng: rng.poisson(counts),
    "10%": lambda counts, rng: np.round(counts * rng.lognormal(-0.005, 0.1, len(counts))),
    "30%": lambda counts, rng: rng.poisson(counts * rng.gamma(11, 1 / 11, len(counts))),
}


class Setting(NamedTuple):
    """`series` is one of fit's, with "total" for a running total whose noise is on the sum."""

    population: int
    infected: int
    r0: float
    days: int
    series: str
    noise: str
    lockdown: int | None = None  # the day from which contacts are cut, and a change point
    disease: str = "SIR"
    every: int = 1  # days from one count to the next
    share: float = 1  # of the cases that are reported, or of the removals that are deaths
    given: str = ""  # the arguments that the fit is told the truth about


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
    Setting(10_000, 10, 2.5, 180, "active", "10%", disease="SEIR", given="sigma"),
    Setting(10_000, 10, 2.5, 180, "confirmed", "Poisson", disease="SEIR", given="sigma gamma"),
    Setting(10_000, 10, 2.5, 180, "new", "30%", disease="SEIR", given="sigma"),
    Setting(10**6, 1, 2.0, 150, "confirmed", "none", disease="SEIR", given="sigma gamma day_zero"),
    Setting(1_000, 5, 2.5, 100, "new", "none", given="gamma noise"),
    Setting(10_000, 10, 2.5, 126, "new", "Poisson", every=7, given="noise"),
    Setting(10_000, 10, 2.0, 182, "new", "30%", every=7, given="gamma"),
    Setting(100_000, 20, 2.5, 168, "deaths", "none", every=7, share=0.02, given="gamma"),
    Setting(10_000, 10, 2.5, 140, "deaths", "Poisson", disease="SIRD", share=0.1, given="gamma mu"),
    Setting(10_000, 10, 2.0, 182, "deaths", "10%", every=7, share=0.5, given="reported"),
    Setting(100_000, 20, 2.5, 140, "confirmed", "none", share=0.5, given="gamma"),
    Setting(10_000, 10, 2.5, 126, "new", "10%", every=7, share=0.2, given="gamma"),
    Setting(100_000, 20, 2.5, 140, "new", "none", every=7, share=0.3),
]  # fmt: skip


def reported_counts(run: st.Trajectory, setting: Setting, rng: np.random.Generator) -> Any:
    """The counts on day 0 and then every so many days. New ones start at the first of those."""
    noisy, series = NOISES[setting.noise], setting.series
    if series in ("active", "total"):
        return noisy(run.I if series == "active" else run.ever_infected, rng)
    people = run.to_frame()
    so_far = people.drop(columns=["S", "E"], errors="ignore").sum(axis="columns")
    if series == "deaths":
        so_far = people["D" if "D" in people else "R"]
    new = np.diff(so_far.to_numpy()[:: setting.every], prepend=0)
    if setting.share < 1 and "D" not in people:
        new = rng.binomial(new, setting.share)
    return noisy(new, rng).cumsum() if series == "confirmed" else noisy(new, rng)[1:]


def as_cases(counts: Any, series: str, every: int = 1) -> Cases:
    heading = {"active": "active", "new": "new cases", "deaths": "new deaths"}.get(series)
    days = every * (np.arange(len(counts)) + (series in ("new", "deaths")))
    frame = pd.DataFrame({"day": days, heading or "total cases": counts})
    return st.read_cases(frame, counts=None if heading else "cumulative")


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


def peer_seir_fit(counts: Any, town: int, series: str, start: Any) -> tuple[Any, Any]:
    """The same with a latent stage, whose rate is known."""

    def slope(state: Any, _time: float, beta: float, gamma: float) -> list[float]:
        susceptible, exposed, infected = state
        new = beta * susceptible * infected / town
        return [-new, new - SIGMA * exposed, SIGMA * exposed - gamma * infected]

    def model(days: Any, beta: float, gamma: float, infected: float) -> Any:
        states = odeint(slope, [town - infected, 0, infected], days, args=(beta, gamma))
        return states[:, 2] if series == "active" else town - states[:, 0] - states[:, 1]

    best, spread = curve_fit(model, np.arange(len(counts), dtype=float), counts, p0=start)
    return best, spread


def fit_afresh(*values: Any, **named: Any) -> Any:
    """A fit remembers R0 at the rates that it has tried, which would flatter a repeated one."""
    generation_at.cache_clear()
    return st.fit(*values, **named)


def speed() -> bool:
    met, rng = True, np.random.default_rng(1)
    slower = st.Scenario(population=10_000, infected=10, beta=0.3, gamma=0.1, days=120)
    latent = slower.replace(disease=st.SEIR, sigma=SIGMA, days=180)
    for name, scenario, series in [
        ("reference town, active", REFERENCE, "active"),
        ("R0 = 3, active", slower, "active"),
        ("R0 = 3 from one case, active", slower.replace(infected=1), "active"),
        ("R0 = 3, confirmed", slower, "confirmed"),
        ("SEIR, R0 = 3, active", latent, "active"),
        ("SEIR, R0 = 3, confirmed", latent, "confirmed"),
    ]:
        town, is_sir = scenario.population, scenario.disease == st.SIR
        setting = Setting(town, scenario.infected, scenario.r0, scenario.days, series, "Poisson")
        counts = reported_counts(st.solve(scenario), setting, rng).astype(float)
        held = {} if is_sir else {"disease": st.SEIR, "sigma": SIGMA}
        # The peer is told the answer to within 10%; st.fit has to find its own first guess.
        start = [1.1 * scenario.beta, 0.9 * scenario.gamma, scenario.infected]
        jobs: dict[str, Callable[..., Any]] = {
            "ours": partial(fit_afresh, as_cases(counts, series), town, **held),
            "peer": partial(peer_fit if is_sir else peer_seir_fit, counts, town, series, start),
        }
        # This rules out starts that the peer does not try: one case, or past or latent cases.
        same_start = {"day_zero": -1e-9} | ({} if is_sir else {"start": {"E": 0}})
        ours, (beta, gamma, _) = jobs["ours"](**same_start), jobs["peer"]()[0]
        seconds = median_seconds(jobs, repeats=101)
        print(
            f"{name}: st.fit {1e3 * seconds['ours']:.1f} ms (R0 {ours.r0:.5f}), "
            f"curve_fit {1e3 * seconds['peer']:.1f} ms (R0 {beta / gamma:.5f})"
        )
        met &= report("  gap between the R0s", abs(ours.r0 * gamma / beta - 1), at_most=1e-4)
        ratio = seconds["ours"] / seconds["peer"]
        met &= report("  time over curve_fit's", ratio, at_most=1 if is_sir else 2)
    return met


def true_rates(setting: Setting) -> dict[str, float]:
    """Cases are infectious for ten days."""
    dying = {"gamma": 0.1 * (1 - setting.share), "mu": 0.1 * setting.share}
    return {"gamma": 0.1} | {"SIR": {}, "SEIR": {"sigma": SIGMA}, "SIRD": dying}[setting.disease]


def major_outbreak(setting: Setting, rng: np.random.Generator) -> st.Trajectory:
    town, infected, r0, days, _, _, lockdown, disease, *_ = setting
    scenario = st.Scenario(
        population=town, infected=infected, r0=r0, days=days + AHEAD,
        disease=getattr(st, disease), **true_rates(setting),
    )  # fmt: skip
    if lockdown:
        scenario = scenario.replace(interventions=[st.Lockdown(lockdown, scenario.days, 0.4)])
    while True:
        run = st.simulate(scenario, seed=int(rng.integers(2**31)))
        if run.final_size >= 5 * infected + 20:
            return run


def naive_covers(setting: Setting, counts: Any) -> float:
    """Whether curve_fit's own interval covers R0, when it is started at the true values."""
    if setting != Setting(*setting[:6]):
        return np.nan  # the peer fits only plain SIR
    start = [setting.r0 / 10, 0.1, setting.infected]
    try:
        (beta, gamma, _), spread = peer_fit(counts, setting.population, setting.series, start)
    except RuntimeError:  # it gave up, and so gave no interval
        return False
    slopes = np.array([1 / gamma, -beta / gamma**2, 0])
    return bool(abs(beta / gamma - setting.r0) <= 1.96 * np.sqrt(slopes @ spread @ slopes))


def arguments_for(setting: Setting) -> dict[str, Any]:
    known = true_rates(setting) | {"reported": setting.share, "noise": "poisson", "day_zero": "fit"}
    return {
        "disease": getattr(st, setting.disease),
        "series": setting.series.replace("total", "confirmed"),
        "change_points": [setting.lockdown] if setting.lockdown else [],
        "reported": "fit" if setting.share < 1 and setting.disease != "SIRD" else None,
    } | {name: known[name] for name in setting.given.split()}


def trial(setting: Setting, rng: np.random.Generator) -> list[float]:
    """One outbreak that took off, fitted to all but its last week."""
    counts = reported_counts(major_outbreak(setting, rng), setting, rng)
    known, given = counts[: -AHEAD // setting.every], arguments_for(setting)
    fit = st.fit(as_cases(known, setting.series, setting.every), setting.population, **given)
    (low, high), band = fit.intervals["r0"], fit.forecast(AHEAD).iloc[-1]
    least, most = fit.intervals["reported"] if given["reported"] == "fit" else (np.nan, np.nan)
    return [
        low <= setting.r0 <= high,
        least <= setting.share <= most if most > 0 else np.nan,
        naive_covers(setting, known),
        band.low <= counts[-1] <= band.high,
        bool(fit.warnings),
        high == np.inf,
        (high - low) / setting.r0,
    ]


def coverage(trials: int, seed: int, chosen: list[int]) -> bool:
    rows, worst = [], 1.0
    for number in chosen or range(len(SETTINGS)):
        setting, rng = SETTINGS[number], np.random.default_rng([seed, number])
        results = np.array([trial(setting, rng) for _ in range(trials)])
        shares, width = results[:, :-1].mean(axis=0), np.median(results[:, -1])
        worst = min(worst, np.nanmin(shares[:2]))
        shown = ["-" if np.isnan(share) else f"{share:.1%}" for share in shares]
        rows.append([number, *(each or "-" for each in setting), *shown, f"{width:.0%}"])
        print(*rows[-1], file=sys.stderr, flush=True)
    found = ["R0 covered", "share covered", "by curve_fit", "in band", "warned", "no end", "width"]
    print(text_table(rows, ["", *Setting._fields, *found]))
    return report("lowest coverage", worst, at_least=0.9)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--coverage", action="store_true", help="takes about 20 minutes")
    parser.add_argument("--trials", type=int, default=200)
    parser.add_argument("--seed", type=int, default=1927)
    parser.add_argument("--rows", type=int, nargs="+", default=[], help="only these settings")
    args = parser.parse_args()
    warnings.simplefilter("ignore")
    sys.exit(
        0 if (coverage(args.trials, args.seed, args.rows) if args.coverage else speed()) else 1
    )
