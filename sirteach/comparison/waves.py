"""How agents part from the ODE where a disease comes back in waves."""

from collections.abc import Iterator, Sequence

import mesa
import numpy as np

from sirteach._arrays import Floats
from sirteach._display import count
from sirteach.comparison.take_off import take_off_level, troughs
from sirteach.model.trajectory import Trajectory

FEWEST_RUNS = 3


def fade_out(runs: Sequence[Trajectory], ode: Trajectory, town: type[mesa.Model]) -> Iterator[str]:
    """How many runs lost the disease after it had taken off, though the ODE brings it back."""
    table, lows = ode.scenario.flow_table, troughs(ode)
    if table.has_final_size or not len(lows):
        return
    if table.from_outside:
        if share := np.mean([np.mean(run._sum(table.cells.carriers) == 0) for run in runs]):
            yield (
                f"A run has no case at all on {share:.1%} of its days, and then waits for one from "
                "outside. The ODE always has a fraction of a case, so its next wave comes sooner."
            )
        return
    level = take_off_level(runs, ode, town) or 0
    ends = [end for run in runs if (end := run.duration) is not None and run.final_size >= level]
    if ends:
        lowest = lows[ode.infectious[lows].argmin()]
        yield (
            f"In {len(ends) / len(runs):.0%} of the runs the disease faded out after a wave, half "
            f"of them by day {np.median(ends):,.0f}. In its deepest trough between waves, on day "
            f"{ode.t[lowest]:,.0f}, the ODE has {count(ode.infectious[lowest])} infectious. When "
            "few are ill, all of them can recover before they infect anyone. A larger town, or "
            "imported cases, can keep it going."
        )


def out_of_step(runs: Sequence[Trajectory], ode: Trajectory, moment: int) -> str:
    """Whether the mean is flat because the runs' waves come at different times, and not lower."""
    lows = troughs(ode)
    alive = [run for run in runs if run.duration is None]
    if not len(lows) or len(alive) < FEWEST_RUNS:
        return ""
    # Look at the stretch from a wave's length before the widest gap to a wave's length after it.
    length = np.median(np.diff(ode.t[lows])) if len(lows) > 1 else ode.t[lows[0]]
    near = np.abs(ode.t - ode.t[moment]) <= length
    curves = np.array([run.infectious[near] for run in alive], dtype=float)
    one, mean, solved = (
        np.median(_swing(curves)),
        _swing(curves.mean(axis=0)),
        _swing(ode.infectious[near]),
    )
    if mean > 0.8 * min(one, solved) or solved - mean < (solved - one) * 2:
        return ""
    return (
        "One cause is that the runs' waves fall out of step, so that their mean is flatter than "
        f"they are. Around day {ode.t[moment]:,.0f}, the cases swing by {count(solved)} in the ODE "
        f"and by {count(one)} in a typical run that still has the disease, but by only "
        f"{count(mean)} in the mean of those runs. Look at single runs: result.runs.plot()."
    )


def _swing(curves: Floats) -> float:
    return np.ptp(curves, axis=-1)  # type: ignore[no-any-return]
