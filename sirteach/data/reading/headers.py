"""Work out from a column's heading what it holds. A "role" is a count, such as "deaths"."""

import itertools
import re

from sirteach.tables.rows import simplify


def _set(text: str) -> frozenset[str]:
    return frozenset(text.split())


# The first that fits wins: "active cases" are active, and "confirmed deaths" are deaths.
_ROLES = {
    "deaths": _set("deaths death deceased dead died fatalities fatal"),
    "recovered": _set("recovered recoveries recovery cured discharged discharges healed"),
    "removed": _set("removed"),
    "active": _set("active ill sick bed infectious infective infectives prevalence"),
    "confirmed": _set("confirmed positive positives infections incidence diagnosed"),
    "infected": _set("infected"),
    "cases": _set("cases case"),
}
_DAILY = _set("new newly daily incidence today increase weekly fortnightly monthly yearly annual")
_CUMULATIVE = _set("cumulative cumul cum cumsum accumulated running ever")
_TOTAL = _set("total totals tot")
_NOW = _set("current currently now still")
_FILLER = _set(
    "number numbers num no n of in the count counts reported observed people persons individuals "
    "patients pupils students boys covid covid19 19 flu influenza lab laboratory migrated i r"
)
_KNOWN = _FILLER.union(_DAILY, _CUMULATIVE, _TOTAL, _NOW, *_ROLES.values())
_TIME = _set("date dates time times t datetime timestamp onset")
# The first that fits wins: a "week of year" is a week. Misread, a foreign week would be a day.
_UNITS = {
    "days": _set("day days tag jour dia giorno"),
    "fortnights": _set("biweek biweeks fortnight fortnights"),
    "weeks": _set("week weeks wk ew yyyyww woche kw semaine semana settimana"),
    "months": _set("month months yyyymm monat mois mes mese"),
    "years": _set("year years yr jahr annee ano anno"),
}
_PERIOD = re.compile(
    r"\b(week|fortnight|month|year)ly|\b(?:per|each|a) (week|fortnight|month|year)"
)
# Words that say which cases are counted, and not whose they are.
_QUALIFIERS = _set(
    "suspected suspect probable possible hospital hospitalised hospitalized icu pcr test tests "
    "local imported symptomatic severe mild by per rate average smoothed tested other population "
    "vaccinated value values freq s measles cholera ebola dengue plague malaria mpox antigen "
    "zika mumps rubella pertussis polio typhoid sars mers h1n1 ili"
)
_AMOUNT = _set("n count counts freq frequency value values total number num")
_OPENING = re.compile(r"\b(begin\w*|start\w*|commenc\w*|from|first day|week of$|w ?[cb]$)")
_CLOSING = re.compile(r"\b(end(ing|ed|s)?|to|w ?e$)\b")
MMWR = _set("mmwr cdc epi epidemiological ew")
POPULATION = ("population", "pop", "total population")
_PERSON = _set("age sex gender onset outcome symptoms occupation dob")
_ID = re.compile(r"((case|patient|person|record|subject) ?)?(id|no|number)|case|patient|name")
_PLACE = _set(
    "place location country countries region state province district county city town village "
    "area territory entity nation municipality school site admin2"
)


