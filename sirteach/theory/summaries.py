"""The table under a result: its own figures, and what theory says to set beside them."""

import numpy as np

from sirteach._display import YEAR, count, percent
from sirteach.model.table.cells import ARRIVED, BORN, DIED
from sirteach.model.trajectory import Trajectory
from sirteach.theory.conditions import NotApplicable
from sirteach.theory.endemic_result import Equilibrium
from sirteach.theory.reproduction_numbers import needs_many_cases, r0_rows


def course_rows(course: Trajectory) -> list[tuple[str, str]]:
    table, top, over = course.scenario.flow_table, course.peak, course.duration
    peak = _with_share(top.infected, course)
    if table.sizes_change:
        alive = np.interp(top.day, course.t, course._total(course._compartments))
        whom = "those alive" if not course._part else course._part
        peak = f"{top.infected:,.0f} ({percent(top.infected / (alive or 1))} of {whom} then)"
    # Where someone can be infected twice, or can join, a share of the town would mislead.
    is_people = table.has_final_size and not (course._part and table.groups and table.groups.moves)
    size = _with_share(course.final_size, course) if is_people else f"{course.final_size:,.0f}"
    return [
        *r0_rows(course.scenario),
        ("Infectious at the peak", peak),
        (
            "Day of the peak",
            f"{top.day:.5g}" if course._has_peaked() else "none: the curve ends at its highest",
        ),
        (f"Infections by day {course.t[-1]:g}", size),
        *long_run_rows(course),
        ("Over on day", "not over yet" if over is None else f"{over:g}"),
    ]


def long_run_rows(course: Trajectory) -> list[tuple[str, str]]:
    """What has meaning where a final size has none, and who has joined and left the town."""
    table, rows = course.scenario.flow_table, []
    if not table.has_final_size and len(course.t) > 1:
        days, daily = recent_incidence(course)
        rows.append((f"New infections a day, over the last {days:g}", count(daily)))
        if (level := course.endemic_level) is not None:
            rows.append(("Infectious at the ODE's equilibrium", count(level)))
    return rows + vital_rows(course)


def about_the_level(course: Trajectory) -> list[str]:
    """Where the equilibrium in the table is not where this curve is heading, or not yet."""
    scenario = course.scenario
    if scenario.flow_table.has_final_size or (level := course.endemic_level) is None:
        return []
    if caution := needs_many_cases(scenario):
        return caution
    if course.duration is not None and scenario._has_cases and level >= 1:
        return [
            'Here "over" means only that less than one case is left. The ODE never loses that '
            "fraction, and with more days it comes back."
        ] * course.method.startswith(("ODE", "Euler", "Heun", "RK4"))
    return []


def vital_rows(course: Trajectory) -> list[tuple[str, str]]:
    table, rows = course.scenario.flow_table, []
    for kind in (BORN, ARRIVED, DIED):
        if any(each == kind for each, _ in table.cells.tallies):
            rows.append((kind.capitalize(), f"{course._tally(kind)[-1]:,.0f}"))
    if table.sizes_change:
        rows.append(("Alive at the end", f"{course._total(course._compartments)[-1]:,.0f}"))
    return rows


def recent_incidence(course: Trajectory) -> tuple[float, float]:
    """Some last days, and the infections a day in them. Two years even out most seasons."""
    last = float(course.t[-1])
    days = YEAR * min(2, last // (2 * YEAR)) or min(last, max(1, round(last / 10)))
    return days, course._infections_since(last - days) / days


def equilibrium_of(course: Trajectory) -> Equilibrium | None:
    try:
        return Equilibrium(course.scenario, course._part)
    except NotApplicable:
        return None


def _with_share(people: float, course: Trajectory) -> str:
    whom = "" if course.scenario.flow_table.is_plain else f" of {course._whom}"
    return f"{people:,.0f} ({percent(people / course._size)}{whom})"
