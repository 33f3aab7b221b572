"""From one submission's code to its marks. Scores are worked out here, in the grader."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from sirteach.classroom.assignment import Assignment
from sirteach.classroom.doubts import doubts, may_be_ours
from sirteach.classroom.marks import Incident, Marks, Work, with_other_text
from sirteach.classroom.runner.dependence import left_out_behind
from sirteach.classroom.runner.job import OUT_OF_TIME, Call, Job, Step, Transcript
from sirteach.classroom.runner.statements import Statement, split
from sirteach.grading import scoring
from sirteach.grading.authoring import cells
from sirteach.grading.check_result import Result
from sirteach.grading.exercise import Exercise, id_label
from sirteach.grading.plain import short

MAX_INCIDENTS = 12


def prepare(assignment: Assignment, work: Work) -> Job:
    """What the student's process is to do: their code, and the inputs to try it on."""
    statements: list[Statement] = []
    places: dict[str, tuple[int, str]] = {}
    for number, source in enumerate(work.upload.cells, 1):
        if source.strip():  # Jupyter gives an empty cell no number
            place = "the file" if work.upload.is_script else f"code cell {number}"
            places[place] = len(places) + 1, source
            statements += split(place, source)
    calls, numbers = [], {}
    for exercise in assignment.exercises:
        statements = list(_without_spare_starters(statements, exercise))
        cases = assignment.cases(exercise, work.student)
        calls += [Call(exercise.id, case) for case in cases]
        if exercise.has_own_numbers:
            numbers[exercise.id] = cases[0]
    probes = {exercise.id: exercise.probe() for exercise in assignment.exercises}
    files = {path: each.read for path, each in work.beside.items()}
    whose = work.student, work.is_fixed, numbers
    return Job(statements, places, probes, calls, *whose, files, work.folder)


def mark(assignment: Assignment, work: Work, job: Job, runs: Sequence[Transcript]) -> Marks:
    """Score what came back."""
    transcript = runs[-1]
    results, ids, absent, is_whole = [], set(), [], True
    for exercise in assignment.exercises:
        moments = [(t, *at) for t in runs for at in _moments(exercise, job, t, assignment.counts)]
        tries = [_result(assignment, exercise, job, *each) for each in moments]
        results.append(_that_counts(tries, exercise, assignment.counts))
        ids |= {id for *_, id in moments if exercise.has_own_numbers and exercise.arguments}
        if _is_absent(exercise, job, transcript):
            absent.append(exercise.answer_name)
        if exercise.kind == "written":  # it passes however much of it was left out
            is_whole &= all(_left_out(exercise, job, t, at) is None for t, at, _ in moments)
    has_lost_marks = not (all(results) and is_whole)
    # In homework that counts, not even this may depend on whether the answers are right.
    if transcript.unfinished and (has_lost_marks or assignment.counts):
        return Marks(status="unfinished", problem=transcript.unfinished)
    modules = [code for each in work.beside.values() if each.is_script for code in each.cells]
    return Marks(
        results,
        _incidents(job, transcript),
        problem=f"it defines none of {', '.join(absent)}" * (len(absent) == len(results)),
        doubts=doubts(job, transcript, modules) if has_lost_marks else {},
        ids=sorted(ids),
        absent=absent,
    )


def _is_absent(exercise: Exercise, job: Job, transcript: Transcript) -> bool:
    """Whether there is no sign of the answer: no value, no check, and no try at setting it."""
    is_missing = transcript.replies.get(job.steps(exercise.id, job.end)[0]) == {"status": "missing"}
    is_meant = any(exercise.answer_name in each.binds for each in job.statements)
    return is_missing and not is_meant and exercise.id not in transcript.checked


def _moments(
    exercise: Exercise, job: Job, transcript: Transcript, counts: bool
) -> list[tuple[int, str]]:
    """When the answer was tried, and on whose numbers: at its last check if any, and at the end."""
    fetched = transcript.fetched.get(exercise.id, job.student)
    shown = id_label(job.student if job.is_fixed else fetched)
    if exercise.id not in transcript.checked:
        return [(job.end, shown)]
    at, checked_for = transcript.checked[exercise.id]
    return [(at, shown if counts or job.is_fixed else checked_for), (job.end, shown)]


def _that_counts(tries: list[Result], exercise: Exercise, one_guess: bool) -> Result:
    attempts = [each for each in tries if each.status != "not attempted"] or tries
    if exercise.kind == "written":
        return with_other_text(attempts[0], attempts[-1], "At the end of the notebook")
    return attempts[0] if one_guess else max(attempts, key=lambda each: each.score)


def _result(
    assignment: Assignment,
    exercise: Exercise,
    job: Job,
    transcript: Transcript,
    moment: int,
    student: str,
) -> Result:
    """The result for the answer as it stood at one moment."""
    cases = assignment.cases(exercise, student if exercise.has_own_numbers else job.student)
    outcomes = [_outcome(transcript, step) for step in job.steps(exercise.id, moment)]
    result = scoring.score(exercise, cases, outcomes)
    if result.passed or (cause := _left_out(exercise, job, transcript, moment)) is None:
        return result
    # Speak of the line that was left out, and not of a value that the student never had.
    statement = job.statements[cause]
    detail = f"This answer may need {statement.where}, which was left out: {_first_line(statement)}"
    trouble = _outcome(transcript, (cause, None))
    if trouble is None:
        error = transcript.errors.get(cause, "A shell command does nothing during grading.")
        trouble, detail = {"status": "error", "detail": error}, f"{detail}\n{error}"
    told = scoring.score(exercise, cases[:1], [trouble])
    result = result if result.score else told
    return replace(result, message=told.message, detail=detail, diagnosis=None)


def _left_out(exercise: Exercise, job: Job, transcript: Transcript, moment: int) -> int | None:
    foreign = {at for at, call in transcript.stopped if call is None}
    foreign |= {at for at, error in transcript.errors.items() if may_be_ours(error)}
    failed = transcript.errors.keys() | transcript.commands
    return left_out_behind(job.statements, failed, foreign, exercise.answer_name, moment)


def _outcome(transcript: Transcript, step: Step) -> Any:
    if reason := transcript.stopped.get(step):
        return {"status": "timeout" if reason == OUT_OF_TIME else "crashed"}
    return transcript.replies.get(step)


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


def _incidents(job: Job, transcript: Transcript) -> list[Incident]:
    """The first few statements that were left out, starting with those that broke a limit."""
    stopped, failed = [], []
    for step, each in enumerate(job.statements):
        if reason := transcript.stopped.get((step, None)):
            stopped.append(Incident(each.where, _first_line(each), reason, True))
        elif step in transcript.errors:
            failed.append(Incident(each.where, _first_line(each), transcript.errors[step]))
    return [*stopped, *failed][:MAX_INCIDENTS]


def _first_line(statement: Statement) -> str:
    return short(statement.typed, 100)
