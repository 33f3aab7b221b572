"""FastTown's method for everything that is not one wave in a closed town: one event at a time.

This is Gillespie's method with individuals. Draw the time of the next event, then its flow, then
the person to whom it happens, and for an infection the infector. A rate with a season is drawn at
its ceiling, and the surplus events come to nothing, which is exact (it is called thinning).

It is plain Python that numba can compile, so it uses only numbers and flat arrays. Its random
numbers are drawn beforehand, which is why a seed gives the same run with and without numba.
"""

from math import cos, inf
from typing import Any, NamedTuple

Array = Any  # a NumPy array when compiled; otherwise a list or a memoryview, which are quicker
NOBODY = -1
NONE = 0  # no season, tally, N or channel: those are numbered from 1
ONE = 0  # the place of a count that is always 1. It stands for outside the town, and for no cause.
LOOK_AHEAD = 8  # events


class Channels(NamedTuple):
    """Rows that take from one cell, added up: rate * source * by * per events a day at most."""

    rate: Array
    source: Array
    by: Array
    per: Array  # the place of 1 / N, since multiplying is much quicker than dividing
    first_row: Array
    is_sure: Array  # whether it has just one row, with no season
    reach: Array  # room for their running total


class Rows(NamedTuple):
    """The flow table. Each name has become a place in `People.count`."""

    source: Array
    target: Array
    by: Array
    cases: Array  # the tally of infections that it adds to, or NONE
    per: Array
    season: Array
    tally: Array  # the tally of births, arrivals or deaths, or NONE
    shrinks: Array  # the N that falls, or NONE
    grows: Array  # the N that rises
    rate: Array


class Seasons(NamedTuple):
    first_wave: Array
    size: Array
    speed: Array
    phase: Array


class Forces(NamedTuple):
    """Where several causes act on a cell, their sum is kept as a count, and mended when one moves.

    A row touches some causes. Each cause, by * per, is a term in some sums.
    """

    first_touch: Array
    touched: Array
    by: Array
    per: Array
    value: Array
    first_term: Array
    sum_place: Array
    weight: Array


class Personal(NamedTuple):
    """What depends on who someone is: fixed or gamma stays, and contacts in a network or a home."""

    stay: Array  # the mean days in each cell whose stays are timed, and otherwise 0
    exits: Array  # the channel of the ways out of such a cell
    meetings: int  # the channel whose events are contacts between two people, or NONE
    meeting_rate: float  # of one pair
    outcomes: Array  # the channel for each cell of the infector and of the person met, or NONE


class People(NamedTuple):
    count: Array  # ONE, the cells, the tallies, each N and 1 / N, and the sums of `Forces`
    members: Array  # each cell has a stretch of this for its people, in no order
    end: Array  # where each cell's stretch ends
    crowd: int  # a cell that is too large for the processor's cache, or NONE
    # The rest are empty unless something is `Personal`.
    cell: Array
    seat: Array
    due: Array
    alarm_times: Array  # a heap
    alarm_people: Array


class Luck(NamedTuple):
    """The random numbers, with one of each for each event."""

    wait: Array
    flow: Array
    person: Array
    stay: Array
    caller: Array
    called: Array


class Notes(NamedTuple):
    """What happened in each event that is worth keeping."""

    time: Array
    person: Array
    infector: Array
    row: Array


class Place(NamedTuple):
    """How far the run has got."""

    now: float  # the time of the latest event
    event: int
    sample: int
    notes: int
    people: int  # all who have ever lived here
    alarms: int


