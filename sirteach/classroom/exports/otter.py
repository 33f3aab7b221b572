"""A master notebook for `otter assign`."""

from typing import Any

from sirteach.classroom import handout
from sirteach.classroom.assignment import Assignment
from sirteach.classroom.exports import hidden

_CONFIG = """\
# ASSIGNMENT CONFIG
generate: true
init_cell: false
export_cell: false
check_all_cell: false
tests:
    ok_format: false"""


def files(assignment: Assignment) -> dict[str, bytes]:
    notebook = handout.notebook(assignment)
    by_id = {cell["id"]: cell for cell in notebook["cells"]}
    cells = [_raw("config", _CONFIG), by_id["opening"], by_id["setup"]]
    for number, exercise in enumerate(assignment.exercises, 1):
        answer = by_id[f"answer-{number}"]
        source = hidden.answer_cell(exercise, "# BEGIN SOLUTION NO PROMPT", "# END SOLUTION")
        body = [f"    {line}" for line in hidden.code_lines(assignment, exercise, "env")]
        test = ["# HIDDEN", "def test_answer(env):", *body, "", "test_answer(globals())"]
        question = f'# BEGIN QUESTION\nname: "{exercise.id}"\npoints: {exercise.points:g}'
        cells += [
            _raw(f"begin-question-{number}", question),
            by_id[f"task-{number}"],
            _raw(f"begin-solution-{number}", "# BEGIN SOLUTION"),
            {**answer, "source": source},
            _raw(f"end-solution-{number}", "# END SOLUTION"),
            _raw(f"begin-tests-{number}", "# BEGIN TESTS"),
            {**answer, "id": f"test-{number}", "source": "\n".join(test)},
            _raw(f"end-tests-{number}", "# END TESTS"),
            _raw(f"end-question-{number}", "# END QUESTION"),
            by_id[f"check-{number}"],
        ]
    notebook["cells"] = [*cells, by_id["closing"], by_id["progress"]]
    return {f"{handout.notebook_stem(assignment)}.ipynb": handout.as_bytes(notebook)}


def _raw(id: str, source: str) -> dict[str, Any]:
    return {"cell_type": "raw", "id": id, "metadata": {}, "source": source}
