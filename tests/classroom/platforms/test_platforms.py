"""Canvas's and Moodle's file names, and the files that go back to them."""

import csv
import zipfile

import classwork as cw
import nbformat
import pytest

from sirteach.classroom.people import Student
from sirteach.classroom.platforms.moodle import Worksheet

CANVAS = [
    ["Student", "ID", "SIS User ID", "SIS Login ID", "Section", "Quiz (8)", "HW 1 (9)", "Score"],
    ["    Points Possible", "", "", "", "", "5.00", "14.00", "(read only)"],
    ["Ross, Ada", "101", "007", "ada", "Monday", "4", "", ""],
    ["Müller, Zoë", "102", "008", "zoe", "Friday", "5", "", ""],
    ["Lee, Kim", "103", "009", "kim", "Friday", "3", "", ""],
]
CLASS = {"007": "Ada Ross", "008": "Zoë Müller", "009": "Kim Lee"}
ENGLISH = ["Identifier", "Full name", "Email address", "Status", "Grade", "Maximum Grade"]
GERMAN = ["ID", "Vollständiger Name", "E-Mail-Adresse", "Status", "Bewertung", "Bestwertung"]


def test_a_canvas_download_gives_a_canvas_import(tmp_path):
    roster = cw.write_csv(tmp_path / "export.csv", CANVAS)
    hw = cw.assign(tmp_path, None, "--roster", roster)
    ada = cw.answered(cw.handed_out(hw, "101"))
    files = {
        "rossada_101_5501_hw1-101.ipynb": ada,
        "mllerzo_LATE_102_5502_my_hw_1_2_final.ipynb": ada,
        "guestgus_900_5503_hw1.ipynb": ada,
    }
    archive, out = cw.write_zip(tmp_path / "submissions.zip", files), tmp_path / "graded"
    ran = cw.sirteach("grade", hw, archive, "--out", out)
    assert cw.totals(cw.grades(out)) == {"101": "7", "102": "6", "103": ""}
    assert cw.grades(out)["102"]["status"] == "graded (made for someone else; late)"
    assert "guestgus (Canvas number 900) is not on the roster" in ran.out
    assert cw.read_csv(out / "canvas.csv") == [
        ["Student", "ID", "Section", "hw1"],
        ["Points Possible", "", "", "7"],
        ["Ross, Ada", "101", "Monday", "7"],
        ["Müller, Zoë", "102", "Friday", "6"],
    ]


def test_an_exported_gradebook_gives_the_column_the_scale_and_the_ids(tmp_path):
    hw, export = cw.assign(tmp_path, CLASS), cw.write_csv(tmp_path / "export.csv", CANVAS)
    files = {
        "marriedname_101_5501_hw.ipynb": cw.answered(cw.handed_out(hw, "007")),
        "mullerzoe_102_5502_hw.ipynb": cw.answered(cw.handed_out(hw, "008"), cw.WITHOUT_H),
        "by email.ipynb": cw.handed_out(hw, "009"),
    }
    _, ran = cw.grade(hw, files, "--canvas", export)
    assert cw.read_csv(tmp_path / "graded" / "canvas.csv") == [
        ["Student", "ID", "Section", "HW 1 (9)"],
        ["Points Possible", "", "", "14"],
        ["Ross, Ada", "101", "Monday", "14"],
        ["Müller, Zoë", "102", "Friday", "10"],
        ["Lee, Kim", "103", "Friday", "0"],
    ]
    assert "out of 14" in ran.out
    words = ["grade", hw, tmp_path / "in", "--canvas", export, "--canvas-column", "Exam"]
    assert "from: Quiz (8), HW 1 (9)" in cw.sirteach(*words, status=2).err


@pytest.mark.parametrize(
    ("header", "participant", "maximum", "grade"),
    [(ENGLISH, "Participant ", "100.00", "71.43"), (GERMAN, "Teilnehmer/in", "100,00", "71,43")],
)
def test_the_moodle_worksheet_comes_back_filled_in(tmp_path, header, participant, maximum, grade):
    hw = cw.assign(tmp_path, CLASS)
    sheet = [[*header, "Last modified (grade)", "Feedback comments"]] + [
        [f"{participant}{number}", name, f"{number}@example.org", "ok", "", maximum, "-", "a, b"]
        for number, name in zip((9, 7, 8), CLASS.values(), strict=True)
    ]
    files = {
        "Ada Ross_9_assignsubmission_file_/hw.ipynb": cw.answered(cw.handed_out(hw, "007")),
        "Zoë Müller_7_assignsubmission_file_hw.ipynb": cw.answered(
            cw.handed_out(hw, "008"), cw.WITHOUT_H
        ),
        "Kim Lee_8_assignsubmission_file/hw.pdf": b"%PDF-1.4",
    }
    rows, _ = cw.grade(hw, files, "--moodle", cw.write_csv(tmp_path / "sheet.csv", sheet))
    assert cw.totals(rows) == {"007": "7", "008": "5", "009": ""}
    sheet[1][4], sheet[2][4] = "100", grade
    assert cw.read_csv(tmp_path / "graded" / "moodle.csv") == sheet


