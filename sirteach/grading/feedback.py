"""The words for an answer that matches no known mistake. None of them gives the answer away."""

from typing import Any

from sirteach.grading.agreement import is_number, is_tally, split, unwrap, word
from sirteach.grading.exercise import Case, Exercise
from sirteach.grading.plain import OTHER, short, show

DELEGATED = (
    "That calls sirteach to do the work. It is a good way to test your answer, but here the task "
    "is to write the computation yourself."
)
TROUBLES = {
    "missing": "Your answer could not be found.",
    "not_attempted": "For some inputs your function still returns the starter's `...`.",
    "printed": "Your function prints its result but does not return it. Use `return`.",
    "nothing": "Your function returned nothing. Does every path through it end in `return`?",
    "error": "Your code stopped with an error.",
    "delegated": DELEGATED,
    "unusable": "Your answer is not of the kind that was asked for.",
    "timeout": "Your code was still running when time ran out. Look for a loop that cannot end.",
    "crashed": "Python itself stopped while trying your answer, perhaps for lack of memory.",
}


def untouched(exercise: Exercise, outcome: dict[str, Any]) -> str:
    if outcome["status"] == "missing":
        return f"Nothing is named `{exercise.answer_name}`. Keep that name, and run its cell."
    return "Put your answer in place of the `...`, run that cell, then run the check again."


def praise(exercise: Exercise, cases: int) -> str:
    return {
        "function": f"Your function is right on all {cases} test cases.",
        "formula": "Your formula is equivalent to the right one.",
        "agent": "Over many thousands of tries, your agent behaves as the theory says.",
    }.get(exercise.kind, "That is right.")


def explain(
    exercise: Exercise, outcome: dict[str, Any], expected: Any, right: list[list[bool]]
) -> str:
    """Say what is wrong, from the first failure and from which parts and cases were right."""
    if outcome["status"] == "unusable":
        return short(outcome["detail"], 400)
    if outcome["status"] != "value":
        return TROUBLES[outcome["status"]]
    if exercise.kind == "agent":
        return "Your agent's behaviour is further from the theory than chance can explain."
    if problem := _wrong_shape(exercise, outcome["value"], expected):
        return problem
    if exercise.kind == "formula":
        return "Your formula is not equivalent to the right one."
    if exercise.parts and exercise.kind != "choice":
        columns = zip(exercise.parts, zip(*right, strict=True), strict=True)
        wrong = [f"`{part}`" for part, marks in columns if not all(marks)]
        if len(wrong) < len(exercise.parts):
            return f"Look again at {' and '.join(wrong)}. The rest is right."
    if exercise.kind == "function":
        return f"Your function is right on {sum(map(all, right))} of {len(right)} test cases."
    if exercise.parts and any(right[0]):
        return f"{sum(right[0])} of your {len(exercise.parts)} answers are right."
    given = unwrap(outcome["value"])
    close = is_number(given) and is_number(expected) and abs(given - expected) < abs(expected) / 50
    if close and (exercise.tolerance != 0 or exercise.margin > 1e-12):  # not for an exact count
        return "That is close, but not as accurate as the task asks. Round only at the end."
    return "That is not the answer."


def evidence(exercise: Exercise, case: Case, outcome: dict[str, Any]) -> str:
    """One failing input, and what the answer did with it."""
    settings = ", ".join(f"{name}={show(value)}" for name, value in case.items())
    call = f"{exercise.answer_name}({settings})" if exercise.kind == "function" else settings
    status, value = outcome["status"], outcome.get("value", [])
    if status == "unusable":
        return ""
    if status != "value":
        lines = ["" if exercise.has_own_numbers else f"Tried: {call}"]
        if status == "error":
            line = short(outcome["line"])
            lines += [f"Your line: {line}" if line else "", short(outcome["detail"])]
        return "\n".join(filter(None, lines))
    if trial := exercise.trial:
        if not is_tally(value, len(trial.labels), trial.runs):
            return ""
        rows = zip(trial.labels, value, strict=True)
        shares = "".join(f"\n{count / trial.runs:7.1%}  {label}" for label, count in rows)
        return f"Tried {trial.runs:,} times with {call}{shares}"
    if exercise.kind == "formula":
        return f"Your formula: {short(outcome['text'])}\nAt {call} it gives {show(value)}"
    if exercise.kind == "function":
        return f"Tried: {call}\nIt gave: {show(value)}"
    return f"Your answer: {show(value)}"


def _wrong_shape(exercise: Exercise, value: Any, expected: Any) -> str:
    if exercise.parts:
        pieces = split(exercise, value)
        if pieces is None:
            return f"Give {len(exercise.parts)} values, in this order: {', '.join(exercise.parts)}."
        pairs = zip(pieces, split(exercise, expected) or [], strict=False)
    else:
        pairs = zip([value], [expected], strict=True)
    problems = (_wrong_sort(exercise, unwrap(given), unwrap(wanted)) for given, wanted in pairs)
    return next(filter(None, problems), "")


def _wrong_sort(exercise: Exercise, given: Any, expected: Any) -> str:
    if given == {OTHER: "..."}:
        return "Part of your answer is still the starter's `...`."
    if exercise.options:
        if isinstance(given, str) and word(given) in map(word, exercise.options):
            return ""
        listed = ", ".join(f'`"{option}"`' for option in exercise.options)
        return f"Choose from these words, with the quotes: {listed}."
    if isinstance(expected, list):
        if not isinstance(given, list):
            return "The task asks for a list of values."
        if len(given) != len(expected):
            return f"Your list has {len(given)} values, which is not the number asked for."
    if not is_number(expected) or is_number(given):
        return ""
    if isinstance(given, str):
        return "Your answer is text. Give a number, without quotes, units or a % sign."
    if isinstance(given, list):
        return "That is several values, not one. Write numbers without commas, as in 12500.5."
    if given in ({OTHER: "nan"}, {OTHER: "inf"}, {OTHER: "-inf"}):
        return "That is not a finite number. Look for a division by 0, or the log of 0 or less."
    return "The task asks for one ordinary number."
