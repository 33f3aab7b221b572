"""Check what the user passed to `fit`, and turn it into a `Problem`."""

import datetime
import math
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from sirteach import _checks
from sirteach._arrays import Floats
from sirteach.data.cases import Cases
from sirteach.fitting.diagnosis import removed_so_far
from sirteach.fitting.inputs.counted import Counted, choose_counted
from sirteach.fitting.inputs.rates import changing_rates, rate_parameters, with_r0
from sirteach.fitting.inputs.series import BY_PERIOD, MAX_SPAN, CaseTable, Series
from sirteach.fitting.parts.likelihood import NOISES
from sirteach.fitting.problem import LATENT, Problem
from sirteach.fitting.sensitivities import ZERO, Model
from sirteach.model.disease import Disease
from sirteach.model.diseases import SIR
from sirteach.model.parts.start import MAX_POPULATION, Start, immune_compartment

Table = CaseTable  # the name under which release 0.1.0 pickled it

KEYWORDS = (
    "cases", "population", "disease", "series", "noise", "counted", "reported", "change_points",
    "r0", "infected", "removed", "start", "day_zero",
)  # fmt: skip
MAX_CHANGE_POINTS = 20
# Reporting noise can carry a count past the population, but not this far.
MOST_OVERCOUNT = 1.25


def make_problem(
    table: CaseTable, disease: Disease, rates: dict[str, Any], **given: Any
) -> Problem:
    """`given` has any of fit's other arguments, and `rates` has the rates that are held."""
    given = dict.fromkeys(KEYWORDS) | given
    fits_start = _is_fit(given["day_zero"])
    # Plain SIR has always been fitted to running totals, and programs rely on those estimates.
    is_plain = (
        disease == SIR and given["reported"] in (None, 1) and not (fits_start or given["counted"])
    )
    prefers_new = given["noise"] is not None or (table.gives_new_cases and not is_plain)
    name = table.choose(given["series"], prefers_new)
    counted = choose_counted(disease, name, given["counted"])
    people, infected, removed = _people(
        disease, _population(given["population"], table.cases), given
    )
    infected = 1.0 if fits_start and infected is None else infected
    series = table.series(name, from_first_case=infected is None or fits_start)
    if fits_start and series.start in table.days[: series.rows[0]]:
        series = series.with_first_total(int(table.days.searchsorted(series.start)))
    origin = _origin(table, series, given["day_zero"], fits_start)
    changes = _changes(table, given["change_points"], series.times)
    share = _share(given["reported"], counted)

    names, values, spreading = rate_parameters(
        disease, rates, len(changes) + 1, given["r0"], fits_start
    )
    steady = {n: v for n, v in zip(names, values, strict=True) if n != spreading and v is not None}
    model = Model(disease, people, steady | changing_rates(rates), counted)
    _check_flows(model, [name for name, value in steady.items() if value == 0])
    _check_town(table, series, model, share)
    past = 0.0 if fits_start else _past(table, series, origin)
    _check_room(model, infected, (past or 0) / (share or 1) if removed is None else removed)
    held = _logs([infected, 1, None if fits_start else 1, share, *values])
    followed = np.isnan(held)
    followed[LATENT] = infected is None and model.latent not in (None, *(given["start"] or ()))
    problem = Problem(
        model, series, origin, changes, past, removed, names, spreading, held,
        tuple(np.flatnonzero(followed).tolist()), noise=_noise(given["noise"], name),
    )  # fmt: skip
    problem = problem if given["r0"] is None else with_r0(problem, given["r0"])
    if len(series.times) <= max(len(problem.free), 1):
        raise ValueError(
            f"There are {len(series.times)} {name} counts from the first case on, too few to fit "
            f"{len(problem.free)} parameters. Give more days, or hold some fixed, as in gamma=0.1."
        )
    return problem


def _is_fit(value: Any) -> bool:
    return isinstance(value, str) and value.strip().lower() == "fit"


def _logs(values: list[Any]) -> Floats:
    return np.log([math.nan if value is None else max(value, ZERO) for value in values])


def _population(population: Any, cases: Cases) -> int:
    if population is None and cases.population is None:
        raise TypeError(
            "population is missing, and these counts do not say how many people could catch the "
            "disease. Pass it, as in population=100_000."
        )
    given = cases.population if population is None else population
    return _checks.whole("population", given, 2, MAX_POPULATION, "It counts the whole town.")


def _noise(noise: Any, series: str) -> str | None:
    if noise is None:
        return "negative_binomial" if series in BY_PERIOD else None
    if series == "confirmed":
        raise ValueError(
            "A running total counts each case again on every later day, so noise= cannot describe "
            'it. Pass series="new", or leave noise= out for least squares.'
        )
    return _checks.choice("noise", noise, NOISES)


def _share(reported: Any, counted: Counted) -> float | None:
    """None if it is to be fitted. Nobody should assume that everyone who is removed has died."""
    if _is_fit(reported) or (reported is None and counted.are_removals):
        return None
    if isinstance(reported, str):
        raise ValueError(f'reported is {reported!r}. Pass reported="fit", or a share such as 0.5.')
    share = 1.0 if reported is None else _checks.share("reported", reported)
    return _checks.positive("reported", share, "Some cases were counted: try reported=0.5.")


