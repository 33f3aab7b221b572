"""The Gradescope bundle, run in an imitation of Gradescope's folders."""

import json
import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import classwork as cw
import pytest

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="Gradescope's scripts need bash")

ADA = {"id": 8, "email": "ada@example.org", "name": "A. Ross", "sid": "007"}
BO = {"id": 7, "email": "bo@example.org", "name": "Bo Kermack"}


@pytest.fixture(scope="module")
def hw(tmp_path_factory):
    folder = cw.write_folder(tmp_path_factory.mktemp("gradescope"), {"mine.py": cw.OWN_FILE})
    students = {"007": "Ada Ross", "8": "Bo Kermack"}
    return cw.assign(folder, students, "--format", "gradescope", "--file", folder / "mine.py")


def unpack(hw, root):
    with zipfile.ZipFile(hw / "autograder.zip") as archive:
        for entry in archive.infolist():
            Path(archive.extract(entry, root / "source")).chmod(entry.external_attr >> 16)
    shutil.copy(root / "source" / "run_autograder", root)
    # In place of what setup.sh would download, the libraries that the tests run on.
    python = cw.write_folder(root, {"venv/bin/python3": f'#!/bin/sh\nexec "{sys.executable}" "$@"'})
    (python / "venv/bin/python3").chmod(0o755)


def autograde(hw, root, user, files):
    unpack(hw, root)
    cw.write_folder(root / "submission", files)
    cw.write_folder(root, {"submission_metadata.json": {"users": [user]}})
    env = {**os.environ, "AUTOGRADER_ROOT": str(root)}
    subprocess.run([root / "run_autograder"], cwd=root, env=env, check=True)
    return json.loads((root / "results" / "results.json").read_bytes())


def scores(results):
    return [test["score"] for test in results["tests"]]


def test_a_right_notebook_gets_full_marks_from_the_sirteach_in_the_bundle(hw, tmp_path):
    # The answer exists only if the student's process loaded the bundled copy.
    bundled = f"st.__file__.startswith({str(tmp_path.resolve())!r})"
    answer = {"step_needed": f"if {bundled}:\n    {cw.RIGHT['step_needed']}"}
    notebook = cw.answered(cw.handed_out(hw, "007"), cw.OWN_RIGHT, answer)
    results = autograde(hw, tmp_path, ADA, {"hw (1).ipynb": notebook})
    assert scores(results) == [test["max_score"] for test in results["tests"]] == [3, 3, 1, 2, 1]
    assert set(results["tests"][0]) == {"name", "score", "max_score", "output", "visibility"}


def test_gradescope_says_whose_numbers_apply(hw, tmp_path):
    notebook = cw.answered(cw.handed_out(hw, "007"), cw.OWN_RIGHT, cw.WITHOUT_H)
    results = autograde(hw, tmp_path, BO, {"hw.ipynb": notebook})
    assert scores(results) == [1, 3, 0, 2, 0]
    assert "made for someone else" in results["output"]
    assert "always one day long" in results["tests"][0]["output"]


def test_an_unreadable_file_is_reported_to_the_student(hw, tmp_path):
    results = autograde(hw, tmp_path, ADA, {"hw.pdf": b"%PDF-1.4"})
    assert (
        results["score"] == 0 and "NOT GRADED" in results["output"] and "PDF" in results["output"]
    )


def test_the_setup_script_parses_and_lists_what_grading_needs(hw, tmp_path):
    unpack(hw, tmp_path)
    subprocess.run(["bash", "-n", tmp_path / "source" / "setup.sh"], check=True)
    needed = (tmp_path / "source" / "requirements.txt").read_text(encoding="utf-8")
    assert all(name in needed for name in ("psutil", "sympy", "mesa", "ipykernel"))
    assert "pytest" not in needed and "sirteach" not in needed
