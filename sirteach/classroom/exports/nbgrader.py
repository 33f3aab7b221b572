"""A course folder for nbgrader, with the assignment's source notebook."""

from typing import Any

from sirteach.classroom import handout
from sirteach.classroom.assignment import Assignment
from sirteach.classroom.exports import hidden

_CONFIG = """\
c = get_config()  # noqa: F821
c.CourseDirectory.course_id = "sirteach"
# Each answer cell has a starter already.
c.ClearSolutions.code_stub = {"python": ""}
"""


def files(assignment: Assignment) -> dict[str, bytes]:
    notebook = handout.notebook(assignment)
    by_id = {cell["id"]: cell for cell in notebook["cells"]}
    for number, exercise in enumerate(assignment.exercises, 1):
        answer, check = by_id[f"answer-{number}"], by_id[f"check-{number}"]
        answer["source"] = hidden.answer_cell(exercise, "### BEGIN SOLUTION", "### END SOLUTION")
        answer["metadata"] = _metadata(f"{exercise.id}-answer", solution=True)
        test = hidden.code_lines(assignment, exercise, "globals()")
        # The self-check is given a name, or nbgrader would try to read its result as a score.
        self_check = f"check_of_{exercise.id} = {''.join(check['source'])}"
        check["source"] = "\n".join(
            [self_check, "### BEGIN HIDDEN TESTS", *test, "### END HIDDEN TESTS"]
        )
        check["metadata"] = _metadata(exercise.id, grade=True, locked=True, points=exercise.points)
    name = handout.notebook_stem(assignment)
    return {
        f"source/{name}/{name}.ipynb": handout.as_bytes(notebook),
        "nbgrader_config.py": _CONFIG.encode(),
    }


def _metadata(grade_id: str, **settings: Any) -> dict[str, Any]:
    usual = {"grade": False, "solution": False, "locked": False, "task": False}
    return {"nbgrader": {"schema_version": 3, "grade_id": grade_id, **usual, **settings}}