@pytest.mark.parametrize(("flag", "told"), [("--canvas", "Export"), ("--moodle", "worksheet")])
def test_the_wrong_file_is_refused_before_any_grading(tmp_path, flag, told):
    hw = cw.assign(tmp_path, CLASS)
    words = ["grade", hw, hw / "students", "--out", tmp_path / "out", flag, tmp_path / "roster.csv"]
    assert told in cw.sirteach(*words, status=2).err
    assert not (tmp_path / "out").exists()


def test_a_worksheet_without_a_maximum_is_refused_and_not_filled_in_unscaled(tmp_path):
    row = ["Participant 1", "Ada Ross", "", "ok", "", "Fail, Pass"]
    with pytest.raises(ValueError, match=r"line 2.*maximum grade in points"):
        Worksheet(cw.write_csv(tmp_path / "sheet.csv", [ENGLISH, row]))


def test_without_a_roster_the_platform_tells_apart_two_who_typed_one_id(tmp_path):
    hw = cw.assign(tmp_path)
    notebook = cw.answered(cw.handed_out(hw), typed='"007"')
    cw.grade(hw, {"rossada_1_11_hw.ipynb": notebook, "leekim_2_12_hw.ipynb": notebook})
    rows = cw.read_csv(tmp_path / "graded" / "grades.csv")[1:]
    assert sorted(row[:3] for row in rows) == [
        ["007", "leekim", "graded (shared id)"],
        ["007", "rossada", "graded (shared id)"],
    ]
    assert len(list((tmp_path / "graded" / "feedback").iterdir())) == 2


def test_an_export_renews_its_own_mark_and_nobody_elses(tmp_path):
    hw, out = cw.assign(tmp_path, CLASS), tmp_path / "graded"
    export = [list(row) for row in CANVAS]

    def round_with(*there, changes=()):
        for row, mark in zip(export[2:], there, strict=True):
            row[6] = mark
        files = {f"{id}.ipynb": cw.answered(cw.handed_out(hw, id), *changes) for id in CLASS}
        cw.grade(hw, files, "--canvas", cw.write_csv(tmp_path / "export.csv", export))
        return {row[1]: row[3] for row in cw.read_csv(out / "canvas.csv")[2:]}

    # Kim's 10 was given by hand, and only happens to be what sirteach gives.
    assert round_with("", "", "10.00", changes=[cw.WITHOUT_H]) == {"101": "10", "102": "10"}
    assert round_with("10.00", "11.00", "10.00") == {"101": "14"}
    assert round_with("14.00", "10.00", "10.00") == {"101": "14"}
    assert round_with("10.00", "", "EX") == {"102": "14"}
    _, ran = cw.grade(hw, {})
    assert not (out / "canvas.csv").exists() and "add --canvas" in ran.out


def test_comments_go_to_moodle_as_text_and_those_there_stay_as_they_are(tmp_path):
    hw, theirs = cw.assign(tmp_path, CLASS), " =1 <b>e\u0301\r\n "
    sheet = [[*ENGLISH, "Last modified (grade)", "Feedback comments"]] + [
        [f"Participant {at}", name, "", "ok", "", "7.00", "-", comment]
        for at, (name, comment) in enumerate(zip(CLASS.values(), ["", theirs, ""], strict=True))
    ]

    def round_with(comment):
        hand = [
            ("id", "exercise", "mark", "comment"),
            *((id, "total", "1", comment) for id in ("007", "008")),
        ]
        words = ["--overrides", cw.write_csv(tmp_path / "hand.csv", hand)]
        with (tmp_path / "sheet.csv").open("w", newline="", encoding="utf-8") as file:
            csv.writer(file, quoting=csv.QUOTE_ALL).writerows(sheet)
        wrong_file = {"009.py": "essay = 1"}
        _, ran = cw.grade(hw, wrong_file, "--moodle", tmp_path / "sheet.csv", *words)
        assert "Zoë Müller (008): your comment is not in moodle.csv" in ran.out
        sheet[:] = cw.read_csv(tmp_path / "graded" / "moodle.csv")
        return [(row[4], row[7]) for row in sheet[1:]]

    assert round_with("a < b") == [("1", "total: a &lt; b"), ("1", theirs), ("", "")]
    assert round_with("c") == [("1", "total: c"), ("1", theirs), ("", "")]


