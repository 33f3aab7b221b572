"""The release's assignments earn the same marks, and its graded folder is carried on with."""

import csv
import shutil
from pathlib import Path

import pytest

import sirteach as st
from sirteach.cli.main import main

pytestmark = pytest.mark.usefixtures("stored")


def rows(file):
    with Path(file).open(encoding="utf-8-sig", newline="") as lines:
        return list(csv.reader(lines))


def test_an_assignment_with_own_exercises_earns_the_recorded_marks():
    assert main(["grade", "hw1", "submissions", "--out", "out"]) == 0
    assert rows("out/grades.csv") == rows("expected.csv")
    assert "That is the time to grow by e." in Path("out/feedback/008.html").read_text("utf-8")


def test_an_assignment_of_every_kind_from_the_bank_earns_the_recorded_marks():
    assert main(["grade", "hw2", "hw2_submissions", "--out", "out"]) == 0
    assert rows("out/grades.csv")[1:] == [
        ["s1", "", "graded", "2", "2", "2", "2", "2", "10", "10"],
        ["s2", "", "graded", "0.66", "0", "0", "0", "0", "0.66", "10"],
    ]


def test_late_work_updates_a_graded_folder_and_keeps_its_marks(capsys):
    Path("submissions/009.py").write_text("def my_doubling(rate):\n    return 1 / rate\n", "utf-8")
    assert main(["grade", "hw1", "submissions", "--out", "graded"]) == 0
    *before, late = rows("graded/grades.csv")
    assert before == rows("expected.csv")[:-1]
    assert (late[0], late[2], late[-2]) == ("009", "graded", "1")
    assert list(Path("graded").rglob("*.new*")) == []
    if st.__version__ == "0.1.0":  # another version runs every submission again
        assert "Ran 1; 2 had not changed" in capsys.readouterr().out


def test_an_edited_file_in_a_graded_folder_is_spared():
    grades = Path("graded/grades.csv")
    edited = grades.read_bytes().replace(b"5.4", b"6")
    grades.write_bytes(edited)
    assert main(["grade", "hw1", "submissions", "--out", "graded"]) == 0
    assert grades.read_bytes() == edited
    assert rows("graded/grades.new.csv") == rows("expected.csv")


def test_a_graded_folder_is_known_to_belong_to_its_assignment(capsys):
    shutil.copy("graded/grades.csv", "before.csv")
    assert main(["grade", "hw2", "hw2_submissions", "--out", "graded"]) == 2
    assert "another assignment" in capsys.readouterr().err
    assert rows("graded/grades.csv") == rows("before.csv")


@pytest.mark.parametrize("lost", ["nothing", "grades.xlsx", "grades.csv", ".sirteach/marks"])
def test_a_folder_of_only_late_work_adds_to_a_graded_folder(lost):
    shutil.rmtree(f"graded/{lost}", ignore_errors=True)
    Path("graded", lost).unlink(missing_ok=True)
    page = Path("graded/feedback/008.html").read_bytes().partition(b"<body>")[2]
    Path("late").mkdir()
    Path("late/009.py").write_text("def my_doubling(rate):\n    return 1 / rate\n", "utf-8")
    assert main(["grade", "hw1", "late", "--out", "graded"]) == 0
    *before, late = rows("graded/grades.csv")
    assert (before, late[-2]) == (rows("expected.csv")[:-1], "1")
    assert (page in Path("graded/feedback/008.html").read_bytes()) == ("marks" not in lost)


def test_a_new_file_is_told_from_one_that_the_release_marked(capsys):
    Path("submissions/hw1-008.ipynb").unlink()
    Path("submissions/008.py").write_text("def my_doubling(rate):\n    return 1 / rate\n", "utf-8")
    assert main(["grade", "hw1", "submissions", "--out", "graded"]) == 0
    assert [row[2] for row in rows("graded/grades.csv")[1:3]] == [
        "graded",
        "graded (replaces earlier work)",
    ]
    assert "which earned 5.4" in capsys.readouterr().out
