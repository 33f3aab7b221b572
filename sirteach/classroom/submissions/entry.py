"""A student's entry in the gradebook: their files, who sent them, and the marks that count."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field

from sirteach.classroom.marking import Marks
from sirteach.classroom.roster import Student
from sirteach.classroom.safe_files import points
from sirteach.classroom.submissions.inbox import Upload

_CANVAS = re.compile(r"(?P<name>[^_]*)(?P<late>_(?:LATE|late))?_(?P<number>\d+)_\d+_.+")
_MOODLE = re.compile(r"(?P<name>.*)_(?P<number>\d+)_assignsubmission_.+")


@dataclass(frozen=True)
class Sender:
    """`number` is Canvas's user id, or Moodle's participant number, which is no user id."""

    platform: str
    name: str
    number: str
    late: bool = False


def sender_of(path: str) -> Sender | None:
    """The sender, from the outermost part of the path that is named as Canvas or Moodle would."""
    for part in path.split("/"):
        if found := _MOODLE.fullmatch(part):
            return Sender("Moodle", found["name"], found["number"])
        if found := _CANVAS.fullmatch(part):
            return Sender("Canvas", found["name"], found["number"], bool(found["late"]))
    return None


@dataclass
class Entry:
    """A student and their files. `matching` fills it in, and then `settle` adds the marks."""

    student: Student
    numbers_for: str  # the id whose numbers apply to them
    uploads: list[Upload] = field(default_factory=list)
    sender: Sender | None = None
    flags: dict[str, str] = field(default_factory=dict)  # a short label, and its explanation
    marks: Marks = field(default=Marks(status="missing"))
    file: str = ""  # the one that earned the marks

    @property
    def status(self) -> str:
        words = [*self.flags, *(["late"] if self.sender and self.sender.late else [])]
        return self.marks.status + (f" ({'; '.join(words)})" if words else "")

    @property
    def concerns(self) -> list[str]:
        """A sentence on each thing that the instructor should look at."""
        is_blank = self.marks.problem and self.marks.total is None
        problem = [f"{self.file} was not graded: {self.marks.problem}."] if is_blank else []
        return [*problem, *self.flags.values()]

    def settle(self, mark: Callable[[Upload, str], Marks], out_of: float) -> None:
        """Call `mark` on each readable file, with `numbers_for`. Of several, the best counts."""
        if not self.uploads:
            return
        ranked = []
        for each in self.uploads:
            unreadable = Marks(status="unreadable", problem=each.problem)
            ranked.append((each.path, unreadable if each.problem else mark(each, self.numbers_for)))
        ranked.sort(key=lambda pair: (bool(pair[1].problem), -_score(pair[1])))
        (self.file, self.marks), *others = ranked
        if self.marks.problem and self.marks.results:
            self.flags["no answers"] = f"{self.file} may be the wrong file: {self.marks.problem}."
        rivals = [f"{path} earns {points(_score(m))}" for path, m in ranked if not m.problem]
        if len(rivals) > 1:
            self.flags[f"{len(rivals)} submissions"] = (
                f"There are {len(rivals)} submissions, and the best counts: {'; '.join(rivals)}."
            )
        if unused := [f"{path} was not used: {m.problem}." for path, m in others if m.problem]:
            self.flags["other files"] = " ".join(unused)
        if (libraries := self.marks.missing_libraries) and self.marks.total != out_of:
            self.flags["library missing"] = (
                f"The code imports {', '.join(libraries)}, which this computer lacks. "
                "If that cost marks, install it and add --regrade."
            )


def _score(marks: Marks) -> float:
    """The score to rank by. An unreadable file beats a zero, so that the instructor hears of it."""
    return 1e-9 if marks.total is None else marks.total
