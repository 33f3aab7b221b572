"""Run a town once, or many times."""

import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from typing import Any, TypeVar

import joblib
import mesa
import numpy as np
from tqdm.auto import tqdm

from sirteach import _checks
from sirteach._arrays import Floats
from sirteach.agents.ensemble import Ensemble
from sirteach.agents.fast.fast_town import FastTown
from sirteach.agents.own_models import Census, check_model, is_own_model
from sirteach.agents.parts.runs import MAX_MESA_AGENTS, as_trajectory, check_size, has_own_rules
from sirteach.model.scenario import Scenario, check_scenario
from sirteach.model.trajectory import Trajectory

T = TypeVar("T")
# The counts of one run, and the notes on them.
Counted = tuple[Floats, tuple[str, ...]]

MAX_RUNS = 100_000
MAX_STORED_COUNTS = 50_000_000
MAX_WORKERS = 1_024
# Each worker has to import Mesa first, so short jobs finish sooner without any.
SECONDS_WORTH_SHARING = 10
SECONDS_TO_JUDGE = 1
SECONDS_BEFORE_BAR = 2


@_checks.keywords
def simulate(
    scenario: Scenario,
    seed: int | None = None,
    *,
    town: type[mesa.Model] = FastTown,
    progress: bool = True,
) -> Trajectory:
    """One run of the scenario as a town of people, counted each day.

    The same `seed` gives the same run, and without one every run differs. `town` is the Mesa model:
    `FastTown`, `Town`, `DailyTown`, a subclass of one, or any `mesa.Model` of your own that is made
    as `Model(scenario, rng=...)`, steps a day at a time, and has agents with a `state`. With
    `progress`, a bar is shown if the run takes more than two seconds.
    """
    check_town(scenario, town)
    return _run(scenario, _checks.seed(seed), town, None, progress)


@_checks.keywords
def ensemble(
    scenario: Scenario,
    runs: int = 100,
    seed: int | None = None,
    *,
    town: type[mesa.Model] = FastTown,
    workers: int | None = None,
    progress: bool = True,
) -> Ensemble:
    """Many independent runs. One seed gives the same runs for any number of workers.

    The runs are shared among `workers` processes. -1 is one for each core, or all of a cluster
    chosen with `joblib.parallel_config`. By default only long jobs are shared. The other arguments
    are those of `simulate`.
    """
    return ensemble_at(None, scenario, runs, seed, town, workers, progress)


def ensemble_at(
    times: Floats | None,
    scenario: Scenario,
    runs: int,
    seed: int | None,
    town: type[mesa.Model],
    workers: int | None,
    progress: bool,
) -> Ensemble:
    """The runs of `ensemble`, counted at any times from their own events. None is each day."""
    check_town(scenario, town)
    runs = check_runs(scenario, runs)
    if workers is not None and workers != -1:
        workers = _checks.whole("workers", workers, 1, MAX_WORKERS, "Try 2, or -1 for all cores.")
    seeds = np.random.SeedSequence(_checks.seed(seed)).generate_state(runs, np.uint64).tolist()
    job = partial(_one_table, scenario, town, times)
    most = MAX_MESA_AGENTS if is_own_model(town) else town.max_population
    made = _run_all(
        job, seeds, workers, fit_in_memory=max(1, most // sum(scenario.flow_table.sizes.values()))
    )
    t = np.arange(scenario.days + 1.0) if times is None else times
    shown = _with_bar(made, runs, "run") if progress else made
    method = f"one run of {town.__name__}"
    return Ensemble([Trajectory(scenario, t, table, method, notes=notes) for table, notes in shown])


def check_runs(scenario: Scenario, runs: int) -> int:
    """Refuse more runs than could be kept."""
    counts_a_run = (scenario.days + 1) * len(scenario.flow_table.cells.columns)
    return _checks.whole("runs", runs, 1, min(MAX_RUNS, MAX_STORED_COUNTS // counts_a_run))


def check_town(scenario: Scenario, town: Any) -> None:
    check_scenario(scenario)
    if not (isinstance(town, type) and issubclass(town, mesa.Model)):
        raise TypeError(
            f"town must be a class of town, but is {_checks.brief(town)}. Pass town=st.Town, "
            "st.FastTown or your own subclass of mesa.Model, without brackets or quotes."
        )
    if has_own_rules(town):
        check_model(scenario, town)
    if is_own_model(town):
        check_size(scenario, town.__name__, MAX_MESA_AGENTS)
    else:
        town.check_size(scenario)  # type: ignore[attr-defined]


def _run(
    scenario: Scenario,
    seed: int | None,
    town: type[mesa.Model],
    times: Floats | None,
    progress: bool,
) -> Trajectory:
    def shown(days: Iterable[T]) -> Iterable[T]:
        return _with_bar(days, scenario.days, "day") if progress else days

    if is_own_model(town):
        census = Census(scenario, town)
        census.take(seed, shown(range(scenario.days)))
        return as_trajectory(town, scenario, range(scenario.days + 1), census.rows, census.notes)
    model = town(scenario, rng=seed)
    if progress or town is FastTown:  # otherwise a subclass's own `run` does it all
        for _ in shown(model._live_each_day(times)):
            pass
    result: Trajectory = model.run()
    if times is not None:
        counts = model._record().counts_at(times)
        result = as_trajectory(town, scenario, times, counts, model._run_notes())
    if isinstance(model, FastTown):
        # A Mesa model refers to itself, so its arrays would wait for Python's next full sweep.
        del model._people
    return result


def _one_table(
    scenario: Scenario, town: type[mesa.Model], times: Floats | None, seed: int
) -> Counted:
    """The scenario does not travel back from a worker, since it can hold a large network."""
    run = _run(scenario, seed, town, times, progress=False)
    return run._table[run.t <= scenario.days], run._notes


def _run_all(
    job: Callable[[int], T], seeds: Sequence[int], workers: int | None, fit_in_memory: int
) -> Iterator[T]:
    done, began = 0, time.perf_counter()
    while done < len(seeds) and workers in (None, 1):
        yield job(seeds[done])
        done += 1
        spent = time.perf_counter() - began
        if (
            workers is None
            and spent > SECONDS_TO_JUDGE
            and spent * (len(seeds) / done - 1) > SECONDS_WORTH_SHARING
        ):
            workers = min(joblib.cpu_count(), fit_in_memory, 8)
    if done < len(seeds):
        jobs = (joblib.delayed(job)(seed) for seed in seeds[done:])
        backend, _ = joblib.parallel.get_active_backend()
        streams = "generator" if backend.supports_return_generator else "list"
        yield from joblib.Parallel(n_jobs=workers, return_as=streams)(jobs)


def _with_bar(items: Iterable[T], total: int, unit: str) -> Iterator[T]:
    """Pass the items on, and bring up a progress bar once the work proves to be long."""
    remaining, began = iter(items), time.perf_counter()
    for done, item in enumerate(remaining, start=1):
        yield item
        if done < total and time.perf_counter() - began > SECONDS_BEFORE_BAR:
            with tqdm(remaining, initial=done, total=total, unit=unit, leave=False) as bar:
                yield from bar
