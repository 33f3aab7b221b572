"""Things that a town has been asked to do later."""

import heapq
import math
from collections.abc import Callable
from typing import Any

import mesa

from sirteach.agents.parts.portable import Portable


class Timer:
    """A call that is due at `time`, unless it is cancelled first."""

    def __init__(self, time: float, function: Callable[[], object], priority: int) -> None:
        self.time, self.priority = time, priority
        self._function: Any = function

    @property
    def CANCELED(self) -> bool:
        """Mesa's name, and its spelling."""
        return self._function is None

    def cancel(self) -> None:
        self._function = None

    def execute(self) -> None:
        owner = getattr(self._function, "__self__", None)
        # Asking for `agents` would make a FastTown fill them.
        has_left = isinstance(owner, mesa.Agent) and owner not in owner.model._all_agents
        if self._function is not None and not has_left:
            self._function()

    def __getstate__(self) -> dict[str, Any]:
        if isinstance(getattr(self._function, "__self__", None), mesa.Agent):
            return vars(self)  # there may be one for everybody, and plain pickle is far quicker
        return {**vars(self), "_function": Portable(self._function)}


class Timers:
    """The timers in order of time. Mesa 3.5 uses this as its own list of events too.

    People live on undisturbed until `pause_at`. A new timer can bring that moment forward.
    """

    def __init__(self) -> None:
        self.waiting: list[tuple[float, int, int, Timer]] = []
        self._added = 0
        self.pause_at = math.inf

    def add_event(self, timer: Timer) -> None:
        self._added += 1
        heapq.heappush(self.waiting, (timer.time, timer.priority, self._added, timer))
        self.pause_at = min(self.pause_at, timer.time)

    def remove(self, timer: Timer) -> None:
        timer.cancel()

    def clear(self) -> None:
        self.waiting.clear()

    def run_due(self, now: float) -> None:
        while self.waiting and self.waiting[0][0] <= now:
            heapq.heappop(self.waiting)[-1].execute()

    def pause_by(self, time: float) -> float:
        """Set the next pause: at `time`, or at the first timer before it."""
        self.pause_at = min(time, self.waiting[0][0]) if self.waiting else time
        return self.pause_at
