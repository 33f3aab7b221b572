"""What a student calls: check an answer, ask for a hint, see their progress."""

import sys
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from sirteach.grading import catalogue, scoring
from sirteach.grading.check_result import Hints, Progress, Result
from sirteach.grading.exercise import PRACTICE, Case, Exercise
from sirteach.grading.probes import probing

STUDENT_VARIABLE = "STUDENT_ID"
PATIENCE = 10  # seconds that an answer may take on one case

_BY_NAME: Any = object()
_latest: dict[str, Result] = {}
_hints_seen: dict[str, int] = {}
_handed_out: dict[str, str] = {}  # whose numbers each exercise's cell last fetched


def check(exercise: str | Exercise, answer: Any = _BY_NAME, *, student: object = None) -> Result:
    """Check an answer, and show what is right or wrong with it.

    Parameters
    ----------
    exercise
        The exercise's id, such as "euler_step". `sirteach exercises` lists them.
    answer
        Your function, formula, class, number or choice. If left out, it is found by its name.
    student
        The id that picks your own numbers. The default is the notebook's `STUDENT_ID`, if any.

    It returns a result with `.score`, `.points`, `.passed`, `.message` and `.diagnosis`.
    """
    chosen = _chosen(exercise)
    caller = sys._getframe(1).f_globals
    if student is None:
        student = caller.get(STUDENT_VARIABLE)
    result = assess(chosen, caller if answer is _BY_NAME else {chosen.answer_name: answer}, student)
    whose = chosen.variant(student)
    if result.status != "correct" and _handed_out.get(chosen.id, whose) != whose:
        advice = "Your id has changed since you fetched these numbers. Run the answer's cell again."
        result = replace(result, advice=advice)
    elif chosen.hints and not result.passed:
        name = f'"{chosen.id}"' if isinstance(exercise, str) else "exercise"
        result = replace(result, advice=f"For a hint, run `st.hint({name})`.")
    _latest[chosen.id] = result
    result.show()
    return result


def assess(
    exercise: Exercise,
    namespace: Mapping[str, Any],
    student: object = None,
    purpose: str = PRACTICE,
) -> Result:
    """Check the answer that is in `namespace`, without showing or remembering anything."""
    probe, inputs = exercise.probe(), exercise.inputs(student, purpose)
    outcomes: list[probing.Outcome] = []
    for case in inputs:
        gave_up = bool(outcomes) and outcomes[-1]["status"] == "timeout"  # one wait is enough
        outcomes.append(outcomes[-1] if gave_up else probing.run(probe, namespace, case, PATIENCE))
    return scoring.score(exercise, inputs, outcomes)


def hint(exercise: str | Exercise) -> Hints:
    """Show one more hint for an exercise, under those already seen."""
    chosen = _chosen(exercise)
    seen = _hints_seen[chosen.id] = _hints_seen.get(chosen.id, 0) + 1
    hints = Hints(chosen.hints[:seen], len(chosen.hints))
    hints.show()
    return hints


def progress(exercises: int | str | Iterable[str] | None = None) -> Progress:
    """Show the latest check of each exercise, and the total.

    `exercises` is a lesson's number or a list of ids. The default is all those checked so far.
    """
    if exercises is None:
        results = list(_latest.values())
    else:
        ids = [exercises] if isinstance(exercises, str) else exercises
        chosen = catalogue.for_lesson(ids) if isinstance(ids, int) else map(_chosen, ids)
        results = [
            _latest.get(each.id, Result(each.id, each.title, 0, each.points, "not checked"))
            for each in chosen
        ]
    table = Progress(results)
    table.show()
    return table


def my_numbers(exercise: str | Exercise, student: object = None) -> Case:
    """Print and return a student's own numbers for an exercise, by name."""
    chosen = _chosen(exercise)
    if not chosen.has_own_numbers:
        raise ValueError(f"{chosen.id} has no numbers to hand out: it is tried on many cases.")
    numbers = chosen.inputs(student)[0]
    _handed_out[chosen.id] = chosen.variant(student)
    for name, value in numbers.items():
        print(f"{name} = {value!r}")
    return numbers


def _chosen(exercise: str | Exercise) -> Exercise:
    if isinstance(exercise, Exercise):
        return exercise
    if not isinstance(exercise, str):
        raise TypeError(
            'The exercise\'s id comes first, in quotes: st.check("euler_step", euler_step).'
        )
    return catalogue.UNSEALED.get(exercise) or catalogue.find(exercise)
