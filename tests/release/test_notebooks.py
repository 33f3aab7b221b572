"""The release's notebooks still run, and their self-checks give the same verdicts."""

import json
import re
import subprocess
import sys

import pytest

from sirteach.cli.main import main

RIGHT_STEP = """
def euler_step(s, i, r, beta, gamma, h):
    caught, cured = beta * s * i * h, gamma * i * h
    return s - caught, i + caught - cured, r + cured
"""


def noted(check):
    return f"result = {check}\nseen.append([result.status, result.score, result.diagnosis])"


def with_checks_noted(cells):
    return [noted(code) if id.startswith("check") else code for id, code in cells.items()]


def test_a_handed_in_notebook_checks_itself(code_cells, run_cells):
    cells = code_cells("handed_in.ipynb")
    mended = [
        "def my_doubling(rate):\n    return math.log(2) / rate",
        noted(cells["check-4"]),
        "my_doses = people * (1 - 1 / r0)",
        noted(cells["check-5"]),
    ]
    assert run_cells(*with_checks_noted(cells), *mended) == [
        ["partly right", 1, "left_out_h"],
        ["partly right", 2.4, "survivors_for_infected"],
        ["correct", 1, None],
        ["partly right", 1, "e_fold"],  # this and the rest are sealed
        ["not attempted", 0, None],
        ["correct", 2, None],
        ["correct", 1, None],
    ]


def test_a_saved_notebook_is_checked_by_its_sealed_exercises(stored, capsys):
    assert main(["exercises", "--check", "submissions/hw1-007.ipynb"]) == 0
    assert main(["exercises", "--check", "notebooks/handed_in.ipynb"]) == 1
    assert "That is the time to grow by e." in capsys.readouterr().out


def test_a_problem_set_runs_and_gives_a_student_the_same_numbers(code_cells, run_cells):
    cells = code_cells("problem_set.ipynb")
    cells["setup"] = cells["setup"].replace('STUDENT_ID = ""', 'STUDENT_ID = "007"')
    *checks, numbers = run_cells(*with_checks_noted(cells), "seen.append(dict(given))")
    assert checks == [["not attempted", 0, None]] * 3
    assert numbers == {"h": 0.4, "error": 1690, "target": 20}


@pytest.fixture
def half_done(stored):
    notebook = json.loads((stored / "notebooks/problem_set.ipynb").read_bytes())
    next(cell for cell in notebook["cells"] if cell["id"] == "answer-1")["source"] = RIGHT_STEP
    (stored / "mine.ipynb").write_text(json.dumps(notebook), encoding="utf-8")
    return "mine.ipynb"


def test_a_problem_set_is_checked_from_the_command_line(half_done, capsys):
    assert main(["exercises", "--check", half_done]) == 1
    failed = re.findall(r"^(\w+): not ", capsys.readouterr().out, re.MULTILINE)
    assert failed == ["euler_peak", "step_needed"]
    assert main(["exercises", "euler_step", "--check", half_done]) == 0


def test_a_problem_set_is_checked_by_the_pytest_plugin(half_done):
    command = [sys.executable, "-m", "pytest", "-p", "sirteach.grading.plugin", "-v", half_done]
    done = subprocess.run(command, capture_output=True, text=True, timeout=120)
    assert dict(re.findall(r"::(\w+) (PASSED|FAILED)", done.stdout)) == {
        "euler_step": "PASSED",
        "euler_peak": "FAILED",
        "step_needed": "FAILED",
    }
