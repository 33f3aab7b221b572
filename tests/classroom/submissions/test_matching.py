"""Deciding whose each file is."""

import pytest
from hypothesis import given
from hypothesis import strategies as some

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


def sorted_out(files, roster, **lists):
    uploads = [Upload(path, (f'STUDENT_ID = "{id}"',)) for path, id in files.items()]
    submissions, _ = sort_inbox(uploads, Assignment("hw", [], roster), lists)
    return {each.student.id: each for each in submissions if each.works}


@pytest.mark.parametrize(
    "path", ["guestgus_501_9_hw.ipynb", "Gus Guest_501_assignsubmission_file/hw.ipynb"]
)
def test_a_platforms_number_is_no_roster_id(path):
    assert sorted_out({path: ""}, [Student("501", "Ada Ross"), Student("502", "Bo Dam")]) == {}


@given(some.permutations(range(4)), some.permutations(range(4)), some.booleans())
def test_work_reaches_its_sender_however_the_numbers_collide(numbers, teams, on_canvas):
    names = ["Ada Ross", "Bo Dam", "Kim Lee", "Kim Lee"]
    roster = [Student(str(100 + at), name, (f"{at}@x.org",)) for at, name in enumerate(names)]
    kind = "canvas_id" if on_canvas else "participant"
    listed = [
        Student(f"{at}@x.org", name, group=f"T{teams[at]}", **{kind: str(100 + numbers[at])})
        for at, name in enumerate(names)
    ]
    shape = "{}_{}_9_hw.ipynb" if on_canvas else "{}_{}_assignsubmission_file/hw.ipynb"
    paths = [shape.format(name, 100 + numbers[at]) for at, name in enumerate(names)]
    if not on_canvas:  # teams of one, whose ids are participants' numbers too
        paths = [shape.format(f"T{team}", 100 + team) for team in teams]
    lists = {"Canvas" if on_canvas else "Moodle": listed}
    found = sorted_out(dict.fromkeys(paths, ""), roster, **lists)
    assert [found[each.id].works[0].upload.path for each in roster] == paths


def test_namesakes_are_flagged_or_left_ungraded_and_never_guessed():
    both = {"leekim_1_1_hw.ipynb": "14", "leekim_2_2_hw.ipynb": "14"}
    assert sorted_out(both, ROSTER) == {}
    assert "same name" in sorted_out({"leekim_1_1_hw.ipynb": "14"}, ROSTER)["14"].flags


def test_a_namesake_from_outside_the_roster_takes_nobodys_place():
    roster = [Student("s1", "Ada Ross", ("ada@x.org",))]
    listed = [
        Student(f"{who}@x.org", "Ada Ross", participant=n) for who, n in [("ada", "1"), ("b", "2")]
    ]
    assert sorted_out({"Ada Ross_2_assignsubmission_file/a.py": ""}, roster, Moodle=listed) == {}


def test_a_column_of_groups_shares_work_only_when_asked_to():
    roster = [Student(id, group=group) for id, group in [("ann", "A"), ("bob", "A"), ("cyd", "B")]]
    assert list(sorted_out({"hw.ipynb": "bob"}, roster)) == ["bob"]
    shared = sorted_out({"hw.ipynb": "bob"}, roster, groups=roster)
    assert {id: each.works[0].student for id, each in shared.items()} == {
        "ann": "bob",
        "bob": "bob",
    }


def test_a_groups_file_stays_with_the_group_when_its_sender_moves_to_another():
    roster = [Student(id, canvas_id=id[-1], group=id[0]) for id in ("a1", "b2", "b3")]
    found = sorted_out({"a_2_9_hw.ipynb": "a1"}, roster, groups=roster)
    assert list(found) == ["a1"] and "group changed" in found["a1"].flags


def test_an_unknown_groups_id_is_no_participants_number():
    roster = [Student("s1", "Ada Ross", participant="13")]
    assert sorted_out({"Team A_13_assignsubmission_file/a.py": ""}, roster, Moodle=roster) == {}


def test_a_name_does_not_beat_another_canvas_id():
    assert sorted_out({"rossada_2_9_a.py": ""}, [Student("s1", "Ada Ross", canvas_id="1")]) == {}


def test_moodles_groups_win_over_the_rosters_with_a_flag():
    roster = [Student("s1", "Ada Ross", group="Red"), Student("s2", "Bo Dam")]
    listed = [Student(each.id, each.name, group="Blue") for each in roster]
    files = {"Blue_1_assignsubmission_file/a.py": "", "Red_2_assignsubmission_file/a.py": ""}
    found = sorted_out(files, roster, groups=roster, Moodle=listed)
    assert [each.group for each in found.values()] == ["Blue", "Blue"]
    assert "group changed" in found["s1"].cohort.flags[found["s1"].student]
