"""From one submission's code to its marks. Scores are worked out here, in the grader."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from sirteach.classroom.assignment import Assignment
from sirteach.classroom.doubts import doubts
from sirteach.classroom.marks import Incident, Marks, Work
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
    cell_numbers: dict[str, int] = {}
    for number, source in enumerate(work.upload.cells, 1):
        if source.strip():  # Jupyter gives an empty cell no number
            place = "the file" if work.upload.is_script else f"code cell {number}"
            cell_numbers[place] = len(cell_numbers) + 1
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
    return Job(statements, cell_numbers, probes, calls, *whose, files, work.folder)


def mark(assignment: Assignment, work: Work, job: Job, transcript: Transcript) -> Marks:
    """Score what came back."""
    results, ids, absent = [], set(), []
    for exercise in assignment.exercises:
        moments = _moments(exercise, job, transcript)
        tries = [_result(assignment, exercise, job, transcript, *each) for each in moments]
        results.append(_that_counts(tries, exercise, assignment.counts))
        ids |= {id for _, id in moments if exercise.has_own_numbers and exercise.arguments}
        first_call = job.steps(exercise.id, job.end)[0]
        is_named = any(exercise.answer_name in each.binds for each in job.statements)
        if transcript.replies.get(first_call) == {"status": "missing"}:
            absent += [] if is_named or len(moments) > 1 else [exercise.answer_name]
    has_lost_marks = not all(results)
    if transcript.unfinished and has_lost_marks:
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


def _moments(exercise: Exercise, job: Job, transcript: Transcript) -> list[tuple[int, str]]:
    """When the answer was tried, and on whose numbers: at its last check if any, and at the end."""
    at_check = [transcript.checked[exercise.id]] if exercise.id in transcript.checked else []
    moments = [*at_check, (job.end, transcript.fetched.get(exercise.id, job.student))]
    return [(moment, id_label(job.student if job.is_fixed else id)) for moment, id in moments]


def _that_counts(tries: list[Result], exercise: Exercise, one_guess: bool) -> Result:
    attempts = [each for each in tries if each.status != "not attempted"] or tries
    if exercise.kind == "written":
        return max(reversed(attempts), key=bool)  # the latest text
    return attempts[0] if one_guess else max(attempts, key=lambda each: (each.score, bool(each)))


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
    if result.passed:
        return result
    stopped = {at for at, call in transcript.stopped if call is None}
    failed = transcript.errors.keys() | transcript.commands
    cause = left_out_behind(job.statements, failed, stopped, exercise.answer_name, moment)
    if cause is None:
        return result
    # Speak of the line that was left out, and not of a value that the student never had.
    statement = job.statements[cause]
    error = transcript.errors.get(cause, "A shell command does nothing during grading.")
    trouble = {"status": "error", "detail": error, "line": ""}
    if cause in stopped:
        trouble = _outcome(transcript, (cause, None))
    told = scoring.score(exercise, cases[:1], [trouble])
    detail = f"This answer needs {statement.where}, which was left out: {_first_line(statement)}"
    detail += "" if cause in stopped else f"\n{error}"
    return replace(
        result if result.score else told, message=told.message, detail=detail, diagnosis=None
    )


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
    return short(statement.source.strip().partition("\n")[0], 100)
