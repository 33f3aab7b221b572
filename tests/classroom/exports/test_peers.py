"""The exports, graded by the real nbgrader and otter."""

import json
import os
import subprocess
import sys
from pathlib import Path

import classwork as cw
import pytest

from sirteach.classroom.assignment import Assignment
from sirteach.classroom.exports import hidden
from sirteach.grading import catalogue

POINTS = {"euler_step": 3, "step_needed": 1, "my_doubling": 2, "my_doses": 1}
WRONG = {**cw.WITHOUT_H, "my_doses": "my_doses = people / r0 / 2"}
EARNED_BY_WRONG = {**POINTS, "euler_step": 0, "my_doses": 0}


def export(tmp_path, tool):
    own = cw.write_folder(tmp_path, {"mine.py": cw.OWN_FILE}) / "mine.py"
    words = ["--file", own, "--format", tool]
    return cw.assign(tmp_path, None, *words, exercises="euler_step,step_needed")


def run(folder, *words):
    """Run a tool with Jupyter's files kept out of the home folder."""
    places = ["JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR"]
    env = {**os.environ, **{name: str(folder.parent / name) for name in places}}
    env["PATH"] = f"{Path(sys.executable).parent}{os.pathsep}{env['PATH']}"
    command = [sys.executable, "-m", *map(str, words)]
    done = subprocess.run(command, cwd=folder, env=env, capture_output=True, encoding="utf-8")
    assert done.returncode == 0, done.stdout + done.stderr


def right_and_wrong(released):
    text = released.read_text(encoding="utf-8")
    assert not any(secret in text for secret in ("verify", "math.log", "work_out", "SOLUTION"))
    blank = cw.read_notebook(released)
    return {
        "right": cw.answered(blank, cw.OWN_RIGHT, typed='"007"'),
        "wrong": cw.answered(blank, cw.OWN_RIGHT, WRONG, typed='"008"'),
    }


@pytest.mark.peers
def test_nbgrader_gives_full_marks_only_to_the_right_notebook(tmp_path):
    hw = export(tmp_path, "nbgrader")
    run(hw, "nbgrader", "generate_assignment", "hw1")
    work = right_and_wrong(hw / "release" / "hw1" / "hw1.ipynb")
    cw.write_folder(hw / "submitted", {f"{who}/hw1/hw1.ipynb": work[who] for who in work})
    run(hw, "nbgrader", "autograde", "hw1")
    run(hw, "nbgrader", "export")
    header, *rows = cw.read_csv(hw / "grades.csv")
    columns = [header.index(name) for name in ("student_id", "score", "max_score")]
    assert sorted([row[at] for at in columns] for row in rows) == [
        ["right", "7.0", "7.0"],
        ["wrong", f"{sum(EARNED_BY_WRONG.values())}.0", "7.0"],
    ]


@pytest.mark.peers
def test_otter_gives_full_marks_only_to_the_right_notebook(tmp_path):
    hw = export(tmp_path, "otter")
    run(hw, "otter", "assign", "--no-run-tests", "hw1.ipynb", "dist")
    (autograder,) = (hw / "dist" / "autograder").glob("*.zip")
    work = right_and_wrong(hw / "dist" / "student" / "hw1.ipynb")
    for who, expected in (("right", POINTS), ("wrong", EARNED_BY_WRONG)):
        folder = cw.write_folder(tmp_path / who, {"hw1.ipynb": work[who]})
        run(folder, "otter", "run", "--autograder", autograder, "hw1.ipynb")
        tests = json.loads((folder / "results.json").read_bytes())["tests"]
        assert {test["name"]: test["score"] for test in tests if "score" in test} == expected


def test_a_hidden_test_raises_or_else_gives_and_says_nothing(capsys):
    exercise = catalogue.find("euler_step")
    start, call = hidden.code_lines(Assignment("hw", [exercise]), exercise, "globals()")
    noisy = "import sys, warnings; warnings.warn('a'); print('b', file=sys.stderr); return"
    namespace = {}
    exec(f"{start}\n{cw.RIGHT['euler_step'].replace('return', noisy)}", namespace)
    assert eval(call, namespace) is None
    assert capsys.readouterr() == ("", "")
    exec(cw.WITHOUT_H["euler_step"], namespace)
    with pytest.raises(AssertionError, match="always one day long"):
        eval(call, namespace)
