"""What a student's process is asked to do, and what comes back from it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from sirteach.classroom.runner.statements import Statement
from sirteach.grading.exercise import Case

OUT_OF_TIME = "ran out of time"

# A statement's number and None; or that number and the number of a call which it makes by checking
# an answer. The calls at the end of the notebook come under the number after the last statement's.
Step = tuple[int, int | None]


@dataclass(frozen=True)
class Limits:
    """Processor seconds for one statement or one call of an answer, and megabytes of memory."""

    seconds: float = 10
    megabytes: float = 1000


@dataclass(frozen=True)
class Call:
    """One input for one exercise's answer."""

    exercise: str
    case: Case


@dataclass(frozen=True)
class Job:
    """All that a student's process is given.

    `probes` say how each answer is tried, and `numbers` has those of `student`, both by exercise.
    With `is_fixed`, the notebook gets those numbers whatever id it asks for. `files` are read and
    put in place by their paths, and the notebook runs among them, in `folder`.
    """

    statements: Sequence[Statement]
    cells: Mapping[str, tuple[int, str]]  # each place's number, as in Out[3], and its source
    probes: Mapping[str, dict[str, Any]]
    calls: Sequence[Call]
    student: str
    is_fixed: bool
    numbers: Mapping[str, Case]
    files: Mapping[str, Callable[[], bytes]] = field(default_factory=dict)
    folder: str = "."
    skipped: frozenset[int] = frozenset()  # statements that are not to be run
    gives_up_before: int = 0  # an error in a statement before this one ends its cell

    @property
    def end(self) -> int:
        return len(self.statements)

    def steps(self, exercise: str, moment: int) -> list[Step]:
        """The calls of one answer, at the statement that checks it or at the `end`."""
        return [(moment, at) for at, call in enumerate(self.calls) if call.exercise == exercise]


@dataclass
class Transcript:
    """What happened. `unfinished` says why, if the end was never reached."""

    replies: dict[Step, Any] = field(default_factory=dict)
    stopped: dict[Step, str] = field(default_factory=dict)
    errors: dict[int, str] = field(default_factory=dict)  # by statement
    commands: set[int] = field(default_factory=set)  # statements that asked for a shell
    checked: dict[str, tuple[int, str]] = field(default_factory=dict)  # last at, and for which id
    fetched: dict[str, str] = field(default_factory=dict)  # the id whose numbers were last fetched
    run_again: set[int] = field(default_factory=set)  # statements that needed a later cell
    helpers_ended: bool = False
    unfinished: str = ""
