"""A fit in words: its title, the rows of its table, and the sentences under them."""

from typing import TYPE_CHECKING

from sirteach.fitting.problem import INFECTED, LEAD, LEAD_UNIT, LONGEST_LEAD, REPORTED

if TYPE_CHECKING:
    from sirteach.fitting import Fit

_KINDS = {"new": "counts of new cases", "deaths": "counts of deaths"}
_COUNTED = {"active": "The ill are those in", "deaths": "Deaths are the flow from"}
_NEARLY_POISSON = 1e5


def title(fit: "Fit") -> str:
    table, rows = fit._table, fit._problem.series.rows
    first, last = map(table.when, table.days[rows[[0, -1]]])
    kind = _KINDS.get(fit.series, f"{fit.series} counts")
    place = f" for {table.cases.place}" if table.cases.place else ""
    return f"{fit.disease.name} fitted to {len(rows):,} {kind}{place}, {first} to {last}"


def row(fit: "Fit", name: str, place: int) -> list[str]:
    """The label, estimate and interval of the quantity in that place."""
    problem, (low, high) = fit._problem, fit.intervals[name]
    label, spell = name, place - len(fit._solution.parameters)
    if spell >= 0:
        label = "R0"
    elif place in problem.betas:
        label, spell = str(problem.spreading), problem.betas.index(place)
    if problem.changes and spell >= 0:
        label += f" from {fit._table.when([fit._origin, *problem.changes][spell])}"
    span = f"{low:.3g} to {high:.3g}" if high < float("inf") else f"{low:.3g} or more"
    return [label, f"{fit._estimates[place]:.4g}", "held fixed" if low == high else span]


def how_counted(fit: "Fit") -> str:
    problem, share = fit._problem, f"{100 * fit.reported:.3g}%"
    sentence = f"{_COUNTED.get(fit.series, 'A case is counted in the flow from')} {fit.counted}"
    if problem.model.counted.are_removals:
        sentence = f"Deaths are a share ({share}) of the removals, the flow from {fit.counted}"
    elif problem.held[REPORTED] != 0:
        sentence += f", and {share} are reported"
    method = "a Poisson likelihood" if fit.noise else "least squares"
    if k := fit.dispersion:
        found = f"k = {k:.3g}" if k < _NEARLY_POISSON else "no more noise than Poisson's"
        method = f"a negative binomial likelihood, which finds {found}"
    sentence += f". The fit is by {method}."
    if fit.series == "confirmed" and fit._table.gives_new_cases:
        sentence += ' The counts were added up for it: series="new" fits them period by period.'
    return sentence


def how_started(fit: "Fit") -> str:
    problem, when = fit._problem, fit._table.when
    day, latent = when(fit._origin), problem.model.latent or ""
    if LEAD in problem.free:
        leads = (fit._uncertainty.limits[::-1, LEAD] * LEAD_UNIT).clip(0, LONGEST_LEAD)
        day += f" (fitted: {' to '.join(when(round(problem.origin - each)) for each in leads)})"
    others = f", {_count(fit._people[latent])} in {latent}" if fit._people.get(latent) else ""
    return (
        f"It starts on {day} with {_count(fit.infected)} infected "
        f"({'fitted' if INFECTED in problem.free else 'not fitted'}){others} and "
        f"{fit.removed:,.0f} removed, in a population of {fit.population:,}. "
        f"The curve misses a count by {fit.rmse:,.1f} people (root mean square)."
    )


def _count(people: float) -> str:
    return f"{people:,.0f}" if people >= 100 else f"{people:.3g}"
