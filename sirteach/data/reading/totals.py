"""From the numbers in a file to running totals and active cases, with every quirk reported."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from sirteach.data.cases import Cases
from sirteach.data.quirks import TOTALS, elapsed, period_name, when
from sirteach.data.reading import kinds
from sirteach.data.reading.state import Reading
from sirteach.data.reading.timing.periods import Times

# If cases rise for this many days and nobody recovers, recoveries are no longer being counted.
_DAYS_WITHOUT_RECOVERY = 30


def to_cases(
    series: Mapping[str, Any],
    header: Mapping[str, str],
    times: Times,
    place: str | None,
    reading: Reading,
) -> Cases:
    """`Cases` from a Series for each count, with the file's own rows."""
    frame = _without_empty_columns(_side_by_side(series), header, reading)
    frame = _one_row_a_day(frame, reading)
    if "infected" in frame:
        role = kinds.infected_role(frame, header, reading)
        frame = frame.rename(columns={"infected": role})
        header = {**header, role: header["infected"]}
    periods = times._replace(at=frame.index).periods()
    length = float(np.median(periods["ends"] - periods["begins"]))
    daily = kinds.daily_columns(frame, header, length, reading)
    columns = (_how_read(name, header[name], name in daily, length) for name in frame)
    reading.notes.append(f"Read {', '.join(columns)}.")
    if daily and length > 1:
        first, last = (_later(frame.index[0], day) for day in periods.iloc[0].add([1, 0]))
        reading.notes.append(f"The first row counts from {when(first)} to {when(last)}.")
    left_out = " Later totals leave out those days' counts."
    _report_gaps(periods, left_out if daily else "", reading)
    new = periods.join(frame[daily]) if daily else None
    for name in frame:
        if name in daily:
            missing = frame[name].isna()
            reading.flag(f"The count of new {name} is missing on {{when}}.{left_out}", missing)
        frame[name] = frame[name].cumsum() if name in daily else _checked(frame, name, reading)
    for name in frame.columns.intersection(TOTALS):
        falls = frame[name] < frame[name].ffill().shift()
        reading.flag(f"The total of {name} falls on {{when}}. It is kept as given.", falls)
    _report_frozen_recovered(frame, reading)
    if 0 < frame.max(axis=None) <= 1 and (frame % 1 > 0).any(axis=None):
        reading.doubt("The counts look like shares. Multiply them by the population to get people.")
    frame = _completed(frame, reading)
    problems, notes = dict.fromkeys(reading.problems), dict.fromkeys(reading.notes)
    return Cases(frame, place=place, problems=problems, notes=notes, new=new)


def _side_by_side(counts: Mapping[str, Any]) -> Any:
    """A frame of Series whose times may differ. A repeated time stays repeated, to be reported."""
    if len({isinstance(each.index, pd.DatetimeIndex) for each in counts.values()}) > 1:
        raise ValueError("Some counts have dates and others have day numbers. Give dates to all.")
    numbered = {
        role: each.set_axis([each.index, each.groupby(level=0).cumcount()])
        for role, each in counts.items()
    }
    return pd.DataFrame(numbered, dtype=float).droplevel(1)


def _without_empty_columns(frame: Any, header: Mapping[str, str], reading: Reading) -> Any:
    empty = [name for name in frame if frame[name].isna().all()]
    if len(empty) == frame.shape[1]:
        raise ValueError(
            f"There are no numbers under {header[empty[0]]!r}. If it holds formulas, open the "
            "file in a spreadsheet and save it again."
        )
    for name in empty:
        reading.doubt(f"{header[name]!r} has no numbers, so active and other sums leave it out.")
    return frame.drop(columns=empty)


def _one_row_a_day(frame: Any, reading: Reading) -> Any:
    if frame.index.is_unique:
        return frame.sort_index()
    days = frame.groupby(level=0)
    differing = days.nunique() > 1
    clash = differing.any(axis="columns")
    reading.flag("The row for {when} is repeated. It is counted once.", (days.size() > 1) & ~clash)
    reading.flag(
        "The row for {when} is repeated with other counts. Those that disagree are left unknown: "
        "delete the wrong row.",
        clash,
    )
    return days.first().mask(differing)


