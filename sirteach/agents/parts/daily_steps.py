"""Call each person's `step` once a day, unless the user's own code does that already."""

import contextlib
import dis
import functools
import inspect
import itertools
from collections.abc import Callable, Iterator
from types import CodeType
from typing import Any, NamedTuple

import mesa

RENAME = "For a rule that is not daily, or not for everyone, give the method another name."


class TownCode(NamedTuple):
    """What the methods of a user's town say."""

    uses_a_step: bool  # other than in super().step()
    steps_a_set: bool  # as in agents.do("step")


class DailySteps:
    """A town whose own `step` calls its people's is left to it, since it may mean to skip some.

    Any other call by the user takes the place of that one person's next. To notice the calls, the
    `step` of each class of person is wrapped by `_noticed`.
    """

    def __init__(self, town: Any) -> None:
        self._town = town
        self._kinds: set[type] = set()
        self._called: set[mesa.Agent] = set()  # by the user, since the town's last round
        self._first_results: dict[mesa.Agent, Any] = {}
        self._last_day = self._rounds = 0
        self._old_hands = 0  # those with lower numbers were here when the town's step began
        self.is_calling = self._in_own_step = self._left_to_user = False
        self.notes: dict[str, None] = {}

    def watch(self, kind: Any) -> None:
        """Take note of a class of person."""
        if kind in self._kinds or not _has_step(kind):
            return
        try:
            inspect.signature(kind.step).bind(None)
        except TypeError:
            note = f"{kind.__name__}.step needs arguments, so the town does not call it."
            self.notes[note] = None
            return
        self._kinds.add(kind)
        if not hasattr(kind.step, "_is_noticed"):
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

    def must_wait(self) -> bool:
        """Whether the town's own code may yet make today's calls, after its super().step()."""
        return bool(self._kinds) and (self._left_to_user or self._code.uses_a_step)

    def are_due(self) -> bool:
        if not self._kinds or self._last_day == self._town.day:
            return False
        only_people_step = self._kinds.issuperset(filter(_has_step, self._town.agent_types))
        if self._code.steps_a_set and only_people_step:
            self._left_to_user = True  # it can only mean the people, even on a day that it skips
        return not self._left_to_user

    def call_if_due(self) -> bool:
        town, are_due = self._town, self.are_due()
        if self._last_day == town.day:
            return False
        self._last_day, done, self._called = town.day, self._called, set()
        if not self._kinds:
            return False
        people = [each for each in town._present if type(each) in self._kinds and each not in done]
        if are_due:
            self._call(people)
        elif any(each.number < self._old_hands for each in people):
            self._note("so the town left that to it, and not everyone was called every day.")
        return are_due

    def call_by_user(self, person: Any, step: Callable[[], Any]) -> Any:
        is_old_hand = person.number < self._old_hands
        self._called.add(person)
        if self._in_own_step and is_old_hand and not self._left_to_user:
            self._left_to_user = True
            self._town._collect()  # which was waiting for the people's steps
            if self._rounds and self._town.day > 1:
                self._note("but until it began to, the town called everyone every day.")
        # On the first day the town could not know that this call was coming, and has just made it.
        if self._town.now == 1 and person in self._first_results:
            return self._first_results.pop(person)
        return step()

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_in_own_step": False}  # a copy is in nobody's step

    def _call(self, people: list[Any]) -> None:
        self._town.random.shuffle(people)
        self._rounds += bool(people)
        self.is_calling = True
        try:
            # An earlier step may have removed someone.
            results = {each: each.step() for each in people if each._seat is not None}
        finally:
            self.is_calling = False
        self._first_results = results if self._town.day == 1 else {}

    @functools.cached_property
    def _code(self) -> TownCode:
        classes = [vars(kind) for kind in type(self._town).__mro__ if _is_users(kind)]
        methods = [each for kind in classes for each in kind.values() if inspect.isfunction(each)]
        words = [word for each in methods for word in _words(each.__code__)]
        phrases = {("do", "step"), ("shuffle_do", "step"), ("map", "step")}
        return TownCode(
            uses_a_step=words.count("step") > sum("step" in kind for kind in classes),
            steps_a_set=not phrases.isdisjoint(itertools.pairwise(words)),
        )

    def _note(self, words: str) -> None:
        name = type(self._town).__name__
        self.notes[f"{name} calls its people's step() itself, {words} {RENAME}"] = None


def _has_step(kind: Any) -> bool:
    return kind.step is not mesa.Agent.step


def _is_users(kind: type) -> bool:
    return kind.__module__.partition(".")[0] not in ("sirteach", "mesa")


def _words(code: CodeType) -> Iterator[str]:
    """The names and the texts in some compiled code, in order."""
    for instruction in dis.get_instructions(code):
        if isinstance(instruction.argval, CodeType):
            yield from _words(instruction.argval)
        elif isinstance(instruction.argval, str):
            yield instruction.argval


def _noticed(step: Callable[..., Any]) -> Callable[..., Any]:
    @functools.wraps(step)
    def noticed(person: Any, *args: Any, **kwargs: Any) -> Any:
        if (daily := person.model._daily_steps).is_calling:
            return step(person, *args, **kwargs)
        return daily.call_by_user(person, functools.partial(step, person, *args, **kwargs))

    vars(noticed)["_is_noticed"] = True
    return noticed
