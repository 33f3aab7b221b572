"""Call each person's `step` once a day, unless the user's own code does that already."""

import contextlib
import functools
import warnings
from collections.abc import Callable, Iterator
from typing import Any

import mesa


class DailySteps:
    """The calls come last in the day, so that a town's own `step` has had its chance to make them.

    To notice such calls, the `step` of each class of person is wrapped by `_noticed`.
    """

    def __init__(self, town: Any) -> None:
        self._town = town
        self._kinds: set[type] = set()
        self._last_day = 0
        self._days_called = 0
        self._is_calling = self._is_inside_step = self._left_to_user = False
        self._called_by_hand: set[mesa.Agent] = set()

    def watch(self, kind: Any) -> None:
        if kind not in self._kinds:
            self._kinds.add(kind)
            if _has_step(kind) and not hasattr(kind.step, "_is_noticed"):
                kind.step = _noticed(kind.step)

    @contextlib.contextmanager
    def inside_step(self) -> Iterator[None]:
        self._is_inside_step = True
        try:
            yield
        finally:
            self._is_inside_step = False

    def are_due(self) -> bool:
        is_new_day = self._last_day < self._town.day
        return is_new_day and not self._left_to_user and any(map(_has_step, self._kinds))

    def call_if_due(self) -> None:
        town, are_due = self._town, self.are_due()
        self._last_day = town.day
        if not are_due:
            return
        kinds, done = set(filter(_has_step, self._kinds)), self._called_by_hand
        people = [each for each in town._present if type(each) in kinds and each not in done]
        town.random.shuffle(people)
        self._called_by_hand = set()
        self._days_called += bool(people)
        self._is_calling = True
        try:
            for person in people:
                if person._seat is not None:  # an earlier step may have removed them
                    person.step()
        finally:
            self._is_calling = False

    def allows(self, person: mesa.Agent) -> bool:
        """Take note of a call by the user's code, and say whether it should go ahead."""
        if self._is_calling or self._left_to_user:
            return True
        if self._is_inside_step:
            self._leave_to_user()
            return True
        # In a loop of town.step() and then people's steps, the town could not know on the first
        # day that this call was coming, and has made it already.
        is_repeat = self._town.now == 1 and self._days_called and person not in self._called_by_hand
        self._called_by_hand.add(person)
        return not is_repeat

    def _leave_to_user(self) -> None:
        self._left_to_user = True
        self._town._collect()  # which was waiting for the people's steps
        if self._days_called:
            warnings.warn(
                f"{type(self._town).__name__} calls its people's step() itself on day "
                f"{self._town.day}, but until now it was called for them every day. From here on "
                "that is left to your code. For a rule that is not daily, give the method another "
                "name than step.",
                stacklevel=4,
            )


def _has_step(kind: Any) -> bool:
    return kind.step is not mesa.Agent.step


def _noticed(step: Callable[..., Any]) -> Callable[..., Any]:
    @functools.wraps(step)
    def noticed(person: Any, *args: Any, **kwargs: Any) -> Any:
        return step(person, *args, **kwargs) if person.model._daily_steps.allows(person) else None

    vars(noticed)["_is_noticed"] = True
    return noticed
