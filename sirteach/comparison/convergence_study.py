"""How one run's distance from the ODE shrinks as the town grows."""

from collections.abc import Iterable
from dataclasses import dataclass

import mesa
import numpy as np

from sirteach import _checks
from sirteach._arrays import Floats
from sirteach._display import Axes, Summary
from sirteach.agents.averages import Estimate
from sirteach.agents.fast.fast_town import FastTown
from sirteach.agents.own_models import is_own_model
from sirteach.agents.simulation import check_town, ensemble_at
from sirteach.comparison.sampling import moments
from sirteach.model.parts.resizing import resized
from sirteach.model.scenario import Scenario, check_scenario
from sirteach.ode import solve
from sirteach.ode.adaptive import solve_adaptive


@dataclass(frozen=True, repr=False)
class Convergence(Summary):
    """One run's error, the largest |agents' I - ODE's I| / N on any day, averaged over runs."""

    populations: Floats
    errors: Floats
    standard_errors: Floats
    notes: tuple[str, ...] = ()
    _header = ("Population", "One run's error (% of N)")

    @property
    def slope(self) -> float:
        """The fitted slope of log error against log population. Theory gives -1/2."""
        return float(np.polyfit(np.log(self.populations), np.log(self.errors), 1)[0])

    @property
    def slope_error(self) -> float:
        """The slope's standard error, from the spread of the runs."""
        x = np.log(self.populations) - np.log(self.populations).mean()
        return float(np.linalg.norm(x * self.standard_errors / self.errors) / (x @ x))

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the errors and the fitted line on logarithmic axes."""
        from sirteach.comparison.figures import plot_convergence

        return plot_convergence(self, ax)

    def _title(self) -> str:
        return f"Fitted slope: {self.slope:.3f} ± {self.slope_error:.3f} (theory: -0.5)"

    def _sentences(self) -> list[str]:
        return list(self.notes)

    def _rows(self) -> list[tuple[str, str]]:
        rows = zip(self.populations, self.errors, self.standard_errors, strict=True)
        return [(f"{n:,}", f"{100 * error:.3f} ± {100 * se:.3f}") for n, error, se in rows]


@_checks.keywords
def convergence(
    scenario: Scenario,
    populations: Iterable[int] = (1_000, 3_000, 10_000, 30_000, 100_000),
    runs: int = 30,
    seed: int | None = None,
    *,
    town: type[mesa.Model] = FastTown,
    workers: int | None = None,
    progress: bool = True,
) -> Convergence:
    """Run the scenario in towns of several sizes, with the same shares infected and immune.

    The other arguments are those of `ensemble`.
    """
    if not isinstance(populations, Iterable):
        raise TypeError("populations must be a list of sizes. Try populations=[1000, 10_000].")
    sizes = sorted({_checks.whole("populations", size, low=1) for size in populations})
    if len(sizes) < 2:
        raise ValueError("A slope needs two sizes or more. Try populations=[1000, 10_000].")
    runs = _checks.whole("runs", runs, low=2)
    towns = [resized(check_scenario(scenario), size) for size in sizes]
    check_town(towns[-1], town)
    seeds = np.random.SeedSequence(_checks.seed(seed)).generate_state(len(sizes)).tolist()
    found, notes = [], list(solve(scenario).notes)
    for each, its_seed in zip(towns, seeds, strict=True):
        ode, times = solve(each), None
        falls_between_days = ode.infectious.max() < ode.peak.infected / 2
        if falls_between_days and not is_own_model(town):
            ode = solve_adaptive(each, times := moments(ode, runs))
        many = ensemble_at(times, each, runs, its_seed, town, workers, progress)
        notes += many._notes()
        found.append(
            Estimate.of(abs(many._curves() - ode.infectious).max(axis=1) / each.population)
        )
    errors, standard_errors = np.array(found).T
    if not errors.all():
        raise ValueError("Nothing is left to chance here, so there is no error. Raise the rates.")
    return Convergence(np.array(sizes), errors, standard_errors, tuple(dict.fromkeys(notes)))
