"""Find exercises: in the bank, or in an instructor's own file."""

import linecache
import math
import sys
import traceback
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any

from sirteach import _checks
from sirteach.grading.agreement import split
from sirteach.grading.exercise import Exercise
from sirteach.grading.plain import show
from sirteach.grading.scoring import right_answer, wrong_answer

# A notebook that is the same for all must carry every set of numbers of an instructor's exercise,
# since it cannot carry the code that makes and solves them. So their number is limited.
OWN_VARIANTS = 250

# The self-checks that this notebook's setup cell has unpacked. A grader never looks here.
UNSEALED: dict[str, Exercise] = {}


def bank() -> list[Exercise]:
    """The exercises that ship with sirteach, in the order of the lessons."""
    return list(import_module("sirteach.bank").EXERCISES)


def in_bank(exercise: Exercise) -> bool:
    """Whether a student's own sirteach knows this exercise by its id."""
    return any(exercise is each for each in bank())


def find(id: str, version: int | None = None) -> Exercise:
    """The bank's exercise with this id: the current version, or the one that a manifest pinned."""
    current = {exercise.id: exercise for exercise in bank()}
    if version is None and id in current:
        return current[id]
    retired: list[Exercise] = import_module("sirteach.bank").RETIRED
    for exercise in [*current.values(), *retired]:
        if (exercise.id, exercise.version) == (id, version):
            return exercise
    if id in current:
        raise ValueError(
            f"Version {version} of the exercise {id!r} is not in this sirteach, which has version "
            f"{current[id].version}. Upgrade sirteach."
        )
    raise ValueError(
        f"There is no exercise {id!r}.{_checks.did_you_mean(id, current)} `sirteach exercises` "
        "lists them. For one that your instructor wrote, run the notebook's first cells."
    )


def for_lesson(number: int) -> list[Exercise]:
    """The bank's exercises for one lesson."""
    exercises = bank()
    last = max(exercise.lesson or 0 for exercise in exercises)
    number = _checks.whole("lesson", number, 1, last, mend=f"The lessons are 1 to {last}.")
    return [exercise for exercise in exercises if exercise.lesson == number]


def load(path: str | Path) -> list[Exercise]:
    """Run an instructor's .py file, and return the exercises that it names, in order.

    They may share an id or an answer's name with the bank, and then stand in for the bank's. A
    later release may add any name, and must still grade what was assigned before it.
    """
    path = Path(path)
    if path.suffix.lower() != ".py" or not path.is_file():
        raise ValueError(f"{path} is not a Python file. Give the .py file with your exercises.")
    try:
        found = _exercises_in(_run(path))
        for exercise in found:
            _try_out(exercise)
    except (Exception, SystemExit) as error:
        frames = [f for f in traceback.extract_tb(error.__traceback__) if f.filename == str(path)]
        where = f"{path}, line {frames[-1].lineno}" if frames else path
        raise ValueError(f"{where}: {type(error).__name__}: {error}") from None
    if not found:
        raise ValueError(f"{path} has no exercise. Give each a name: first = st.Exercise(...).")
    for label in ("id", "answer_name"):
        names = [getattr(exercise, label) for exercise in found]
        for name in names:
            if names.count(name) > 1:
                raise ValueError(f"{path}: two exercises have the {label} {name!r}. Rename one.")
    return [replace(each, variants=each.variants or OWN_VARIANTS) for each in found]


def _run(path: Path) -> ModuleType:
    """Unlike an import, this leaves no __pycache__ and never sees a stale copy."""
    from sirteach.tables.decoding import decode

    source = decode(path.read_bytes())[0].replace("\r\n", "\n").replace("\r", "\n")
    module = ModuleType(f"_own_exercises_{path.stem}")
    module.__file__ = str(path)
    sys.modules[module.__name__] = module
    linecache.cache[str(path)] = (len(source), None, source.splitlines(keepends=True), str(path))
    exec(compile(source, str(path), "exec"), vars(module))
    return module


def _exercises_in(module: ModuleType) -> list[Exercise]:
    found: dict[int, Exercise] = {}
    for value in vars(module).values():
        for item in value if isinstance(value, list | tuple) else [value]:
            if isinstance(item, Exercise) and not in_bank(item):
                found[id(item)] = item
    return list(found.values())


def _try_out(exercise: Exercise) -> None:
    """Meet a broken definition now, and not halfway through grading."""
    name = f"Exercise {exercise.id!r}"
    inputs = exercise.inputs()
    answers = [right_answer(exercise, case) for case in inputs]
    if inputs != exercise.inputs() or answers != [right_answer(exercise, c) for c in inputs]:
        raise ValueError(f"{name} changes from run to run. Take all random numbers from `draw`.")
    for case, answer in zip(inputs, answers, strict=True):
        if problem := _misfit(exercise, answer):
            raise ValueError(f"{name}: the solution gives {show(answer)}, but {problem}.")
        for mistake in exercise.mistakes:
            try:
                wrong_answer(mistake, case)
            except TypeError as error:
                raise TypeError(
                    f"{name}: the mistake {mistake.id!r} must take the solution's arguments "
                    f"({', '.join(exercise.arguments)}). {error}"
                ) from None


def _misfit(exercise: Exercise, answer: Any) -> str:
    """Why no student could give this answer, if none could."""
    if exercise.trial:
        bins = len(exercise.trial.labels)
        fits = isinstance(answer, list) and len(answer) == bins and math.isclose(sum(answer), 1)
        return "" if fits else f"the trial needs {bins} chances that add up to 1"
    pieces = split(exercise, answer) if exercise.parts else [answer]
    if pieces is None:
        return f"there are {len(exercise.parts)} parts"
    if exercise.options and not all(piece in list(exercise.options) for piece in pieces):
        return f"the options are {', '.join(exercise.options)}"
    return ""
