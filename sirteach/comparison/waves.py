"""How agents part from the ODE in the timing of a wave, or between one wave and the next."""

from collections.abc import Iterator, Sequence

import mesa
import numpy as np

from sirteach._display import count, percent
from sirteach.comparison.take_off import TAKE_OFF_SHARE, take_off_level, troughs
from sirteach.model.trajectory import Trajectory
from sirteach.ode.troughs import met_by_others

FEWEST_RUNS, MANY_CASES = 3, 50


def fade_out(runs: Sequence[Trajectory], ode: Trajectory, town: type[mesa.Model]) -> Iterator[str]:
    """How many runs lost the disease after it had taken off, though the ODE brings it back."""
    table, lows = ode.scenario.flow_table, troughs(ode)
    if table.has_final_size or not len(lows):
        return
    if table.from_outside:
        if share := np.mean([np.mean(run._sum(table.cells.carriers) == 0) for run in runs]):
            yield (
                f"A run has no case at all on {share:.1%} of its days, and then waits for one from "
                "outside. The ODE always has a fraction of a case, so it never has to wait."
            )
        return
    level = take_off_level(runs, ode, town) or 0
    ends = [end for run in runs if (end := run.duration) is not None and run.final_size >= level]
    if ends:
        lowest = lows[ode.infectious[lows].argmin()]
        yield (
            f"In {len(ends) / len(runs):.0%} of all {len(runs):,} runs the disease faded out after "
            f"a wave, half of them by day {np.median(ends):,.0f}. In its deepest trough between "
            f"waves, on day {ode.t[lowest]:,.0f}, the ODE has {count(ode.infectious[lowest])} "
            "infectious. When few are ill, all of them can recover before they infect anyone. A "
            "larger town, or imported cases, can keep it going."
        )


def out_of_step(runs: Sequence[Trajectory], ode: Trajectory, moment: int) -> str:
    """Whether the mean is flat because the runs' waves come at different times, and not lower."""
    lows = troughs(ode)
    alive = [run for run in runs if run.duration is None]
    if ode.scenario.flow_table.has_final_size or not len(lows) or len(alive) < FEWEST_RUNS:
        return ""
    # Look at the stretch from a wave's length before the widest gap to a wave's length after it.
    length = np.median(np.diff(ode.t[lows])) if len(lows) > 1 else ode.t[lows[0]]
    near = np.abs(ode.t - ode.t[moment]) <= length
    curves = np.array([run.infectious[near] for run in alive], dtype=float)
    one, mean = np.median(np.ptp(curves, axis=1)), np.ptp(curves.mean(axis=0))
    solved = np.ptp(ode.infectious[near])
    if mean > 0.8 * min(one, solved) or solved - mean < (solved - one) * 2:
        return ""
    return (
        "One cause is that the runs' waves fall out of step, so that their mean is flatter than "
        f"they are. Around day {ode.t[moment]:,.0f}, the cases swing by {count(solved)} in the ODE "
        f"and by {count(one)} in a typical run that still has the disease, but by only "
        f"{count(mean)} in the mean of those runs. Look at single runs: result.runs.plot()."
    )


def empty_group(runs: Sequence[Trajectory], ode: Trajectory, moment: int) -> str:
    """A group that has run out among the agents, while in the ODE it still infects the others."""
    for name in met_by_others(ode.scenario.flow_table):
        share = np.mean([run.group(name).living[moment] == 0 for run in runs])
        size, ill = (each[moment] for each in (ode.group(name).living, ode.group(name).infectious))
        is_below = np.mean([run.infectious[moment] for run in runs]) < ode.infectious[moment]
        if share > 0.5 and is_below and ill > size / 1000:
            return (
                f"One cause is that an empty group infects nobody. On day {count(ode.t[moment])}, "
                f"when the gap is widest, {name} was empty in {share:.0%} of the runs. The ODE had "
                f"{count(size)} there, and {percent(ill / size)} of them infectious."
            )
    return ""


def escapes(runs: Sequence[Trajectory], ode: Trajectory) -> Iterator[str]:
    """A group that the ODE's fraction of a case always reaches, but whole cases may not."""
    for name in ode._parts if len(ode._parts) > 1 else ():
        expected = ode.group(name).final_size
        spared = np.mean([run.group(name).final_size < TAKE_OFF_SHARE * expected for run in runs])
        if spared and expected > MANY_CASES and expected > ode.final_size / 10:
            yield (
                f"One cause is that an outbreak can pass a group by. In {spared:.0%} of the runs, "
                f"{name} had less than a fifth of the ODE's {count(expected)} infections."
            )


def late_or_early(runs: Sequence[Trajectory], ode: Trajectory, moment: int) -> Iterator[str]:
    """Whether the runs have the ODE's wave on other days, so that moving them closes the gap."""
    if len(runs) < FEWEST_RUNS or not (ode._has_peaked() and ode.peak.day):
        return
    days = np.array([run.peak.day for run in runs])
    moved = [
        np.interp(ode.t + day - ode.peak.day, run.t, run.infectious)
        for run, day in zip(runs, days, strict=True)
    ]
    before = abs(np.mean([run.infectious[moment] for run in runs]) - ode.infectious[moment])
    after = abs(np.mean(moved, axis=0) - ode.infectious).max()
    if after < before / 2:
        yield (
            f"One cause is that the runs peak on different days, with a standard deviation of "
            f"{days.std(ddof=1):.3g}. With their peaks lined up, the gap goes from {count(before)} "
            f"to {count(after)} people."
        )
