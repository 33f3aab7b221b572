"""The town's one queue of alarms: when each person next has something to do."""

from bisect import bisect_left, insort
from collections import defaultdict, deque
from collections.abc import Iterator
from math import floor, inf
from operator import attrgetter, itemgetter
from typing import TYPE_CHECKING

from sirteach.agents.parts.timers import Timers

if TYPE_CHECKING:
    from sirteach.agents.person import Person

Alarm = tuple[float, "Person"]
PEOPLE_A_PAGE = 1_500
_TIME, _WAKES_AT = itemgetter(0), attrgetter("_wakes_at")


class EventQueue:
    """A diary with many pages a day. A page is put in order only when it is opened.

    One heap of 75,000 alarms would do the same job, but sorting short pages is much quicker.
    """

    def __init__(self, population: int) -> None:
        # With a power of two, the edges of the pages are free of rounding.
        self._pages_a_day = 2.0 ** (population // PEOPLE_A_PAGE).bit_length()
        self._later_pages: defaultdict[int, list[Person]] = defaultdict(list)
        self._open_page: deque[Alarm] = deque()
        self._open_until = 0.0
        self.is_busy = False

    def wake(self, person: "Person", time: float) -> None:
        """Set this person's alarm. An earlier entry stays in the diary, but will be passed over."""
        if time != person._wakes_at:
            person._wakes_at = time
            if time < self._open_until:
                insort(self._open_page, (time, person), key=_TIME)
            elif time < inf:
                self._later_pages[floor(time * self._pages_a_day)].append(person)

    def until_pause(self, timers: Timers) -> Iterator[Alarm]:
        """Take out the alarms up to the next pause in order of time, with any set on the way."""
        alarms, self.is_busy = self._open_page, True
        try:
            while alarms or self._turn_page(timers.pause_at):
                time, person = alarm = alarms.popleft()
                if time > timers.pause_at:
                    alarms.appendleft(alarm)
                    return
                if person._wakes_at == time:
                    person._wakes_at = inf
                    yield alarm
        finally:
            self.is_busy = False

    def _turn_page(self, until: float) -> bool:
        """Open the next page that has alarms, unless it begins after that time."""
        while not self._open_page and self._open_until <= until:
            page = floor(self._open_until * self._pages_a_day)
            end = self._open_until = (page + 1) / self._pages_a_day
            if listed := self._later_pages.pop(page, None):
                listed.sort(key=_WAKES_AT)
                del listed[bisect_left(listed, end, key=_WAKES_AT) :]  # their plans have changed
                self._open_page.extend(zip(map(_WAKES_AT, listed), listed, strict=True))
        return bool(self._open_page)
