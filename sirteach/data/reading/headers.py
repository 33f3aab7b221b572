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
_DAILY = _set("new newly daily incidence today increase weekly")
_CUMULATIVE = _set("cumulative cumul cum cumsum accumulated running ever")
_TOTAL = _set("total totals tot")
_NOW = _set("current currently now still")
_FILLER = _set(
    "number numbers num no n of in the count counts reported observed people persons individuals "
    "patients pupils students boys covid covid19 19 flu influenza lab laboratory migrated i r"
)
_KNOWN = _FILLER.union(_DAILY, _CUMULATIVE, _TOTAL, _NOW, *_ROLES.values())
_TIME = _set("date dates day days time t datetime timestamp week weeks")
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
    text = re.sub(r"\b(per|each|a|that) (day|week)\b", "daily", text)
    return re.sub(r"\b(to date|so far)\b", "cumulative", text).split()


def kind(heading: str) -> str | None:
    """Return "daily" or "cumulative" if the heading says which it is, and None if not."""
    found = set(words(heading))
    if any(a == "new" and b not in _KNOWN for a, b in itertools.pairwise(words(heading))):
        found.discard("new")  # as in New York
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


def is_time(heading: str) -> bool:
    """True of "Date", "report_date" or "Days since first case"."""
    return bool(_TIME.intersection(words(heading))) and role_of(heading) is None


def is_place(heading: str) -> bool:
    """True of "State", "Country/Region" or "areaName"."""
    return bool(_PLACE.intersection(words(heading)))
