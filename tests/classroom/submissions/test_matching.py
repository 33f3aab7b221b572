"""Deciding whose each file is."""

import pytest

from sirteach.classroom.assignment import Assignment
from sirteach.classroom.people import Student
from sirteach.classroom.submissions.inbox import Upload
from sirteach.classroom.submissions.sorting import sort_inbox

ROSTER = [
    Student("12", "Ada Ross"),
    Student("13", "Kim Lee"),
    Student("14", "Kim Lee"),
    Student("15", "Bob van Dam"),
    Student("s1234", "李 明"),
]


def owners(files, roster=ROSTER):
    uploads = [Upload(path, (f'STUDENT_ID = "{id}"',)) for path, id in files.items()]
    submissions, _ = sort_inbox(uploads, Assignment("hw", [], roster), {})
    return {work.upload.path: each.student.id for each in submissions for work in each.works}


@pytest.mark.parametrize(
    ("path", "inside", "owner"),
    [
        ("rossada_555_1_hw.ipynb", "13", "12"),
        ("vandambob_555_1_hw.ipynb", "", "15"),
        ("leekim_555_1_hw.ipynb", "14", "14"),
        ("leekim_13_1_hw.ipynb", "14", "14"),  # Canvas's 13 is not the roster's
        ("leekim_555_1_hw.ipynb", "12", None),
        ("Ada Ross_13_assignsubmission_file/hw.ipynb", "13", "12"),
        ("Robert van Dam_3_assignsubmission_file/hw.ipynb", "15", "15"),
        ("Gus Guest_12_assignsubmission_file/hw.ipynb", "12", None),
        ("Participant_3_assignsubmission_file/hw.ipynb", "12", "12"),
        ("李 明_3_assignsubmission_file/hw.ipynb", "", "s1234"),
        ("hw_12_18_final.ipynb", "15", "15"),
        ("12.ipynb", "15", "15"),
        ("s1234/hw.ipynb", "15", "s1234"),
        ("homework Ada_Ross (2).ipynb", "", "12"),
        ("hw1-S1234.py", "", "s1234"),
        ("hw1-s1234.ipynb", "15", "s1234"),
        ("hw.ipynb", "", None),
    ],
)
def test_whose_a_file_is(path, inside, owner):
    assert owners({path: inside}).get(path) == owner


def test_a_course_number_that_is_also_an_id_takes_nobodys_work():
    files = {"a/maths-s1234.ipynb": "12", "b/maths-s1234.ipynb": "15"}
    assert owners(files) == files


@pytest.mark.parametrize("pattern", ["lab_1_{id}_final.ipynb", "s{id}_2026_1_hw.ipynb"])
def test_names_that_only_look_like_canvas_do_not_merge_students(pattern):
    files = {pattern.format(id=id): id for id in ("501", "502")}
    assert owners(files, roster=[]) == files
