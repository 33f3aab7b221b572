"""Why the agents and the ODE differ. A cause is named only if taking it away shrinks the gap."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import mesa
import numpy as np
from scipy.special import stdtrit

from sirteach._display import count, percent
from sirteach.agents.daily_town import DailyTown
from sirteach.agents.ensemble import Ensemble
from sirteach.agents.fast.fast_town import FastTown
from sirteach.agents.fast.shortest_paths import runs_one_way
from sirteach.agents.own_models import is_own_model
from sirteach.agents.parts.runs import by_the_ode, has_own_rules
from sirteach.comparison.sampling import Sampler, like
from sirteach.comparison.take_off import major_outbreaks
from sirteach.comparison.waves import empty_group, escapes, late_or_early, out_of_step
from sirteach.model.assumptions import GammaPeriod
from sirteach.model.parts.resizing import resized
from sirteach.model.scenario import Scenario
from sirteach.model.trajectory import Trajectory
from sirteach.theory.conditions import uneven_mixing

RARELY = 3e-5  # the chance of four standard errors, since the gap is the worst of many moments
CLEAR_CHANGE = 3.5  # standard errors
WORTH_NAMING = 0.25  # of the whole gap
FEWEST_CONTROLS, PEOPLE_IN_CONTROLS = 20, 2_000_000
FEW_RUNS = 10
FOR_THE_TOWN_TO_FOLLOW = ("interventions", "network", "households", "period", "dispersion")
# The largest town worth running again at ten times its size. One with a loop takes far longer.
SMALL_TOWN = {True: 100_000, False: 3_000}


class Gap:
    """The largest distance of some runs' mean from the ODE, in shares of the town."""

    def __init__(self, runs: Sequence[Trajectory], ode: Trajectory) -> None:
        self.runs, self.person = runs, 1 / runs[0]._size
        self.shares = ode.infectious / ode._size
        self.misses = Ensemble(runs)._curves() * self.person - self.shares
        self.moment = int(np.abs(self.misses.mean(axis=0)).argmax())
        self.size = abs(self.at(self.moment)[0])

    def at(self, moment: int) -> tuple[float, float]:
        """The mean's distance at that moment, and the spread of one run."""
        misses, share = self.misses[:, moment], self.shares[moment]
        spread = misses.std(ddof=1) if len(misses) > 1 else math.inf
        # A few runs can agree by luck, so they are taken to vary at least as tossed coins do.
        least = math.sqrt(abs(share * (1 - share)) * self.person) * (len(misses) < FEW_RUNS)
        return float(misses.mean()), max(float(spread), least, self.person)

    @property
    def is_beyond_chance(self) -> bool:
        runs = len(self.runs)
        limit = stdtrit(max(runs, FEW_RUNS) - 1, 1 - RARELY)
        return bool(self.size > limit * self.at(self.moment)[1] / math.sqrt(runs))

    def closed_by(self, control: "Gap") -> float:
        """How much nearer to the ODE the control is, or 0 if chance could explain that."""
        (ours, spread), (theirs, their_spread) = self.at(self.moment), control.at(self.moment)
        error = math.hypot(spread / len(self.runs) ** 0.5, their_spread / len(control.runs) ** 0.5)
        return abs(ours) - abs(theirs) if abs(ours - theirs) > CLEAR_CHANGE * error else 0.0


def departures(
    scenario: Scenario, town: type[mesa.Model]
) -> Iterator[tuple[str, str, dict[str, Any]]]:
    """Each way in which the town is not the ODE's: its name, the fact, and how to undo it."""
    if is_own_model(town):
        fact = (
            f"The ODE, the theory and R0 are the scenario's, and know nothing of {town.__name__}. "
            "Its agents are counted once a day, so their peak is that of the daily counts."
        )
        if asked := [name for name in FOR_THE_TOWN_TO_FOLLOW if getattr(scenario, name)]:
            fact += (
                f" sirteach cannot see whether {town.__name__} follows the scenario's "
                f"{' and '.join(asked)}."
            )
        yield f"the rules of {town.__name__}", fact, {}
        return
    if issubclass(town, DailyTown):
        fact = "The ODE assumes continuous time, but this town updates everyone once a day."
        yield "the daily update", fact, {}
    elif has_own_rules(town):
        name = f"the rules of {town.__name__}"
        yield name, f"The ODE, the theory and R0 do not allow for {name}.", {}
    if uneven := uneven_mixing(scenario):
        name = "the households" if scenario.network is None else "the network"
        fact = f"The ODE assumes a well-mixed town, but here {uneven}."
        yield name, fact, {"network": None, "households": None}
    if (period := scenario.period) is not None and period.shape != 1:
        kind = f"gamma-distributed (shape {period.shape:g})"
        kind = kind if isinstance(period, GammaPeriod) else "fixed"
        fact = f"The ODE assumes exponential infectious periods, but here they are {kind}."
        yield "the shape of the infectious period", fact, {"period": None}
    if scenario.dispersion is not None:
        fact = (
            "The ODE assumes that every case is equally infectious, but this town has "
            f"superspreaders (dispersion {scenario.dispersion:g})."
        )
        yield "superspreading", fact, {"dispersion": None}


