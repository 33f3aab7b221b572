"""A Mesa model that has one continuous clock, and behaves alike on Mesa 3.3 and 3.5."""

from collections.abc import Callable
from types import FunctionType
from typing import Any

import mesa

from sirteach import _checks
from sirteach.agents.parts.collecting import make_portable
from sirteach.agents.parts.portable import Portable
from sirteach.agents.parts.timers import Timer, Timers

USUAL_PRIORITY = 5  # Mesa's Priority.DEFAULT. Of two timers for one moment, the lower goes first.


class _SameAsNow:
    """Unlike a property, this gives way to a subclass that has a `time` of its own."""

    def __get__(self, model: Any, owner: type | None = None) -> Any:
        return self if model is None else model.now


class ClockedModel(mesa.Model):
    """`now` is the time in days, and `time` is Mesa's name for it."""

    time = _SameAsNow()
    subscribers: Any = None  # Mesa 3.5 fills this in

    def __init__(self, rng: Any) -> None:
        super().__init__(rng=rng)
        self.now = 0.0
        self._agents_made = 0
        # Mesa 3.5 would jump its clock to midnight, run the day's timers, and only then call
        # step(). Contacts and timers must take their turns, so the town does this job itself.
        self.__dict__.pop("time", None)
        if hasattr(self, "_default_schedule"):
            self._default_schedule.stop()
        self._timers = self._event_list = Timers()
        self.step = self._take_step

    def schedule_event(
        self,
        function: Callable[[], object],
        *,
        at: float | None = None,
        after: float | None = None,
        priority: int = USUAL_PRIORITY,
    ) -> Timer:
        """Call `function()` at the time `at`, or `after` so many days. The result has `cancel()`.

        This is Mesa 3.5's method, but it works on Mesa 3.3 too, and it takes lambdas. If the
        function is a method of someone who has left the town by then, it is not called.
        """
        example = "town.schedule_event(person.isolate, after=2)"
        if not callable(function):
            raise TypeError(
                f"schedule_event needs a function to call later, but got {_checks.brief(function)}"
                f". Leave off the brackets after its name, as in {example}."
            )
        if (at is None) == (after is None):
            raise ValueError(f"Pass either at= or after=, as in {example}.")
        if at is None:
            time = self.now + _checks.number("after", after)
        else:
            time = _checks.number("at", at, self.now, advice="That time has passed in this town.")
        self._timers.add_event(timer := Timer(time, function, priority))
        return timer

    def run_for(self, duration: float) -> None:
        """Live through that many days, which need not be whole."""
        self.run_until(self.now + _checks.number("duration", duration))

    def run_until(self, end_time: float) -> None:
        """Live until that time, which may be in the middle of a day."""
        raise NotImplementedError

    def register_agent(self, agent: mesa.Agent) -> None:
        if hasattr(mesa.Agent, "_ids"):  # Mesa 3.3 would number them in a table outside the town
            let_go(self)
            agent.unique_id = self._agents_made = self._agents_made + 1
        super().register_agent(agent)

    def _advance_time(self, until: float) -> None:
        """Mesa 3.5's simulators move a model on by this name."""
        self.run_until(until)

    def _take_step(self, *args: Any, **kwargs: Any) -> None:
        """What `model.step()` really calls. A subclass's own `step` is in the middle of it."""
        self._between_steps()
        if self.subscribers:  # Mesa 3.5's recorders listen to its clock
            self.notify("time", "changed", old=self.now, new=self.now + 1)
        self.steps += 1
        self._own_step(*args, **kwargs)
        self._between_steps()

    def _own_step(self, *args: Any, **kwargs: Any) -> None:
        type(self).step(self, *args, **kwargs)  # type: ignore[misc]

    def _between_steps(self) -> None:
        raise NotImplementedError

    def __getstate__(self) -> dict[str, Any]:
        state = dict(vars(self))
        for name, value in state.items():
            if isinstance(value, FunctionType):
                state[name] = Portable(value)
            elif isinstance(value, mesa.DataCollector):
                make_portable(value)
        return state


def let_go(model: mesa.Model) -> None:
    """Take a model out of Mesa 3.3's table of agent ids, which would keep it alive for ever."""
    getattr(mesa.Agent, "_ids", {}).pop(model, None)