def _origin(table: CaseTable, series: Series, day_zero: Any, fits_start: bool) -> float:
    first, last = series.times[[0, -1]].tolist()
    if day_zero is None or fits_start:
        return float(first) if fits_start else series.start
    origin = table.day("day_zero", day_zero)
    if not last - MAX_SPAN <= origin <= first:
        raise ValueError(
            f"day_zero ({table.when(origin)}) must be on or before the first count "
            f"({table.when(first)}), and within {MAX_SPAN:,} days of the last. To fit a part of "
            "the counts, use cases.between(start, end)."
        )
    return origin


def _past(table: CaseTable, series: Series, origin: float) -> float | None:
    over = None if series.name in BY_PERIOD else removed_so_far(table.columns)
    if over is not None and not np.isnan(over[series.rows[0]]):
        return max(0.0, float(over[series.rows[0]]))
    return 0.0 if origin < series.start else None


def _check_flows(model: Model, zeros: list[str]) -> None:
    is_stuck = model.latent and not any(row.source == model.latent for row in model.rows)
    if is_stuck or (model.counted.arrows and not model.taken):
        fault = f"leaves {model.latent}" if is_stuck else f"goes from {model.counted}"
        advice = f"Hold {' and '.join(zeros)} above 0" if zeros else "Place some people with start="
        raise ValueError(
            f"In this fit nobody ever {fault}, so no curve can follow the counts. {advice}."
        )


def _check_town(table: CaseTable, series: Series, model: Model, share: float | None) -> None:
    """Where people can fall ill twice, or are born, the cases can add up to any number."""
    if series.name != "active" and not model.has_final_size:
        return
    counts, town = series.counts, model.population
    counts = counts if series.begins is None else series.seen + counts.cumsum()
    found = town * (share or 1)
    if np.sort(counts)[-min(2, len(counts))] > MOST_OVERCOUNT * found or counts[0] >= found:
        part = f" times reported ({share:g})" if found < town else ""
        raise ValueError(
            f"population ({town:,}){part} is not above the {series.name} count of "
            f"{counts.max():,.0f}{' in all' * (series.begins is not None)} on "
            f"{table.when(series.times[counts.argmax()])}. Pass the number of people in the whole "
            f"town{', or a larger share' if part else ''}."
        )


def _changes(table: CaseTable, change_points: Any, times: Floats) -> tuple[float, ...]:
    if isinstance(change_points, str | datetime.date):
        change_points = [change_points]
    if change_points is not None and not isinstance(change_points, Iterable):
        raise TypeError(
            f"change_points is {_checks.brief(change_points)}, but must list the dates or days on "
            'which beta changes. Try change_points=[20] or change_points=["2020-03-25"].'
        )
    given = [] if change_points is None else list(change_points)
    if len(given) > MAX_CHANGE_POINTS:
        raise ValueError(f"There can be {MAX_CHANGE_POINTS} change_points, not {len(given):,}.")
    changes = [table.day("A change point", each) for each in given]
    for change in changes:
        if not times[0] < change < times[-1]:
            raise ValueError(
                f"The change point {table.when(change)} is not inside the counts. Choose one after "
                f"{table.when(times[0])} and before {table.when(times[-1])}."
            )
    if (np.diff(np.searchsorted(times, changes, side="right")) < 1).any():
        raise ValueError(
            "change_points must be in order of time, with a count between each and the next, but "
            f"are {', '.join(map(table.when, changes))}. Sort them, or drop one."
        )
    return tuple(changes)


def _people(
    disease: Disease, town: int, given: Mapping[str, Any]
) -> tuple[dict[str, float], float | None, float | None]:
    """The town before its first cases and its immune, and those two where they are held."""
    infected, removed, start = given["infected"], given["removed"], given["start"]
    if infected is not None:
        infected = _checks.number("infected", infected, 1, town, "It counts the first cases.")
    if removed is not None:
        removed = _checks.whole("removed", removed, 0, town, "It counts people.")
        if removed:
            immune_compartment(disease, "removed")
    start = {} if start is None else start
    people: dict[str, Any] = Start(disease, None, town, None, None, start).by_compartment()
    found = {"infected": infected, "removed": removed}
    for keyword, name in (("infected", disease._first_ill), ("removed", disease.immune)):
        if name is None or name not in start:
            continue
        if found[keyword] is not None:
            raise ValueError(f"start and {keyword} both say how many start in {name}. Pass one.")
        found[keyword] = people[name]
        people[disease.susceptible] += people[name]
        people[name] = 0
    if found["infected"] == 0:
        if not any(people[name] for name in disease.carriers):
            raise ValueError(f"In start nobody is ill. Leave out {disease._first_ill!r} to fit it.")
        found["infected"] = 1e-3  # zero has no logarithm
    return people, found["infected"], found["removed"]


def _check_room(model: Model, infected: float | None, gone: float) -> None:
    if gone + (infected or 1) >= model.people[model.disease.susceptible]:
        raise ValueError(
            f"With {infected or 1:,.0f} infected and {gone:,.0f} removed at the start, nobody in a "
            f"population of {model.population:,} is left to infect. Check population, infected "
            "and removed."
        )