def words(heading: str) -> list[str]:
    """The words of "Total_Cases", "TotalCases" or "totalcases"."""
    text = simplify(re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", heading))
    text = re.sub(
        r"\b(total|daily|new|cumulative|active|confirmed)(?=cas|con|rec|de|act)", r"\1 ", text
    )
    text = re.sub(r"\b(epi|iso|mmwr|year)(?=week|wk|month|year)", r"\1 ", text)
    text = re.sub(r"(week|start|end)(?=start|begin|commenc|end\w|date)", r"\1 ", text)
    text = re.sub(r"\b(per|each|a|that|this) (day|week|fortnight|month|year)\b", "daily", text)
    text = re.sub(r"\bbi (?=week)", "bi", text).replace("biweekly", "fortnightly")
    return re.sub(r"\b(to date|so far)\b", "cumulative", text).split()


def parted(heading: str) -> tuple[list[str], list[str]]:
    """The words that may name a place, and those about the count: "New York" and "new cases"."""
    place: list[str] = []
    count: list[str] = []
    for word, after in itertools.pairwise([*words(heading), "new"]):
        is_known = word in _KNOWN and (word != "new" or after in _KNOWN)
        (count if is_known else place).append(word)
    return place, count


def owner(heading: str) -> str:
    """Whose count a column is: "sierraleone" for "Sierra_Leone_Cases", "" for "probable cases"."""
    place = parted(heading)[0]
    return "" if _QUALIFIERS.intersection(place) else "".join(place)


def owned_role(heading: str) -> str | None:
    """The count that a heading names beside its place: "deaths" for "Guinea_Death"."""
    return role_of(" ".join(word for word in parted(heading)[1] if word != "i"))


def kind(heading: str) -> str | None:
    """Return "daily" or "cumulative" if the heading says which it is, and None if not."""
    found = set(parted(heading)[1])
    if found & _CUMULATIVE:
        return "cumulative"
    if found & _DAILY:
        return "daily"
    return "cumulative" if found & _TOTAL else None


def role_of(heading: str) -> str | None:
    """The count that a heading names. One unknown word, as in "cases per million", gives None."""
    found = set(words(heading))
    if found in ({"i"}, {"i", "t"}):
        return "active"
    role = next((role for role, names in _ROLES.items() if found & names), None)
    if role is None or not found <= _KNOWN or "%" in heading:
        return None
    if found & _NOW and role in ("confirmed", "infected", "cases"):
        return "active"
    if role in ("infected", "active") and found & (_CUMULATIVE | {"new", "newly", "increase"}):
        # "New active cases" may be a net change, which does not count people.
        return None if "active" in found else "confirmed"
    return "confirmed" if role == "cases" or (role == "infected" and found & _DAILY) else role


def role_in_name(name: str) -> str | None:
    """The count that a file's name speaks of, if it speaks of just one."""
    found = set(words(name))
    roles = [role for role in ("deaths", "recovered", "active") if found & _ROLES[role]]
    if not roles and found & (_ROLES["confirmed"] | _ROLES["cases"]):
        return "confirmed"
    return roles[0] if len(roles) == 1 else None


def is_count(heading: str) -> bool:
    """True of "newCasesByDate" too, but not of "Days since first case"."""
    return bool(role_of(heading) or (owned_role(heading) and kind(heading)))


def is_amount(heading: str) -> bool:
    """True of "cases", "value" or "weekly_count", which are numbers of people and name no place."""
    found = set(words(heading))
    return bool(role_of(heading) or (found & _AMOUNT and found <= _KNOWN | _AMOUNT))


def is_time(heading: str) -> bool:
    """True of "Date", "report_date" or "Days since first case"."""
    found = set(words(heading))
    return bool(_TIME & found or unit_of(heading)) and not (
        found & {"age", "birth"} or role_of(heading)
    )


def unit_of(heading: str) -> str | None:
    """The unit of time that a heading names, as `time_unit` spells it."""
    return next(
        (unit for unit, names in _UNITS.items() if names.intersection(words(heading))), None
    )


def opens_period(heading: str) -> bool | None:
    """True of "week beginning", False of "week ending", and None if the heading does not say."""
    text = " ".join(words(heading))
    return False if _CLOSING.search(text) else True if _OPENING.search(text) else None


def period_of(heading: str) -> str | None:
    """The unit of time in a count's heading: "weeks" for "weekly cases" or "deaths per week"."""
    found = _PERIOD.search(simplify(heading).replace("annual", "yearly"))
    return f"{found[1] or found[2]}s" if found else None


def is_personal(heading: str) -> bool:
    """True of "age", "Sex" or "date_of_onset", which are said of one person."""
    return bool(_PERSON.intersection(words(heading))) and not re.search(r"\d", heading)


def is_label(heading: str) -> bool:
    """True of a column whose numbers are surely not counts. R heads its row numbers X, or not."""
    if role_of(heading) or simplify(heading) in ("number", "onset"):
        return False
    if heading in ("", "X", "#", "Unnamed: 0", "index") or simplify(heading) in POPULATION:
        return True
    is_trait = is_personal(heading) and {"age", "sex", "gender"} & set(words(heading))
    return is_id(heading) or (bool(is_trait or is_time(heading)) and not owned_role(heading))


def is_id(heading: str) -> bool:
    """True of "id", "case_ID" or "Patient no."."""
    return bool(_ID.fullmatch(" ".join(words(heading))))


def is_place(heading: str) -> bool:
    """True of "State", "Country/Region" or "areaName"."""
    return bool(_PLACE.intersection(words(heading)))
