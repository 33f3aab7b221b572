"""Other ways for the outbreak to have begun than with fitted first cases on the first row."""

import math
from collections.abc import Callable
from dataclasses import replace

from sirteach.fitting import search
from sirteach.fitting.inputs.series import CaseTable
from sirteach.fitting.problem import INFECTED, LEAD, RATES, REPORTED, UNDER_WAY, Problem
from sirteach.fitting.search import CLEARLY_BETTER, Solution

# An outbreak first seen with no more cases than this may have begun with one, the day before.
FEW_CASES = 5
HOPELESS = 100  # times the misfit that the F test allows
ANOTHER_R0 = 0.03  # the least difference in ln R0 that is worth a warning


def solve(problem: Problem) -> tuple[Solution, list[str]]:
    """The best fit, and a sentence if a start date was to be fitted and none will do."""
    solution = search.solve(problem)
    if LEAD not in problem.free or solution.parameters[LEAD] > 0.002:
        return solution, []
    followed = tuple(sorted({*problem.followed, INFECTED} - {LEAD}))
    later = replace(problem, origin=problem.series.start, followed=followed)
    found = search.solve(later.holding(LEAD, 0).holding(INFECTED, math.nan))
    if found.parameters[INFECTED] > problem.held[INFECTED] - 0.05:
        return solution, []
    return found, [
        "No start before the first count suits these counts, since the outbreak was slow to take "
        "off. So it starts with the counts, and its first cases are fitted instead."
    ]


def may_be_one_case(problem: Problem) -> bool:
    """The textbook's start is for its own setting: least squares, with every case seen at once."""
    is_plain = not (problem.noise or problem.model.latent) and problem.held[REPORTED] == 0
    return bool(is_plain and problem.series.counts[0] <= FEW_CASES)


def with_one_case(problem: Problem) -> Problem:
    """The textbook's start: one case, a day earlier if more than one was seen."""
    if problem.series.counts[0] <= 1:
        return problem.holding(INFECTED, 0)
    return replace(
        problem.holding(INFECTED, 0), origin=problem.origin - 1, past=problem.past or 0.0
    )


def from_one_case(solution: Solution) -> Solution | None:
    """The fit from one first case, or None if a fitted start is clearly better (F test at 5%).

    The intervals never depend on this choice, because they come from the fitted start.
    """
    simpler = replace(with_one_case(solution.problem), past=0.0)
    allowed = CLEARLY_BETTER * solution.misfit / solution.spare
    # No search is needed where a straight line shows that one case is nowhere near enough.
    growth = (solution.problem.origin - simpler.origin) * math.exp(
        solution.parameters[RATES:].max()
    )
    gap, pull = abs(solution.parameters[INFECTED]) - growth, solution.influence()[INFECTED]
    if gap > 0 and gap**2 > HOPELESS * allowed * (pull @ pull):
        return None
    found = search.descend(simpler, solution.parameters)
    return found if found.misfit <= solution.misfit + allowed else None


def begun_earlier(solution: Solution, table: CaseTable, pose: Callable[..., Problem]) -> list[str]:
    """A sentence, if the counts may begin in mid-outbreak and R0 would then be different.

    Counts seldom say how many had the disease before them. So where many are ill at the start, an
    outbreak that grew from one case is fitted too. `pose` makes the problem with other arguments.
    """
    problem, model = solution.problem, solution.problem.model
    start, many = problem.start(solution.parameters), UNDER_WAY * model.population
    left = start.people[model.disease.susceptible][0]
    is_told = problem.past is not None and model.has_final_size
    is_endemic = model.changing or any(not row.source for row in model.rows)
    if is_told or is_endemic or model.people[model.disease.susceptible] - left < many:
        return []
    # Totals that were added up from the first row lack the earlier cases, so the new ones are used.
    is_added_up = problem.series.is_total and table.gives_new_cases
    alike = {"series": "new" if is_added_up else problem.series.name}
    alike |= {"noise": "poisson"} if is_added_up or problem.noise else {}
    try:
        as_given = search.solve(pose(**alike)) if "noise" in alike else solution
        earlier = search.solve(pose(**alike, day_zero="fit"))
    except ValueError:  # there are too few counts, or no such outbreak can be solved
        return []
    r0, other = (each.problem.log_r0s(each.parameters)[0] for each in (solution, earlier))
    suits = earlier.misfit <= 2 * as_given.misfit
    has_waned = model.disease.immune and not model.has_final_size and start.past[0] > many
    if not (abs(r0 - other) > ANOTHER_R0 if suits else has_waned):
        return []
    instead = f" If it had grown from one case, R0 would be {math.exp(other):.3g}." * suits
    new = ' and series="new"' * is_added_up
    immune = ", or else removed= for those who were immune at the start" * bool(
        model.disease.immune
    )
    return [
        "The counts begin when the outbreak is well under way, and do not say how many were immune "
        f'by then.{instead} Pass day_zero="fit"{new} to follow it from one case{immune}.'
    ]
