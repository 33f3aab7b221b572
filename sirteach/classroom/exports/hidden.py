"""The hidden test of an exported exercise. Notebooks name `verify`, so it must stay as it is.

A test carries the exercise's entry in the manifest, the seed of its cases, and the instructor's
file if the exercise is their own. So it needs no other file, and grades the same way later.
"""

import base64
import io
import json
import tempfile
import warnings
import zlib
from collections.abc import Mapping
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path
from typing import Any

from sirteach.classroom.assignment import Assignment, as_described
from sirteach.grading.authoring import cells
from sirteach.grading.checking import STUDENT_VARIABLE, assess
from sirteach.grading.exercise import Exercise

FORMAT = 1
# Notebooks name this module by its original path, which every release can import.
STORED_PATH = "sirteach.grading.exports.hidden"


def code_lines(assignment: Assignment, exercise: Exercise, namespace: str) -> list[str]:
    """The code of the test. `namespace` is an expression for the student's names."""
    own = assignment.own_files.get(exercise.id)
    pack = {
        "format": FORMAT,
        "pin": assignment.describe(exercise),
        "secret": assignment.secret,
        "file": own and own.read_bytes().decode("latin-1"),
    }
    packed = base64.b64encode(zlib.compress(json.dumps(pack).encode(), 9)).decode()
    return [f"from {STORED_PATH} import verify", f'verify({namespace}, "{packed}")']


def answer_cell(exercise: Exercise, begin: str, end: str) -> str:
    """The starter, which students get, then the solution between the tool's markers."""
    solution = cells.solution(exercise, ask_id=True)
    if given := cells.preamble(exercise, ask_id=True):
        solution = solution.replace(given, "", 1).strip()
    return "\n".join([cells.starter(exercise, ask_id=True), begin, solution, end])


def verify(namespace: Mapping[str, Any], packed: str) -> None:
    """Raise `AssertionError` unless the answer is right.

    It returns and prints nothing: nbgrader takes a returned value for a pass or a score, and
    anything on stderr for a failure.
    """
    pack = json.loads(zlib.decompress(base64.b64decode(packed)))
    if pack["format"] > FORMAT:
        raise ValueError("This test was made by a newer sirteach. Upgrade sirteach.")
    with (
        tempfile.TemporaryDirectory() as folder,
        redirect_stdout(io.StringIO()),
        redirect_stderr(io.StringIO()),
        warnings.catch_warnings(action="ignore"),
    ):
        if pack["file"]:
            Path(folder, pack["pin"]["file"]).write_bytes(pack["file"].encode("latin-1"))
        exercise = as_described(pack["pin"], Path(folder))
        student = namespace.get(STUDENT_VARIABLE) if exercise.has_own_numbers else None
        result = assess(exercise, namespace, student, pack["secret"])
    if not result.passed:
        raise AssertionError("\n".join(filter(None, [result.message, result.detail])))
