"""A short hash of all that decides an exercise's marks, by which a later change is noticed."""

import hashlib
import json
from typing import Any

from sirteach.grading.exercise import Case, Exercise
from sirteach.grading.scoring import right_answer, wrong_answer


def fingerprint(exercise: Exercise) -> str:
    """Hash the cases, right answers, tolerances and marks, but not the wording."""
    cases = [case for student in "ab" for case in exercise.inputs(student, "fingerprint")]
    trial = exercise.trial
    facts = [
        [exercise.id, exercise.version, exercise.kind, exercise.answer_name],
        [exercise.points, exercise.tolerance, exercise.margin, list(exercise.parts)],
        [exercise.own_work, exercise.variants],
        trial and [trial.runs, list(trial.edges), *["strict"] * trial.strict],
        cases,
        [_answers(exercise, case) for case in cases],
    ]
    return hashlib.sha256(json.dumps(_rounded(facts)).encode()).hexdigest()[:16]


def _answers(exercise: Exercise, case: Case) -> list[Any]:
    earning = [mistake for mistake in exercise.mistakes if mistake.credit]
    return [right_answer(exercise, case), *([m.credit, wrong_answer(m, case)] for m in earning)]


def _rounded(value: Any) -> Any:
    """Round every number, because the last digits of exp and log differ between machines."""
    if isinstance(value, list):
        return [_rounded(item) for item in value]
    if isinstance(value, dict):
        return {key: _rounded(item) for key, item in value.items()}
    return f"{round(value, 12) + 0.0:.6g}" if type(value) in (int, float) else value
