"""The town's one queue of events, each a time and the number of the person it belongs to."""

from bisect import insort
from collections import defaultdict, deque
from collections.abc import Iterator
from math import floor, inf
from operator import itemgetter

Event = tuple[float, int]
_TIME = itemgetter(0)


class EventQueue:
    """A diary with many pages a day. A page is put in order only when it is opened.

    One heap of 75,000 events would do the same job, but sorting short pages is much quicker.
    """

    def __init__(self, pages_a_day: int) -> None:
        self._pages_a_day = pages_a_day
        self._later_pages: defaultdict[int, list[Event]] = defaultdict(list)
        self._open_page: deque[Event] = deque()
        self._open = -1

    def add(self, time: float, person: int) -> None:
        if time == inf:
            return
        page = floor(time * self._pages_a_day)
        if page == self._open:
            insort(self._open_page, (time, person), key=_TIME)
        else:
            self._later_pages[page].append((time, person))

    def until(self, end: float) -> Iterator[Event]:
        """Take out the events up to `end` in order of time, with any added on the way."""
        last, events = floor(end * self._pages_a_day), self._open_page
        while True:
            while events and events[0][0] <= end:
                yield events.popleft()
            if self._open == last:
                return
            self._open += 1
            events.extend(sorted(self._later_pages.pop(self._open, ()), key=_TIME))
