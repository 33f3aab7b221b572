"""The town's one queue of events, each a time and the number of the person it belongs to."""

import math
from collections import defaultdict
from collections.abc import Iterator
from heapq import heapify, heappop, heappush

Event = tuple[float, int]


class EventQueue:
    """A diary with many pages a day. Only the open page is kept in order.

    One heap of 75,000 events would do the same job, but small heaps are much quicker.
    """

    def __init__(self, pages_a_day: int) -> None:
        self._pages_a_day = pages_a_day
        self._pages: defaultdict[int, list[Event]] = defaultdict(list)
        self._open = 0

    def add(self, time: float, person: int) -> None:
        if time == math.inf:
            return
        page = int(time * self._pages_a_day)
        if page == self._open:
            heappush(self._pages[page], (time, person))
        else:
            self._pages[page].append((time, person))

    def until(self, end: float) -> Iterator[Event]:
        """Take out the events up to `end` in order of time, with any added on the way."""
        last = int(end * self._pages_a_day)
        while True:
            events = self._pages[self._open]
            while events and events[0][0] <= end:
                yield heappop(events)
            if self._open == last:
                return
            del self._pages[self._open]
            self._open += 1
            heapify(self._pages[self._open])
