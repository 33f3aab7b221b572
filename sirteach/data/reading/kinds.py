"""Telling running totals from daily counts and from people ill on the day."""

from collections.abc import Mapping
from typing import Any

from sirteach.data.quirks import TOTALS, listed, period_name, when
from sirteach.data.reading import headers
from sirteach.data.reading.state import Reading

# Daily counts are noisy, so this many rows without a fall can only be running totals.
_ROWS_TO_BE_SURE = 60


def infected_role(frame: Any, header: Mapping[str, str], reading: Reading) -> str:
    """Whether a column headed "infected" is those ill now, or confirmed cases."""
    infected, heading = frame["infected"], header["infected"]
    if "active" in frame:
        return "confirmed"
    if heading == "I":
        if not reading.counts:
            reading.doubt(
                f"{heading!r} was read as the people ill on each day, but in EpiEstim's files it "
                f'is new cases. Pass active={heading!r} for the first, or counts="daily" for the '
                "second."
            )
        return "confirmed" if reading.counts else "active"
    if "confirmed" in frame and not (
        headers.kind(header["confirmed"]) == "daily" and rises(infected)
    ):
        return "active"
    is_alone = frame.shape[1] == 1
    if (reading.counts == "daily" and "confirmed" not in frame) or (reading.counts and is_alone):
        return "confirmed"
    totals = [name for name in ("recovered", "deaths") if name in frame and rises(frame[name])]
    # Everyone ever infected cannot be fewer than those who have recovered or died.
    outnumbered = (infected < frame[totals].sum(axis="columns")).mean() > 0.1
    if outnumbered or not rises(infected):
        if not (outnumbered and "recovered" in totals):
            reading.doubt(
                f"{heading!r} was read as the people ill on each day. Pass active={heading!r} to "
                'confirm it, or counts="daily" if it is new cases.'
            )
        return "active"
    if "cumulative" in (reading.counts, headers.kind(heading)) and "confirmed" not in frame:
        return "confirmed"
    raise ValueError(
        f"{heading!r} only rises, so it could be the people ill on each day or all cases so far. "
        f"Pass active={heading!r} for the first, or confirmed={heading!r} for the second."
    )


def daily_columns(
    frame: Any, header: Mapping[str, str], period: float, reading: Reading
) -> list[str]:
    """Which of confirmed, recovered and deaths are new counts, and so have to be added up.

    `period` is the days between the rows.
    """
    said = {name: headers.kind(header[name]) for name in TOTALS if name in frame}
    silent = [name for name in said if said[name] is None]
    if reading.counts == "rows":
        return list(said)
    if period == 1 and (sums := [header[name] for name in said if headers.period_of(header[name])]):
        reading.doubt(
            f"{listed(sums)} has a row for each day. If each is the sum of the days before it, "
            "every case is counted several times: give the counts for single days instead."
        )
    if reading.counts:
        return _as_told(said, header, reading)
    daily = [name for name in said if said[name] == "daily"]
    for name in said:
        may_stop = name != "confirmed" and not (daily and name in silent)
        values = before_it_stops(frame[name]) if may_stop else frame[name]
        if name not in daily and not rises(values, lenient=name not in silent):
            # Only "cases" by the day might be the people ill, which rise and fall too.
            is_event = name != "confirmed" or name in reading.named or period >= 7
            if name in silent and not daily and is_event and _is_a_wave(values):
                reading.doubt(
                    f"{header[name]!r} was read as new {period_name(period, 'each')}, since it "
                    'rises and falls. Pass counts="daily" to confirm it.'
                )
            elif name not in silent or not daily:
                raise _rises_and_falls(frame, header, name)
            daily.append(name)
    unsure = [name for name in silent if name not in daily and frame[name].max() > 0]
    is_short = len(frame) < _ROWS_TO_BE_SURE
    if daily and any(is_short or _falls(frame[name]) for name in unsure):
        raise ValueError(
            f"Some columns are new counts each day, but {listed(header[name] for name in unsure)} "
            'could be that or a running total. Pass counts="daily" or counts="cumulative".'
        )
    if unsure and is_short:
        _doubt_totals(frame, header, unsure, period, reading)
    if "confirmed" in daily and not is_short and not _falls(frame["confirmed"]):
        reading.doubt(
            f"{header['confirmed']!r} was read as new counts, but it never falls. Pass "
            'counts="daily" to confirm it, or counts="cumulative" if it is a running total.'
        )
    return daily


