"""What every benchmark shares: fair timing, and a line that sets a ratio beside its target."""

import gc
import statistics
import time
from collections.abc import Callable


def median_seconds(
    jobs: dict[str, Callable[[], object]], repeats: int = 5, sweep: bool = False
) -> dict[str, float]:
    """Time the jobs in turns, so that a busy moment on the machine slows them all alike.

    With `sweep`, garbage is collected before each job, so that none pays for the one before it.
    """
    times: dict[str, list[float]] = {name: [] for name in jobs}
    for _ in range(repeats):
        for name, job in jobs.items():
            if sweep:
                gc.collect()
            start = time.perf_counter()
            job()
            times[name].append(time.perf_counter() - start)
    return {name: statistics.median(seconds) for name, seconds in times.items()}


def report(
    what: str, value: float, *, at_least: float | None = None, at_most: float | None = None
) -> bool:
    """Print one figure beside its target, and return whether it meets it."""
    met = (at_least is None or value >= at_least) and (at_most is None or value <= at_most)
    target = f"at least {at_least:g}" if at_least is not None else f"at most {at_most:g}"
    print(f"{what}: {value:.3g} (target {target}: {'met' if met else 'MISSED'})", flush=True)
    return met