@pytest.mark.parametrize(
    ("standing", "late", "draft"),
    [
        ("Submitted for grading - 2 hours 5 mins late - Graded", True, False),
        (
            "Submitted for grading - Extension granted until: Monday, 2 March 2026, 9:00",
            False,
            False,
        ),
        ("Zur Bewertung abgegeben - 1 Tag später", True, False),
        ("Brouillon (non remis)", False, True),
        ("Draft (not submitted) - Assignment is overdue by: 3 days", False, True),
        ("Submitted for grading - Graded (follow up)", False, False),
    ],
)
def test_moodles_status_is_read_in_any_language(standing, late, draft):
    student = Student("1", standing=standing)
    assert (student.is_late, student.has_a_draft) == (late, draft)


def test_feedback_is_named_as_the_platforms_read_it(tmp_path):
    hw = cw.assign(tmp_path, CLASS)
    names = ["rossada_LATE_101_5501_my_hw.ipynb", "mullerzoe_102_5502_hw.pdf"]
    files = dict(zip(names, [cw.answered(cw.handed_out(hw, "007")), b"%PDF"], strict=True))
    _, ran = cw.grade(hw, {**files, "009.py": "x = 1"})
    assert "nothing for Kim Lee" in ran.out
    with zipfile.ZipFile(tmp_path / "graded" / "canvas_feedback.zip") as archive:
        # Canvas takes the first two numbers for the user and the file that is answered.
        numbers = [
            [part for part in name.split("_") if part.isdigit()] for name in archive.namelist()
        ]
        notebook = nbformat.reads(archive.read(names[0]).decode(), 4)
    assert numbers == [["101", "5501"], ["102", "5502"]]
    nbformat.validate(notebook)
    assert "<b>7</b> of 7" in notebook.cells[0].source and "\n" not in notebook.cells[0].source


def test_a_namesake_with_another_student_number_gets_no_mark(tmp_path):
    hw = cw.assign(tmp_path, {"007": "Ada Ross", "555": "Kim Lee"})
    files = {f"{id}.ipynb": cw.answered(cw.handed_out(hw, id)) for id in ("007", "555")}
    rows, _ = cw.grade(hw, files, "--canvas", cw.write_csv(tmp_path / "export.csv", CANVAS))
    assert rows["555"]["status"] == "graded (same person?)"
    assert [row[1] for row in cw.read_csv(tmp_path / "graded" / "canvas.csv")[2:]] == ["101"]


def test_another_assignments_worksheet_is_refused(tmp_path):
    hw = cw.assign(tmp_path, CLASS)
    sheet = cw.write_csv(
        tmp_path / "w.csv", [ENGLISH, ["Participant 1", "Ada Ross", "", "", "", "7"]]
    )
    folder = cw.write_folder(tmp_path / "in", {"Ada Ross_9_assignsubmission_file/a.py": "x = 1"})
    words = ["grade", hw, folder, "--moodle", sheet, "--out", tmp_path / "out"]
    assert "another assignment's" in cw.sirteach(*words, status=2).err


def test_a_partner_whom_moodle_does_not_know_as_one_gets_their_own_feedback(tmp_path):
    hw = cw.assign(tmp_path, CLASS)
    groups = cw.write_csv(tmp_path / "g.csv", [("id", "team"), ("007", "A"), ("009", "A")])
    rows = [[f"Participant {at}", name, "", "", "", "7"] for at, name in enumerate(CLASS.values())]
    sheet = cw.write_csv(tmp_path / "w.csv", [ENGLISH, *rows])
    files = {"Ada Ross_0_assignsubmission_file/a.ipynb": cw.answered(cw.handed_out(hw, "009"))}
    cw.grade(hw, files, "--groups", groups, "--moodle", sheet)
    with zipfile.ZipFile(tmp_path / "graded" / "moodle_feedback.zip") as archive:
        assert [name.split("_")[:2] for name in archive.namelist()] == [
            ["Ada Ross", "0"],
            ["Kim Lee", "2"],
        ]


def test_an_override_does_not_take_a_canvas_number_for_a_student_number(tmp_path):
    hw = cw.assign(tmp_path)
    export = [CANVAS[0], ["Ross, Ada", "101", "007"], ["Lee, Kim", "103", "101"]]
    words = ["--canvas", cw.write_csv(tmp_path / "export.csv", export)]
    cw.grade(hw, {"rossada_101_1_hw.pdf": b"%PDF"}, *words)
    hand = cw.write_csv(tmp_path / "hand.csv", [("id", "exercise", "mark"), ("101", "total", "4")])
    ran = cw.sirteach("grade", hw, "--out", tmp_path / "graded", "--overrides", hand, status=2)
    assert "Lee, Kim" in ran.err