def run_events(
    channels: Channels,
    rows: Rows,
    seasons: Seasons,
    forces: Forces,
    personal: Personal,
    town: People,
    luck: Luck,
    notes: Notes,
    place: Place,
    times: Array,
    samples: Array,
    note_every_move: bool,
) -> tuple[float, int, int, int, int, int]:
    """Go on until the counts at all the `times` are in `samples`, or the luck is used up.

    It returns the new `Place` as a plain tuple. To build a named one, numba would call Python code,
    and a Ctrl-C that was waiting would crash it there.
    """
    rate, source_of, by_of, per_of, first_row, is_sure, reach = channels
    row_source, row_target, row_by = rows.source, rows.target, rows.by
    count, members, end, crowd, cell, seat_of, due, alarm_times, alarm_people = town
    waits, flow_luck, person_luck = luck[:3]
    noted_time, noted_person, noted_infector, noted_row = notes
    now, first_event, sample, noted, people, alarms = place
    every_channel, meetings = range(1, len(rate)), personal.meetings
    width = len(samples) // len(times)
    is_personal, has_forces = len(cell) > 0, len(forces.by) > 0
    sample_time = times[sample]

    for event in range(first_event, len(waits)):
        # When? A pause uses no luck, so a run is the same wherever it is paused.
        total = 0.0
        for k in every_channel:
            total += rate[k] * count[source_of[k]] * count[by_of[k]] * count[per_of[k]]
            reach[k] = total
        time = now + waits[event] / total if total > 0 else inf
        stay_ends = alarms > 0 and alarm_times[0] < time
        if stay_ends:
            time = alarm_times[0]
        while time > sample_time:
            for column in range(width):
                samples[sample * width + column] = int(count[column + 1])
            sample += 1
            if sample == len(times):
                return now, event, sample, noted, people, alarms
            sample_time = times[sample]
        now = time

        # Which channel? `left` is a point in its total, and will pick among its rows.
        person = infector = NOBODY
        if stay_ends:
            person, alarms = _take_alarm(alarm_times, alarm_people, alarms), alarms - 1
            if due[person] != now:  # they have left that cell in another way
                continue
            channel = personal.exits[cell[person]]
            left = flow_luck[event] * count[cell[person]] / personal.stay[cell[person]]
        else:
            channel, left = 1, flow_luck[event] * total
            while reach[channel] <= left:
                channel += 1
            left -= reach[channel - 1]
            if channel == meetings:
                infector, person = luck.caller[event], luck.called[event]
                channel = personal.outcomes[cell[infector] * len(end) + cell[person]]
                if channel == NONE or infector == person:
                    continue
                pairs = count[cell[infector]] * count[cell[person]]
                left = person_luck[event] * personal.meeting_rate * pairs

        # Which row? Where the point falls within that row is as good as a new random number.
        row = first_row[channel]
        if is_sure[channel] and infector == NOBODY:
            span = reach[channel] - reach[channel - 1]
        else:
            row, left, span = _find_row(
                rows, seasons, count, row, first_row[channel + 1], left, now
            )
            if not span:
                continue

        # Who? Anyone in the cell is as likely as anyone else.
        source, target, by = row_source[row], row_target[row], row_by[row]
        if crowd != NONE and event + LOOK_AHEAD < len(waits):
            _fetch(members, end[crowd] - int(person_luck[event + LOOK_AHEAD] * count[crowd]))
        if source == ONE:
            person, people = people, people + 1
        else:
            if by != ONE and infector == NOBODY:
                infector = members[end[by] - 1 - int(min(left / span * count[by], count[by] - 1))]
            last = end[source] = end[source] - 1
            seat = last - int(person_luck[event] * count[source]) if person < 0 else seat_of[person]
            person, members[seat] = members[seat], members[last]
            count[source] -= 1
            if is_personal:
                seat_of[members[last]] = seat
        if target != ONE:
            members[end[target]] = person
            end[target] += 1
            count[target] += 1

        # Keep the books.
        if is_personal:
            cell[person], seat_of[person], due[person] = target, end[target] - 1, inf
            if personal.stay[target] > 0:
                due[person] = now + personal.stay[target] * luck.stay[event]
                _set_alarm(alarm_times, alarm_people, alarms, due[person], person)
                alarms += 1
        if rows.shrinks[row] != rows.grows[row]:
            _resize(count, rows.shrinks[row], -1)
            _resize(count, rows.grows[row], 1)
            if rows.tally[row] != NONE:
                count[rows.tally[row]] += 1
        if has_forces:
            _mend_forces(forces, row, count)
        infections = rows.cases[row]
        if infections != NONE:
            count[infections] += 1
        if infections != NONE or note_every_move:
            noted_time[noted], noted_person[noted] = now, person
            noted_infector[noted], noted_row[noted] = infector, row
            noted += 1
    return now, len(waits), sample, noted, people, alarms


def _find_row(
    rows: Rows, seasons: Seasons, count: Array, first: int, last: int, left: float, time: float
) -> tuple[int, float, float]:
    """The row in which that point falls, how far in, and the row's width.

    Out of season the rows add up to less than their channel, and the point may miss them all.
    """
    season, factor = NONE, 1.0
    for row in range(first, last):
        if rows.season[row] != season:
            season = rows.season[row]
            factor = _factor(seasons, season, time)
        pairs = count[rows.source[row]] * count[rows.by[row]]
        span = factor * rows.rate[row] * pairs * count[rows.per[row]]
        if left < span:
            return row, left, span
        left -= span
    return last, 0.0, 0.0


def _factor(seasons: Seasons, season: int, time: float) -> float:
    factor = 1.0
    if season != NONE:
        for k in range(seasons.first_wave[season - 1], seasons.first_wave[season]):
            factor += seasons.size[k] * cos(seasons.speed[k] * time - seasons.phase[k])
    return factor


def _fetch(members: Array, seat: int) -> None:
    """Compiled, this asks the processor to fetch a seat that may soon be needed."""


def _resize(count: Array, size: int, change: int) -> None:
    if size != NONE:
        count[size] += change
        count[size + 1] = 1 / max(count[size], 1.0)


def _mend_forces(forces: Forces, row: int, count: Array) -> None:
    for touch in range(forces.first_touch[row], forces.first_touch[row + 1]):
        cause = forces.touched[touch]
        value = count[forces.by[cause]] * count[forces.per[cause]]
        change, forces.value[cause] = value - forces.value[cause], value
        for term in range(forces.first_term[cause], forces.first_term[cause + 1]):
            place = forces.sum_place[term]
            count[place] = max(0.0, count[place] + forces.weight[term] * change)


def _set_alarm(times: Array, people: Array, size: int, time: float, person: int) -> None:
    """As heapq.heappush does, which numba cannot do to an array."""
    while size and times[(size - 1) // 2] > time:
        parent = (size - 1) // 2
        times[size], people[size], size = times[parent], people[parent], parent
    times[size], people[size] = time, person


def _take_alarm(times: Array, people: Array, size: int) -> Any:
    """As heapq.heappop does: the gap sinks to the bottom, and the last alarm rises from there."""
    earliest, gap, last = people[0], 0, size - 1
    while 2 * gap + 1 < last:
        child = 2 * gap + 1
        if child + 1 < last and times[child + 1] < times[child]:
            child += 1
        times[gap], people[gap], gap = times[child], people[child], child
    _set_alarm(times, people, gap, times[last], people[last])
    return earliest


HELPERS = (_find_row, _factor, _resize, _mend_forces, _set_alarm, _take_alarm)
