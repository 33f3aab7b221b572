"""From the numbers in a file to running totals and active cases, with every quirk reported."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from sirteach.data.quirks import TOTALS, Problem, Report, elapsed, falling_totals, flagged, gaps
from sirteach.data.reading import kinds

# Nobody stays ill for so long that no one at all recovers in this many days of new cases.
_DAYS_WITHOUT_RECOVERY = 30


def tidy(frame: Any, header: Mapping[str, str], counts: str | None, report: Report) -> Any:
    """The frame for `Cases`, from one with a column a role and its rows as they came."""
    frame = _one_row_a_day(_without_empty_columns(frame, header, report), report)
    if "infected" in frame:
        role = kinds.infected_role(frame, header, counts, report)
        frame, header = (
            frame.rename(columns={"infected": role}),
            {**header, role: header["infected"]},
        )
    daily = kinds.daily_columns(frame, header, counts, report)
    report.notes.append(_how_read(frame, header, daily))
    left_out = " Later totals leave out those days' counts."
    report.problems += gaps(frame.index, left_out if daily else "")
    for name in frame:
        if name in daily:
            report.problems += flagged(
                f"The count of new {name} is missing on {{when}}.{left_out}", frame[name].isna()
            )
            frame[name] = frame[name].cumsum()
        else:
            frame[name] = _checked(frame, name, report)
    report.problems += falling_totals(frame) + _frozen_recovered(frame)
    if 0 < frame.max(axis=None) <= 1 and (frame % 1 > 0).any(axis=None):
        report.doubt("The counts look like shares. Multiply them by the population to get people.")
    return _completed(frame, report)


def _without_empty_columns(frame: Any, header: Mapping[str, str], report: Report) -> Any:
    empty = [name for name in frame if frame[name].isna().all()]
    if len(empty) == frame.shape[1]:
        raise ValueError(
            f"There are no numbers under {header[empty[0]]!r}. If it holds formulas, open the "
            "file in a spreadsheet and save it again."
        )
    for name in empty:
        report.doubt(f"{header[name]!r} has no numbers, so active and other sums leave it out.")
    return frame.drop(columns=empty)


def _one_row_a_day(frame: Any, report: Report) -> Any:
    if frame.index.is_unique:
        return frame.sort_index()
    days = frame.groupby(level=0)
    differing = days.nunique() > 1
    clash = differing.any(axis="columns")
    report.problems += flagged(
        "The row for {when} is repeated. It is counted once.", (days.size() > 1) & ~clash
    )
    report.problems += flagged(
        "The row for {when} is repeated with other counts. Those that disagree are left unknown: "
        "delete the wrong row.",
        clash,
    )
    return days.first().mask(differing)


def _how_read(frame: Any, header: Mapping[str, str], daily: list[str]) -> str:
    def kind(name: str) -> str:
        if name in daily:
            return "new each day, added up from the first row"
        return "running total" if name in TOTALS else "ill on the day"

    def column(name: str) -> str:
        return name if header[name].lower() == name else f"{header[name]!r} as {name}"

    return f"Read {', '.join(f'{column(name)} ({kind(name)})' for name in frame)}."


def _checked(frame: Any, name: str, report: Report) -> Any:
    """A column that is not daily, with what cannot be a count left unknown."""
    values = frame[name]
    stopped = pd.Series(False, index=frame.index)
    if name in ("recovered", "deaths"):
        kept = kinds.before_it_stops(values)
        # Rows that are empty all the way across are merely missing.
        stopped.iloc[len(kept) :] = frame.iloc[len(kept) :].notna().any(axis=None)
    so = (
        " So active cases cannot be known then."
        if "recovered" in frame and "active" not in frame
        else ""
    )
    report.problems += flagged(
        f"The {name} series stops: it is 0 or empty on {{when}}, which is left unknown.{so}",
        stopped,
    )
    report.problems += flagged(
        f"The count of {name} is missing on {{when}}.", values.isna() & ~stopped
    )
    report.problems += flagged(
        f"The count of {name} is negative on {{when}}, which is left unknown.",
        (values < 0) & ~stopped,
    )
    return values.mask(stopped | (values < 0))


def _frozen_recovered(frame: Any) -> list[Problem]:
    """A recovered series can also stop by repeating its last total."""
    if "active" in frame or not {"recovered", "confirmed"} <= set(frame):
        return []
    known = frame[["confirmed", "recovered"]].dropna()
    if known.empty:
        return []
    moved = (known["recovered"] != known["recovered"].iloc[-1]).to_numpy().nonzero()[0]
    still = known.iloc[moved[-1] + 1 if len(moved) else 0 :]
    days = elapsed(still.index)
    long_ago = still["confirmed"][days <= days[-1] - _DAYS_WITHOUT_RECOVERY]
    if long_ago.empty or long_ago.iloc[-1] - long_ago.iloc[0] < 10:
        return []
    sentence = (
        f"The recovered series stops: it stays at {still['recovered'].iloc[0]:,.0f} on {{when}} "
        "while cases rise. It is kept as given, so active is too high then."
    )
    return [Problem(sentence, ((still.index[0], still.index[-1]),))]


def _completed(frame: Any, report: Report) -> Any:
    """Work out whichever one of confirmed, recovered and active follows from the other two."""
    lacking = [name for name in ("confirmed", "recovered", "active") if name not in frame]
    deaths = frame.get("deaths", 0)
    if lacking == ["active"]:
        frame["active"] = frame["confirmed"] - frame["recovered"] - deaths
        sum_of = "confirmed - recovered" + " - deaths" * ("deaths" in frame)
    elif lacking == ["recovered"]:
        frame["recovered"] = frame["confirmed"] - frame["active"] - deaths
        sum_of = "confirmed - active" + " - deaths" * ("deaths" in frame)
    elif lacking == ["confirmed"]:
        frame["confirmed"] = frame["active"] + frame["recovered"] + deaths
        sum_of = "active + recovered" + " + deaths" * ("deaths" in frame)
    else:
        if lacking == ["recovered", "active"]:
            report.notes.append(
                "Active cases are not known without recoveries. Give the infectious period to "
                "estimate them: .with_infectious_period(days)."
            )
        return frame
    (name,) = lacking
    report.notes.append(f"{name.capitalize()} is {sum_of}.")
    report.problems += flagged(
        f"{name.capitalize()}, which is {sum_of}, is negative on {{when}}.", frame[name] < -1e-6
    )
    return frame
