"""A student's line in the gradebook: the marks that count, once the overrides are put in."""

from dataclasses import dataclass
from functools import cached_property

from sirteach.classroom.assignment import Assignment
from sirteach.classroom.gradebook.entry import EXCUSED, TOTAL, Entry, Mark
from sirteach.classroom.safe_files import points
from sirteach.grading.check_result import Result
from sirteach.grading.exercise import Exercise
from sirteach.grading.plain import listed


@dataclass(frozen=True)
class Line:
    assignment: Assignment
    entry: Entry

    @cached_property
    def by_hand(self) -> dict[str, float | str]:
        overrides = self.entry.overrides.items()
        return {what: each.mark for what, each in overrides if each.mark is not None}

    @cached_property
    def scores(self) -> dict[str, Mark]:
        """By exercise. A written answer has none until a person gives it."""
        earned = {each.id: float(each.score) for each in self.entry.marks.results}
        automatic = {id: earned[id] for id in earned.keys() - self.assignment.written}
        ids = (each.id for each in self.assignment.exercises)
        return {id: self.by_hand.get(id, automatic.get(id)) for id in ids}

    @property
    def so_far(self) -> float:
        given = [each for each in self.scores.values() if isinstance(each, float)]
        return round(float(sum(given)), 2)

    @property
    def unmarked(self) -> list[str]:
        """The exercises that the total waits for. Work that is missing waits for nothing."""
        has_begun = self.entry.marks.results or self.by_hand
        if TOTAL in self.by_hand or not has_begun:
            return []
        return [id for id, score in self.scores.items() if score is None]

    @property
    def total(self) -> Mark:
        if TOTAL in self.by_hand or None in self.scores.values():
            return self.by_hand.get(TOTAL)
        return self.so_far if self.out_of else EXCUSED

    @property
    def out_of(self) -> float:
        """The points of the exercises that the student is not excused from."""
        exercises = self.assignment.exercises
        if TOTAL not in self.by_hand:
            exercises = [each for each in exercises if self.scores[each.id] != EXCUSED]
        return float(sum(each.points for each in exercises))

    @property
    def shown_total(self) -> Mark:
        """An incomplete total is text, so that nothing adds it up or imports it by mistake."""
        return f"incomplete ({points(self.so_far)} so far)" if self.unmarked else self.total

    @property
    def stale(self) -> list[str]:
        """What was marked by hand, and has been handed in anew since."""
        entry, written = self.entry, self.assignment.written
        return [
            what
            for what in self.by_hand
            if entry.overrides[what].seen != entry.work_seen(what, what in written)
        ]

    @property
    def flags(self) -> dict[str, str]:
        flags = dict(self.entry.flags)
        most = {TOTAL: self.out_of} | {each.id: each.points for each in self.assignment.exercises}
        if self.entry.is_late:
            flags["late"] = ""
        if self.entry.file and self.entry.student.has_a_draft:
            flags["draft"] = f"Moodle says “{self.entry.student.standing}”. It was marked as it is."
        if self.by_hand:
            flags[f"by hand: {', '.join(self.by_hand)}"] = ""
        if over := [w for w, m in self.by_hand.items() if isinstance(m, float) and m > most[w]]:
            flags["over the maximum"] = f"The override of {listed(over)} is above its points."
        if self.stale:
            flags["changed since marked"] = (
                f"The override of {listed(self.stale)} still holds, but was given for other work "
                "than is here now."
            )
        if self.unmarked:
            flags["incomplete"] = ""
        return flags

    @property
    def status(self) -> str:
        return self.entry.marks.status + (f" ({'; '.join(self.flags)})" if self.flags else "")

    @property
    def concerns(self) -> list[str]:
        """A sentence on each thing that the instructor should look at."""
        marks = self.entry.marks
        is_blank = marks.problem and marks.total is None
        problem = [f"{self.entry.file} was not graded: {marks.problem}."] if is_blank else []
        return [*problem, *filter(None, self.flags.values())]

    @property
    def comments(self) -> list[str]:
        overrides = self.entry.overrides.items()
        return [f"{what}: {each.comment}" for what, each in overrides if each.comment]


def shown(mark: Mark) -> str:
    """A mark as it is written in a sentence."""
    return points(mark) if isinstance(mark, float) else mark or "no mark"


def with_score(exercise: Exercise, score: float) -> Result:
    """A result that has only a score, and no words."""
    status = "correct" if score >= exercise.points else "partly right" if score else "not right"
    return Result(exercise.id, exercise.title, score, exercise.points, status)
