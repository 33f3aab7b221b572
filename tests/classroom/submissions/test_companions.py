"""A notebook has the files that were beside it, and never a classmate's."""

import io
import zipfile

import classwork as cw
import pytest

from sirteach.classroom.assignment import Assignment
from sirteach.classroom.people import Student
from sirteach.classroom.submissions.inbox import read_inbox
from sirteach.classroom.submissions.sorting import sort_inbox

ROSTER = [Student("ada1", "Ada Ross"), Student("bob2", "Bob Dam")]


def notebook(id, code="import tools\nopen('d.csv')"):
    return {"cells": [cw.code_cell(f'STUDENT_ID = "{id}"\n{code}')]}


def zipped(files):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, content in files.items():
            archive.writestr(name, cw.as_bytes(content))
    return packed.getvalue()


ADA, BOB = notebook("ada1"), notebook("bob2", "")
HERS = {"hw.ipynb": ADA, "tools.py": "x = 1", "d.csv": "1"}
BOBS = {"bob2/hw.ipynb": BOB, "bob2/tools.py": "x = 2"}
LAYOUTS = {
    "own folder": {f"my work/{name}": each for name, each in HERS.items()},
    "shared folder": HERS,
    "own zip": {"work.zip": zipped({f"hw/{name}": each for name, each in HERS.items()})},
    "moodle": {f"Ada Ross_7_assignsubmission_file/{name}": each for name, each in HERS.items()},
    "flat moodle": {
        f"Ada Ross_7_assignsubmission_file_{name}": each for name, each in HERS.items()
    },
    "canvas again": {
        f"rossada_LATE_5_9{at}_{name.replace('.', '-1.')}": each
        for at, (name, each) in enumerate(HERS.items())
    },
}


def sort(tmp_path, files, roster=ROSTER):
    uploads = read_inbox(cw.write_zip(tmp_path / "in.zip", files))
    return sort_inbox(uploads, Assignment("hw", [], roster, one_for_all=not roster), {})


@pytest.mark.parametrize("roster", [ROSTER, []], ids=["roster", "none"])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_the_files_are_found_however_they_came(tmp_path, layout, roster):
    submissions, strays = sort(tmp_path, LAYOUTS[layout] | BOBS, roster)
    (work,) = next(each.works for each in submissions if each.student.id == "ada1")
    assert (len(submissions), strays, work.folder) == (2, [], ".")
    assert (work.beside["tools.py"].read(), work.beside["d.csv"].read()) == (b"x = 1", b"1")


def test_a_classmates_file_is_not_there_even_if_it_is_named(tmp_path):
    files = {
        "a.ipynb": notebook("ada1", "%run b.ipynb\nimport bob2"),
        "b.ipynb": BOB,
        "bob2.py": "1",
    }
    (ada, bob), _ = sort(tmp_path, files)
    assert (ada.works[0].beside, len(bob.works)) == ({}, 2)


def test_folders_keep_their_shape_and_no_path_leads_out(tmp_path):
    files = {"ada1/code/hw.ipynb": ADA, "ada1/data/d.csv": "1", "ada1/../../C:/up.txt": "2"}
    (ada, _), _ = sort(tmp_path, files)
    work = next(each for each in ada.works if each.upload.cells)
    assert (sorted(work.beside), work.folder) == (["C_/up.txt", "data/d.csv"], "code")


def test_a_module_named_like_pythons_own_does_not_break_the_grader(tmp_path):
    hw = cw.assign(tmp_path, {"ada1": "Ada"})
    files = {"ada1/hw.ipynb": cw.answered(cw.handed_out(hw, "ada1")), "ada1/json.py": "1 / 0"}
    assert cw.totals(cw.grade(hw, files)[0]) == {"ada1": "7"}


def test_a_changed_module_is_graded_again_and_the_students_own_check_finds_it(tmp_path):
    hw = cw.assign(tmp_path, {"ada1": "Ada"})
    answer = cw.answered(cw.handed_out(hw, "ada1"), {"euler_step": "from steps import euler_step"})
    files = {"hw.ipynb": answer, "steps.py": cw.WITHOUT_H["euler_step"]}
    assert cw.totals(cw.grade(hw, files)[0]) == {"ada1": "5"}
    rows, ran = cw.grade(hw, {"steps.py": cw.RIGHT["euler_step"]})
    assert cw.totals(rows) == {"ada1": "7"} and "the files beside the notebook changed" in ran.out
    cw.sirteach("exercises", "--check", tmp_path / "in" / "hw.ipynb")


@pytest.mark.parametrize("start", ["", "rossada_5_9_"], ids=["shared folder", "canvas"])
def test_a_pattern_finds_each_file_once(tmp_path, start):
    files = {f"{start}hw.ipynb": notebook("ada1", "glob('*.csv')"), f"{start}d-1.csv": "1"}
    (ada, _), strays = sort(tmp_path, files | BOBS)
    assert ([list(each.beside) for each in ada.works], strays) == ([["d-1.csv"]], [])