def _as_told(said: dict[str, Any], header: Mapping[str, str], reading: Reading) -> list[str]:
    """`counts` decides the columns whose headings do not say, or all if no heading agrees."""
    if not said:
        other = (
            ""
            if reading.named_counts
            else f" If they are cases, pass confirmed={header['active']!r}."
        )
        raise ValueError(
            f"{header['active']!r} is read as the people ill on the day, who are neither new nor a "
            f"running total. Leave out counts=.{other}"
        )
    if None not in said.values():
        if reading.counts not in said.values():
            said = dict.fromkeys(said)
        elif kept := [header[name] for name in said if said[name] != reading.counts]:
            reading.doubt(f"{listed(kept)} was read as its heading says. Leave out counts=.")
    return [name for name in said if (said[name] or reading.counts) == "daily"]


def rises(values: Any, lenient: bool = False) -> bool:
    """True if the numbers behave as a running total does, allowing for a few corrections."""
    known = values[values >= 0]
    steps = known.diff()
    falls, changes = (steps < 0).sum(), (steps.abs() > 0).sum()
    if lenient:
        return bool(falls <= max(2, 0.25 * changes))
    return not falls or (falls <= max(1, 0.15 * changes) and known.iloc[-1] >= known.median())


def before_it_stops(total: Any) -> Any:
    """A running total without the zeros that fill it once nobody keeps it up."""
    counted = (total > 0).to_numpy().nonzero()[0]
    return total.iloc[: counted[-1] + 1] if len(counted) else total


def _rises_and_falls(frame: Any, header: Mapping[str, str], name: str) -> ValueError:
    heading, known = header[name], frame[name].dropna()
    falls = known.index[known.diff() < 0]
    others = [each for each in TOTALS if each in frame and each != name]
    # `counts` takes one value, so it cannot describe columns of two kinds.
    mixed = any(rises(frame[each]) and frame[each].max() > frame[name].sum() for each in others)
    daily = f"head it 'new {name}'" if mixed else 'pass counts="daily"'
    active = f" If it is the people ill on each day, pass active={heading!r}."
    return ValueError(
        f"{heading!r} does not behave as a running total: it falls on {len(falls)} of "
        f"{len(known)} rows, first on {when(falls[0])}. If it is new each day, {daily}."
        f"{active if name == 'confirmed' else ''} "
        'If it is a total all the same, pass counts="cumulative".'
    )


def _is_a_wave(values: Any) -> bool:
    """True if the falls are too many and too large to be corrections to a total."""
    steps = values[values >= 0].diff()
    return bool((steps < 0).sum() > 2 and -steps[steps < 0].sum() >= values.max() / 2)


def _falls(values: Any) -> bool:
    return bool((values.dropna().diff() < 0).any())


def _doubt_totals(
    frame: Any, header: Mapping[str, str], unsure: list[str], period: float, reading: Reading
) -> None:
    """A short run of daily counts can rise throughout. Several at once seldom do.

    Counts by the week or by status are so often new ones that those always get the warning.
    """
    names = listed(header[name] for name in unsure)
    steady = [name for name in TOTALS if name in frame and frame[name].nunique() > 1]
    falls = any(_falls(frame[name]) for name in unsure)
    by_custom = "confirmed" in headers.words(header.get("confirmed", "")) or "active" in frame
    if period >= 7 or reading.by_status or (len(steady) < 2 and (falls or not by_custom)):
        reading.doubt(
            f"{names} was read as a running total, since it mostly rises. Pass "
            'counts="cumulative" to confirm it, or counts="daily" if it is new each day.'
        )
