"""Spread work over time, so that the kernel stays free to respond to the controls."""

import asyncio
import threading
import time
from collections.abc import Callable

# JupyterLab may deliver a slider's messages on another thread than the one that runs the cells.
LOCK = threading.RLock()


def can_wait() -> bool:
    """Whether there is an event loop to come back to: in Jupyter there is, in a script not."""
    try:
        asyncio.get_running_loop()
    except RuntimeError:
        return False
    return True


class Timer:
    """Makes one call at a later time. Setting a new call cancels the one that was waiting."""

    def __init__(self) -> None:
        self._waiting: Callable[[], None] | None = None
        self._turn = 0

    @property
    def is_set(self) -> bool:
        return self._waiting is not None

    def after(self, seconds: float, action: Callable[[], None]) -> None:
        self.cancel()
        self._waiting = action
        asyncio.get_running_loop().call_later(seconds, self._ring, self._turn)

    def repeat(self, action: Callable[[], bool], seconds: float) -> None:
        """Call `action` that often, until it returns False. A slow call delays the next."""

        def once() -> None:
            began = time.perf_counter()
            if action():
                spent = time.perf_counter() - began
                self.after(max(seconds - spent, spent / 4), once)

        self.after(seconds, once)

    def cancel(self) -> None:
        self._waiting = None
        self._turn += 1

    def _ring(self, turn: int) -> None:
        with LOCK:
            if turn == self._turn and self._waiting is not None:
                action, self._waiting = self._waiting, None
                action()
