"""A panel whose picture takes many runs: it fills in while the controls stay alive."""

import time

from sirteach.widgets.parts import lifetime
from sirteach.widgets.parts.pacing import can_wait
from sirteach.widgets.parts.panel import Panel

SECONDS_A_BATCH = 0.1


class SlowPanel(Panel):
    """A subclass's `_draw` sets the work up and calls `_fill_in`."""

    _seed = 1

    def reset(self) -> None:
        self._seed = 1
        super().reset()

    def _is_done(self) -> bool:
        raise NotImplementedError

    def _run_one(self) -> None:
        raise NotImplementedError

    def _draw_so_far(self) -> None:
        raise NotImplementedError

    def _new_runs(self) -> None:
        self._seed += 1
        self._update()

    def _fill_in(self) -> None:
        """Show one run at once, and the others as they come. In a script, make them all now."""
        self._background_work.cancel()
        is_live = can_wait() and not lifetime.is_unattended()
        is_first = not self._image.value  # this picture is also the one that an export keeps
        self._run_for((0.6 if is_first else 0) if is_live else float("inf"))
        if not self._is_done():
            self._background_work.repeat(self._next_batch, 0.02)

    def _run_for(self, seconds: float) -> None:
        until = time.perf_counter() + seconds
        while not self._is_done():
            self._run_one()
            if time.perf_counter() >= until:
                break
        self._draw_so_far()

    def _next_batch(self) -> bool:
        try:
            self._run_for(SECONDS_A_BATCH)
        except Exception as error:  # the town may be a student's own
            self._fail(error)
        self._show_picture()
        self._show_words()
        return not (self._problem or self._is_done())
