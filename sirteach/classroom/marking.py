"""From one submission's code to its marks. Scores are worked out here, in the grader."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from sirteach.classroom.assignment import Assignment
from sirteach.classroom.runner import supervisor
from sirteach.classroom.runner.statements import Statement, split
from sirteach.classroom.runner.supervisor import OUT_OF_TIME, Call, Job, Limits, Transcript
from sirteach.classroom.submissions.inbox import Upload
from sirteach.grading import scoring
from sirteach.grading.authoring import cells
from sirteach.grading.check_result import Result
from sirteach.grading.exercise import Exercise
from sirteach.grading.plain import short

MAX_INCIDENTS = 12

# google.colab exists only on Colab, so there is no use in asking for it.
_NO_LIBRARY = re.compile(r"ModuleNotFoundError: No module named '(?!google)([\w.]+)'")


@dataclass(frozen=True)
class Incident:
    """A statement that failed, or was `stopped` at a limit, and so was left out."""

    where: str
    code: str
    what: str
    stopped: bool = False


@dataclass(frozen=True)
class Marks:
    """A result for each exercise, or none. `problem` says why no answer could be tried."""

    results: Sequence[Result] = ()
    incidents: Sequence[Incident] = ()
    status: str = "graded"
    problem: str = ""
    missing_libraries: Sequence[str] = ()

    @property
    def total(self) -> float | None:
        return round(float(sum(each.score for each in self.results)), 2) if self.results else None


def run_and_mark(assignment: Assignment, upload: Upload, student: str, limits: Limits) -> Marks:
    """Mark one readable file. `batch` takes the same steps for many at once."""
    job = prepare(assignment, upload, student)
    return mark(assignment, job, supervisor.run(job, limits))


def prepare(assignment: Assignment, upload: Upload, student: str) -> Job:
    """What the student's process is to do: their code, and the inputs to try it on."""
    statements = [
        statement
        for number, source in enumerate(upload.cells, 1)
        for statement in split("the file" if upload.is_script else f"code cell {number}", source)
    ]
    calls = []
    for exercise in assignment.exercises:
        statements = list(_without_spare_starters(statements, exercise))
        calls += [
            Call(exercise.id, exercise.probe(), case)
            for case in assignment.cases(exercise, student)
        ]
    own = {exercise.id for exercise in assignment.exercises if exercise.has_own_numbers}
    numbers = {call.exercise: call.case for call in calls if call.exercise in own}
    return Job(statements, calls, student, numbers)


def mark(assignment: Assignment, job: Job, transcript: Transcript) -> Marks:
    """Score what came back."""
    if transcript.unfinished:
        return Marks(status="unfinished", problem=transcript.unfinished)
    results, any_found = [], False
    for exercise in assignment.exercises:
        calls = {step: c for step, c in job.numbered_calls.items() if c.exercise == exercise.id}
        outcomes = [_outcome(exercise, job, transcript, step) for step in calls]
        any_found |= any(outcome != {"status": "missing"} for outcome in outcomes)
        results.append(scoring.score(exercise, [call.case for call in calls.values()], outcomes))
    names = ", ".join(exercise.answer_name for exercise in assignment.exercises)
    errors = "\n".join([*transcript.errors.values(), *(each.detail for each in results)])
    return Marks(
        results,
        _incidents(job, transcript),
        problem="" if any_found else f"it defines none of {names}",
        missing_libraries=sorted(set(_NO_LIBRARY.findall(errors))),
    )


def _without_spare_starters(statements: list[Statement], exercise: Exercise) -> Iterator[Statement]:
    """An untouched copy of the starter, further down, does not wipe out the answer."""
    name = exercise.answer_name
    blanks = {_squeezed(each) for each in split("", cells.starter(exercise)) if name in each.binds}
    is_answered = False
    for statement in statements:
        is_blank = name in statement.binds and _squeezed(statement) in blanks
        if not (is_blank and is_answered):
            yield statement
        is_answered |= name in statement.binds and not is_blank


def _squeezed(statement: Statement) -> str:
    return re.sub(r"#.*|\s", "", statement.source)


def _outcome(exercise: Exercise, job: Job, transcript: Transcript, step: int) -> Any:
    reply = None if step in transcript.stopped else transcript.replies[step]
    setters = [at for at, each in enumerate(job.statements) if exercise.answer_name in each.binds]
    if setters and reply in ({"status": "missing"}, {"status": "not_attempted"}):
        # If the lines that should have set the answer failed, say that, and not "not attempted".
        step = setters[-1]
    if step in transcript.stopped:
        return {"status": "timeout" if transcript.stopped[step] == OUT_OF_TIME else "crashed"}
    if step in transcript.errors and step in setters:
        line = _first_line(job.statements[step])
        return {"status": "error", "detail": transcript.errors[step], "line": line}
    return reply


def _incidents(job: Job, transcript: Transcript) -> list[Incident]:
    """The first few statements that were left out, starting with those that broke a limit."""
    stopped, failed = [], []
    for step, each in enumerate(job.statements):
        if step in transcript.stopped:
            stopped.append(Incident(each.where, _first_line(each), transcript.stopped[step], True))
        elif step in transcript.errors:
            failed.append(Incident(each.where, _first_line(each), transcript.errors[step]))
    return [*stopped, *failed][:MAX_INCIDENTS]


def _first_line(statement: Statement) -> str:
    return short(statement.source.strip().partition("\n")[0], 100)