def causes(
    shown: Ensemble, town: type[mesa.Model], sampler: Sampler, seed: int | None, some_died: bool
) -> list[str]:
    """Take the departures away one by one, and then look at chance in the plain town."""
    ode, found = sampler.ode, []
    scenario, whole = ode.scenario, Gap(shown, ode)
    gap, worth_naming = whole, WORTH_NAMING * whole.size
    taken_away: list[str] = []

    def control(simpler: Scenario) -> Gap:
        runs = max(FEWEST_CONTROLS, min(len(shown), PEOPLE_IN_CONTROLS // _cost(simpler)))
        made = sampler.run(simpler, FastTown, runs, None if seed is None else seed + 1)
        return Gap(sampler.shown(made, FastTown) or like(ode, made), ode)

    def has_gap_left() -> bool:
        return gap.size > worth_naming and gap.is_beyond_chance

    if is_own_model(town):
        return [_beside_exact(whole, control(scenario), town)] if whole.is_beyond_chance else []
    for name, _, undo in departures(scenario, town):
        if not has_gap_left():
            break
        scenario = scenario.replace(**undo)
        simpler = control(scenario)
        if gap.closed_by(simpler) > worth_naming:
            away = "taken away" if gap is whole else "taken away too"
            found.append(f"One cause is {name}: with that {away}, {_falls(gap, simpler)}.")
        gap, town = simpler, FastTown
        taken_away.append(name)
    if gap.size > worth_naming and (gap.is_beyond_chance or some_died):
        first = empty_group(gap.runs, ode, gap.moment) or _few_first_cases(gap, town, sampler)
        first = first or _fading_out(gap, ode)
        by_chance = list(filter(None, [first, out_of_step(gap.runs, ode, gap.moment)]))
        plain = not any(departures(scenario, town)) and not sampler.major_only
        is_quick = runs_one_way(scenario) or scenario.flow_table.is_open
        is_small = _cost(scenario) <= SMALL_TOWN[is_quick]
        if not by_chance and has_gap_left():
            by_chance = [*escapes(gap.runs, ode), *late_or_early(gap.runs, ode, gap.moment)]
            if plain and is_small and (tenfold := _larger(scenario)):
                by_chance += _few_people(gap, control(tenfold), worth_naming)
        where = f" These figures are for the town without {' or '.join(taken_away)}."
        found += [each + where * bool(taken_away) for each in by_chance]
    if not found and whole.is_beyond_chance:
        few = " With so few runs it may yet be chance: ask for more." * (len(shown) < FEW_RUNS)
        day = f" for it at its widest, on day {count(ode.t[whole.moment])}"
        day *= not scenario.flow_table.has_final_size
        return [
            f"The gap is more than chance usually gives, and sirteach knows of no cause{day}.{few}"
        ]
    return found


def _few_people(gap: Gap, larger: Gap, worth_naming: float) -> Iterator[str]:
    if gap.closed_by(larger) > worth_naming:
        yield (
            "One cause is that chance counts for much among so few people: with ten times the "
            f"people and the first cases, {_falls(gap, larger)}."
        )


def _cost(scenario: Scenario) -> int:
    """The people in a closed town that takes about as long to run."""
    if not scenario.flow_table.is_open:
        return sum(scenario.flow_table.sizes.values())
    return 1 + int(by_the_ode(scenario).events)


def _larger(scenario: Scenario) -> Scenario | None:
    try:
        return resized(scenario, 10 * scenario.population)
    except ValueError:  # its rates cannot be scaled
        return None


def _beside_exact(gap: Gap, exact: Gap, town: type[mesa.Model]) -> str:
    """Nothing can be taken away from a user's own model, so no cause is named."""
    figure = (
        "The gap is more than chance usually gives. On the same scenario, the exact FastTown has a "
        f"gap of {exact.size:.2%} ({len(exact.runs):,} runs)."
    )
    if gap.closed_by(exact):  # which is not 0 if the two differ clearly, either way
        return (
            f"{figure} So {town.__name__} does something that FastTown does not, or leaves "
            "something out. sirteach has not checked what."
        )
    return (
        f"{figure} These runs cannot tell the two apart where the gap is widest. To look for "
        "causes, call compare without town=."
    )


def _falls(before: Gap, after: Gap) -> str:
    sizes = f"from {percent(before.size)} to {percent(after.size)}"
    return f"the gap goes {sizes} of {before.runs[0]._whom} ({len(after.runs):,} runs)"


def _few_first_cases(gap: Gap, town: type[mesa.Model], sampler: Sampler) -> str:
    major = [] if sampler.major_only else major_outbreaks(gap.runs, sampler.ode, town)
    if not major or (lined_up := Gap(major, sampler.ode)).size > gap.size / 2:
        return ""
    return (
        "With few first cases, runs die out or start late by chance, so the plain mean does not "
        f"follow the ODE. Among the major outbreaks alone, {_falls(gap, lined_up)}. To see those, "
        "use major_only=True (--major-only)."
    )


def _fading_out(gap: Gap, ode: Trajectory) -> str:
    day = ode.t[gap.moment]
    alive = [run for run in gap.runs if run.duration is None or run.duration > day]
    rest = abs(Gap(alive, ode).at(gap.moment)[0]) if alive else 0.0
    if not ode.scenario.flow_table.has_final_size and gap.at(gap.moment)[0] < 0:
        # The few runs that keep an endemic disease can lie well above the ODE, or below it.
        rest = min(rest, gap.size - (1 - len(alive) / len(gap.runs)) * gap.shares[gap.moment])
    if rest > (1 - WORTH_NAMING) * gap.size or ode.infectious[gap.moment] < 1:
        return ""
    return (
        "One cause is that the disease can end among whole people, and never does in "
        f"the ODE. By day {count(day)}, when the gap is widest, it had ended in "
        f"{1 - len(alive) / len(gap.runs):.0%} of the runs compared."
    )
