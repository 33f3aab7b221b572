"""Solve or run a scenario for every combination of one or two lists of values."""

import math
from collections.abc import Iterable, Mapping
from functools import partial
from itertools import islice, product
from typing import Any

import mesa
import numpy as np

from sirteach import _checks
from sirteach.agents import simulation
from sirteach.agents.fast.fast_town import FastTown
from sirteach.agents.own_models import is_own_model
from sirteach.agents.parts.runs import MAX_MESA_AGENTS
from sirteach.model.interventions import Intervention
from sirteach.model.scenario import Scenario, check_scenario
from sirteach.ode import solve
from sirteach.what_if import changes
from sirteach.what_if.outcomes import TITLES, outcomes, reproduction_numbers, warnings_about
from sirteach.what_if.sweep_result import Kept, Sweep

MAX_COMBINATIONS = 10_000
EXAMPLE = "st.sweep(scenario, r0=[1.5, 2, 3])"


def sweep(
    scenario: Scenario,
    *,
    runs: int | None = None,
    seed: int | None = None,
    town: type[mesa.Model] | None = None,
    workers: int | None = None,
    progress: bool = True,
    **values: Iterable[Any],
) -> Sweep:
    """R0, the peak and the final size, for every combination of one or two lists of values.

    Each keyword is one that `scenario.replace` takes. Without `runs` the ODE is solved. With it,
    each combination gets the runs that `ensemble` would give for that `seed` and `town`
    (`FastTown` if not given). The limits are 10,000 combinations, and 100,000 runs in all.

    Examples
    --------
    >>> town = Scenario(population=10_000, infected=10, beta=0.3, gamma=0.1, days=400)
    >>> sweep(town, r0=[2, 3]).to_frame()["final_size"].round().tolist()
    [7972.0, 9406.0]
    """
    check_scenario(scenario)
    lists = _check_lists(values)
    combinations = [dict(zip(lists, each, strict=True)) for each in product(*lists.values())]
    seeds = _seeds(runs, seed, len(combinations))
    if runs is None:
        _refuse_what_needs_agents({"seed": seed, "town": town} | lists)
    elif town is None:
        town = FastTown
    if workers is not None and workers != -1:
        advice = "Try 2, or -1 for all cores."
        workers = _checks.whole("workers", workers, 1, simulation.MAX_WORKERS, advice)
    scenarios = [changes.changed(scenario, each) for each in combinations]
    fit_in_memory = min(_check_town(each, town) for each in scenarios)
    jobs: list[Any] = list(product(scenarios, seeds))
    made = simulation._run_all(partial(_keep, town), jobs, workers, fit_in_memory)
    kept = simulation._with_bar(made, len(jobs), "run" if town else "solve") if progress else made
    notes = [
        *changes.side_effects(scenario, lists),
        *(() if town else changes.ode_limits(scenario)),
    ]
    columns = {name: _column(each) for name, each in lists.items()}
    return Sweep(scenario, columns, town.__name__ if town else None, list(kept), notes)


def _keep(town: type[mesa.Model] | None, job: Any) -> dict[str | None, Kept]:
    """What is kept of one solve or run: for the whole town under None, and for each group."""
    scenario, seed = job
    course = (
        simulation.simulate(scenario, seed, town=town, progress=False) if town else solve(scenario)
    )
    numbers = reproduction_numbers(scenario)
    parts = {name: course.group(name) if name else course for name in (None, *course.groups)}
    return {
        name: Kept(numbers | outcomes(part), tuple(warnings_about(course, part)))
        for name, part in parts.items()
    }


def _check_lists(values: Mapping[str, Any]) -> dict[str, list[Any]]:
    if not 1 <= len(values) <= 2:
        raise TypeError(
            f"sweep varies one or two values, but was given {', '.join(values) or 'none'}. Fix any "
            f"others with scenario.replace, and try {EXAMPLE}."
        )
    lists = {name: _check_list(name, given) for name, given in values.items()}
    if math.prod(map(len, lists.values())) > MAX_COMBINATIONS:
        raise ValueError(
            f"The values of {' and '.join(lists)} make more than {MAX_COMBINATIONS:,} "
            "combinations, which is the limit. Pass fewer values."
        )
    return lists


def _check_list(name: str, given: Any) -> list[Any]:
    if name != "r0" and name in ("run", *TITLES):
        raise ValueError(f"{name} is a column of the result, so it cannot be swept. Try {EXAMPLE}.")
    if isinstance(given, str | Mapping) or not np.iterable(given):
        raise TypeError(
            f"{name} must be a list of the values to try, but is {_checks.brief(given)}. Put them "
            f"in square brackets, as in {EXAMPLE}."
        )
    listed = list(islice(given, MAX_COMBINATIONS + 1))  # it may never end
    if not listed:
        raise ValueError(f"{name} is an empty list. Give it values to try, as in {EXAMPLE}.")
    if any(isinstance(each, Intervention) for each in listed):
        raise TypeError(
            f"Each value of {name} must be a list of its own, but {name} is "
            f"{_checks.brief(listed)}. Try interventions=[[], [lockdown], [lockdown, vaccination]]."
        )
    numbers = [each for each in listed if changes.is_number(each)]
    if len(set(numbers)) < len(numbers):
        raise ValueError(f"{name} repeats a value in {_checks.brief(listed)}. Give each once.")
    return listed


def _seeds(runs: int | None, seed: int | None, combinations: int) -> list[int | None]:
    """Every combination has the same seeds, so adding a value leaves the others' runs alone."""
    if runs is None:
        return [None]
    advice = (
        f"It counts the runs for each of {combinations:,} combinations, and a sweep makes at most "
        f"{simulation.MAX_RUNS:,} in all. Leave it out for the ODE."
    )
    runs = _checks.whole("runs", runs, 1, simulation.MAX_RUNS // combinations, advice)
    return list(np.random.SeedSequence(_checks.seed(seed)).generate_state(runs, np.uint64).tolist())


def _refuse_what_needs_agents(given: Mapping[str, Any]) -> None:
    for name in ("seed", "town", *changes.ONLY_FOR_AGENTS):
        if given.get(name) is not None:
            raise ValueError(
                f"{name}= matters only to agents, and without runs= a sweep solves the ODE. Add "
                f"runs=20, or leave {name} out."
            )


def _check_town(scenario: Scenario, town: type[mesa.Model] | None) -> int:
    """Refuse a town that cannot run the scenario, and say how many such runs fit in memory."""
    if town is None:
        return simulation.MAX_WORKERS
    simulation.check_town(scenario, town)
    most = MAX_MESA_AGENTS if is_own_model(town) else town.max_population
    return int(most // scenario.population)


def _column(values: list[Any]) -> list[Any]:
    """Numbers stay numbers. Anything else becomes text, so that pandas can group by it."""
    if all(map(changes.is_number, values)):
        return values
    labels = [changes.label(each) for each in values]
    if len(set(labels)) == len(labels):
        return labels
    return [f"{place}: {label}" for place, label in enumerate(labels, start=1)]
