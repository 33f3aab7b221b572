"""Run a town once, or many times."""

import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from typing import TypeVar

import joblib
import numpy as np
from tqdm.auto import tqdm

from sirteach import _checks
from sirteach._arrays import Floats
from sirteach.agents.base_town import BaseTown
from sirteach.agents.ensemble import Ensemble
from sirteach.agents.fast.fast_town import FastTown
from sirteach.model.scenario import Scenario, check_scenario
from sirteach.model.trajectory import Trajectory

T = TypeVar("T")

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
    town: type[BaseTown] = FastTown,
    progress: bool = True,
) -> Trajectory:
    """One run of the scenario as a town of people, counted each day.

    The same `seed` gives the same run, and without one every run differs. `town` is the Mesa model:
    `FastTown`, `Town`, `DailyTown`, or your own subclass of one. With `progress`, a bar is shown if
    the run takes more than two seconds.
    """
    check_town(scenario, town)
    return _run(scenario, _checks.seed(seed), town, None, progress)


@_checks.keywords
def ensemble(
    scenario: Scenario,
    runs: int = 100,
    seed: int | None = None,
    *,
    town: type[BaseTown] = FastTown,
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
    town: type[BaseTown],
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
    tables = _run_all(job, seeds, workers, fit_in_memory=town.max_population // scenario.population)
    t = np.arange(scenario.days + 1.0) if times is None else times
    shown = _with_bar(tables, runs, "run") if progress else tables
    return Ensemble([town._as_trajectory(scenario, t, table) for table in shown])


def check_runs(scenario: Scenario, runs: int) -> int:
    """Refuse more runs than could be kept."""
    counts_a_run = (scenario.days + 1) * (len(scenario.disease.compartments) + 1)
    return _checks.whole("runs", runs, 1, min(MAX_RUNS, MAX_STORED_COUNTS // counts_a_run))


def check_town(scenario: Scenario, town: object) -> None:
    check_scenario(scenario)
    if not (isinstance(town, type) and issubclass(town, BaseTown)):
        raise TypeError(
            f"town must be a class of town, but is {_checks.brief(town)}. Pass town=st.Town, "
            "st.FastTown or a subclass of one, without brackets or quotes."
        )
    town.check_size(scenario)


def _run(
    scenario: Scenario, seed: int | None, town: type[BaseTown], times: Floats | None, progress: bool
) -> Trajectory:
    model = town(scenario, rng=seed)
    if progress:
        for _ in _with_bar(range(scenario.days), scenario.days, "day"):
            model.step()
    result = model.run()
    if times is not None:
        result = town._as_trajectory(scenario, times, model._record().counts_at(times))
    if isinstance(model, FastTown):
        # A Mesa model refers to itself, so its arrays would wait for Python's next full sweep.
        del model._people
    return result


def _one_table(scenario: Scenario, town: type[BaseTown], times: Floats | None, seed: int) -> Floats:
    """Only the counts travel back from a worker: a scenario can hold a large network."""
    run = _run(scenario, seed, town, times, progress=False)
    return run._table[run.t <= scenario.days]


def _run_all(
    job: Callable[[int], Floats], seeds: Sequence[int], workers: int | None, fit_in_memory: int
) -> Iterator[Floats]:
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