def _report_gaps(periods: Any, consequence: str, reading: Reading) -> None:
    """Report the stretches that no row's period covers. Weekly rows cover their weeks."""
    index, begins, ends = periods.index, periods["begins"].to_numpy(), periods["ends"].to_numpy()
    lengths = ends - begins
    rows = np.flatnonzero(np.diff(elapsed(index)) + begins[1:] - ends[:-1] > lengths[1:] / 4)
    firsts = [_later(index[row], ends[row] + min(lengths[row], 1)) for row in rows]
    lasts = [_later(index[row], begins[row]) for row in rows + 1]
    if spans := [(first, max(first, last)) for first, last in zip(firsts, lasts, strict=True)]:
        reading.doubt(f"There is no row for {{when}}.{consequence}", *spans)


def _later(time: Any, days: float) -> Any:
    return time + (np.timedelta64(round(days), "D") if isinstance(time, pd.Timestamp) else days)


def _how_read(name: str, heading: str, is_daily: bool, length: float) -> str:
    column = name if heading.lower() == name else f"{heading!r} as {name}"
    if is_daily:
        return f"{column} (new {period_name(length, 'each')}, added up from the first row)"
    return f"{column} (running total)" if name in TOTALS else f"{column} (ill on the day)"


def _checked(frame: Any, name: str, reading: Reading) -> Any:
    """A column of totals or of active cases, with NaN for any value that cannot be a count."""
    values = frame[name]
    stopped = pd.Series(False, index=frame.index)
    if name in ("recovered", "deaths"):
        kept = kinds.before_it_stops(values)
        # Rows that are empty all the way across are merely missing.
        stopped.iloc[len(kept) :] = frame.iloc[len(kept) :].notna().any(axis=None)
    stops = f"The {name} series stops: it is 0 or empty on {{when}}, which is left unknown."
    if "recovered" in frame and "active" not in frame:
        stops += " So active cases cannot be known then."
    reading.flag(stops, stopped)
    reading.flag(f"The count of {name} is missing on {{when}}.", values.isna() & ~stopped)
    negative = (values < 0) & ~stopped
    reading.flag(f"The count of {name} is negative on {{when}}, which is left unknown.", negative)
    return values.mask(stopped | negative)


def _report_frozen_recovered(frame: Any, reading: Reading) -> None:
    """A recovered series can also stop by repeating its last total."""
    if "active" in frame or not {"recovered", "confirmed"} <= set(frame):
        return
    known = frame[["confirmed", "recovered"]].dropna()
    if known.empty:
        return
    moved = (known["recovered"] != known["recovered"].iloc[-1]).to_numpy().nonzero()[0]
    still = known.iloc[moved[-1] + 1 if len(moved) else 0 :]
    days = elapsed(still.index)
    long_ago = still["confirmed"][days <= days[-1] - _DAYS_WITHOUT_RECOVERY]
    if long_ago.empty or long_ago.iloc[-1] - long_ago.iloc[0] < 10:
        return
    reading.doubt(
        f"The recovered series stops: it stays at {still['recovered'].iloc[0]:,.0f} on {{when}} "
        "while cases rise. It is kept as given, so active is too high then.",
        (still.index[0], still.index[-1]),
    )


def _completed(frame: Any, reading: Reading) -> Any:
    """Work out whichever one of confirmed, recovered and active follows from the other two."""
    lacking = [name for name in ("confirmed", "recovered", "active") if name not in frame]
    if lacking == ["recovered", "active"]:
        reading.notes.append(
            "Active cases are not known without recoveries. Give the infectious period to "
            "estimate them: .with_infectious_period(days)."
        )
    if len(lacking) != 1:
        return frame
    name, deaths = lacking[0], frame.get("deaths", 0)
    if name == "confirmed":
        frame[name] = frame["active"] + frame["recovered"] + deaths
        formula = "active + recovered" + " + deaths" * ("deaths" in frame)
    else:
        other = "recovered" if name == "active" else "active"
        frame[name] = frame["confirmed"] - frame[other] - deaths
        formula = f"confirmed - {other}" + " - deaths" * ("deaths" in frame)
    reading.notes.append(f"{name.capitalize()} is {formula}.")
    negative = frame[name] < -1e-6
    reading.flag(f"{name.capitalize()}, which is {formula}, is negative on {{when}}.", negative)
    return frame
