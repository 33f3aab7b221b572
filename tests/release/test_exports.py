"""The hidden tests in the release's exports run as they were stored."""

import pytest

WRONG = [
    "def euler_step(s, i, r, beta, gamma, h):\n    return s, i, r",
    "step_needed = h",
    "def my_doubling(rate):\n    return 1 / rate",
    "my_doses = people",
]
TRY = """
try:
    exec({test!r})
    seen.append("passed")
except AssertionError as error:
    seen.append(str(error))
"""


@pytest.mark.parametrize(("tool", "test_cell"), [("nbgrader", "check"), ("otter", "test")])
def test_hidden_tests_pass_right_answers_and_fail_wrong(tool, test_cell, code_cells, run_cells):
    cells = code_cells(f"{tool}.ipynb")
    steps = [cells["setup"], "STUDENT_ID = '007'"]
    for number, wrong in enumerate(WRONG, 1):
        test = TRY.format(test=cells[f"{test_cell}-{number}"])
        assert "sirteach.grading.exports.hidden" in test
        steps += [cells[f"answer-{number}"], test, wrong, test]
    seen = run_cells(*steps)
    right, wrong = seen[::2], seen[1::2]
    assert right == ["passed"] * 4
    assert "passed" not in wrong
    assert "That is the time to grow by e." in wrong[2]
