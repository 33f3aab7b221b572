"""Call each person's `step` once a day, unless the user's own code does that already."""

import contextlib
import functools
from collections.abc import Callable, Iterator
from typing import Any

import mesa


class DailySteps:
    """The calls come last in the day, so that a town's own `step` has had its chance to make them.

    A town whose own `step` makes such calls is left to it for good, since it may mean to leave some
    people out. Any other call by the user takes the place of that one person's next. To notice the
    calls, the `step` of each class of person is wrapped by `_noticed`.
    """

    def __init__(self, town: Any) -> None:
        self._town = town
        self._kinds: set[type] = set()
        self._called: set[mesa.Agent] = set()  # by the user, since the town's last round
        self._last_day = self._rounds = 0
        self._old_hands = 0  # those with lower numbers were here when the town's step began
        self.is_calling = self._in_own_step = self._left_to_user = False
        self.notes: dict[str, None] = {}

    def watch(self, kind: Any) -> None:
        if kind not in self._kinds:
            self._kinds.add(kind)
            if _has_step(kind) and not hasattr(kind.step, "_is_noticed"):
                kind.step = _noticed(kind.step)

    @contextlib.contextmanager
    def in_own_step(self, is_in: bool) -> Iterator[None]:
        """Say whether the code that runs now is a subclass's `step`, as opposed to an event."""
        was_in, self._in_own_step = self._in_own_step, is_in
        if is_in:
            self._old_hands = len(self._town.people)
        try:
            yield
        finally:
            self._in_own_step = was_in

    def are_due(self) -> bool:
        is_new_day = self._last_day < self._town.day
        return is_new_day and not self._left_to_user and any(map(_has_step, self._kinds))

    def call_if_due(self) -> bool:
        town, are_due = self._town, self.are_due()
        if self._last_day == town.day:
            return False
        self._last_day, done, self._called = town.day, self._called, set()
        if not (kinds := set(filter(_has_step, self._kinds))):
            return False
        people = [each for each in town._present if type(each) in kinds and each not in done]
        if people and are_due:
            self._call(people)
        elif any(each.number < self._old_hands for each in people):
            self.notes[
                f"{type(town).__name__}.step() calls the step() of some of its people, so the town "
                "left that to it, and the others were not called. If that is not what you meant, "
                "give the method that you call another name."
            ] = None
        return are_due

    def allows(self, person: Any) -> bool:
        """Take note of a call by the user's code, and say whether it should go ahead."""
        if self.is_calling:
            return True
        town, is_first = self._town, person not in self._called
        self._called.add(person)
        if self._in_own_step and person.number < self._old_hands and not self._left_to_user:
            self._leave_to_user()
        # In a loop of town.step() and then the people's steps, the town could not know on the
        # first day that this call was coming, and has just made it.
        return not (town.now == 1 and self._rounds and is_first)

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_in_own_step": False}  # a copy is in nobody's step

    def _call(self, people: list[Any]) -> None:
        self._town.random.shuffle(people)
        self._rounds += 1
        self.is_calling = True
        try:
            for person in people:
                if person._seat is not None:  # an earlier step may have removed them
                    person.step()
        finally:
            self.is_calling = False

    def _leave_to_user(self) -> None:
        self._left_to_user = True
        self._town._collect()  # which was waiting for the people's steps
        if self._rounds:
            self.notes[
                f"The town called each person's step() daily until {type(self._town).__name__}"
                ".step() began to call it too, and then stopped. For a rule that is not daily, "
                "give the method another name than step."
            ] = None


def _has_step(kind: Any) -> bool:
    return kind.step is not mesa.Agent.step


def _noticed(step: Callable[..., Any]) -> Callable[..., Any]:
    @functools.wraps(step)
    def noticed(person: Any, *args: Any, **kwargs: Any) -> Any:
        return step(person, *args, **kwargs) if person.model._daily_steps.allows(person) else None

    vars(noticed)["_is_noticed"] = True
    return noticed
