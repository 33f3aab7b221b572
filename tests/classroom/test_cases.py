"""Small made-up classes, in cases/, each of which once got a wrong mark."""

import json
import shutil
import zipfile
from pathlib import Path

import classwork as cw
import pytest

from sirteach.classroom.exports import gradescope_run
from sirteach.classroom.roster import read_roster

ROSTER = ["--roster", "roster.csv"]


@pytest.fixture
def case(tmp_path, monkeypatch):
    def case(name, *words, exercises="euler_step,overshoot"):
        monkeypatch.chdir(shutil.copytree(Path(__file__).with_name("cases") / name, tmp_path / "c"))
        return cw.sirteach("assign", "--exercises", exercises, "--out", "hw", *words)

    return case


def grade(*words, folder="subs"):
    ran = cw.sirteach("grade", "hw", folder, "--out", "g", *words)
    return {id: (row["status"], row["total"]) for id, row in cw.grades(Path("g")).items()}, ran.out


def test_habits(case):
    case("habits", *ROSTER, exercises="euler_step,euler_peak,final_size,overshoot,peak_formula")
    rows, _ = grade("--timeout", 2)
    assert rows.pop("slow_right") == ("graded (time limit)", "10")
    assert rows.pop("py312_fstring") in [("graded (syntax error)", "7"), ("graded", "12")]
    assert list(rows.values()) == [("graded", "12")] * 6
    page = Path("g/feedback/slow_right.html").read_text(encoding="utf-8")
    assert "Your answer" not in page and "need code cell 8, line 4" in page


def test_a_pool_that_cannot_work_as_on_windows_is_flagged(case, monkeypatch):
    case("spawn_pool", *ROSTER, exercises="euler_step,final_size,overshoot")
    monkeypatch.setenv("PYTHONPATH", str(Path("spawn").resolve()))
    status, total = grade("--timeout", 1)[0]["pool"]
    # Such a pool usually hangs until the time limit, but on a busy machine it can end sooner.
    assert status in ("graded (time limit; child processes)", "graded (child processes)")
    assert total == "6"


def test_typed_ids_give_the_numbers_that_were_seen(case):
    case("typed_id")
    assert list(grade(*ROSTER)[0].values()) == [
        ("graded (other id)", "5"), ("graded (other id)", "5"), ("graded (no id)", "5"),
    ]  # fmt: skip


@pytest.mark.parametrize("roster", [ROSTER, []])
def test_each_moodle_team_gets_its_own_mark(case, roster):
    case("moodle_groups", *roster)
    grade("--moodle", "sheet.csv")
    assert [row[5] for row in cw.read_csv("g/moodle.csv")[1:]] == ["100", "100", "0", "0"]
    with zipfile.ZipFile("g/moodle_feedback.zip") as feedback:
        assert b"<b>5</b> of 5" in feedback.read("Team A_13_assignsubmission_file_/feedback.html")
        assert len(feedback.namelist()) == 2


def test_moodle_teams_are_nobodys_until_they_are_known(case):
    case("moodle_groups", *ROSTER)
    rows, out = grade()
    assert [total for _, total in rows.values()] == [""] * 4
    assert rows["s101"][0] == "missing (group work?)" and "--moodle" in out


def test_a_canvas_group_is_flagged_until_it_is_known(case):
    case("canvas_group", *ROSTER)
    assert all("group work?" in status for status, _ in grade("--canvas", "roster.csv")[0].values())
    groups = [
        ["name", "canvas_user_id", "user_id", "group_name", "canvas_group_id"],
        ["Quill, Ada", "501", "s101", "Team A", "502"],
        ["Tarn, Bo", "502", "s102", "Team A", "502"],
    ]
    rows, _ = grade("--canvas", "roster.csv", "--groups", cw.write_csv(Path("groups.csv"), groups))
    assert rows == {"501": ("graded", "5"), "502": ("graded", "5")}
    assert [row[3] for row in cw.read_csv("g/canvas.csv")[2:]] == ["5", "5"]


def test_canvas_keeps_marks_given_by_hand_and_late_work_is_added(case):
    case("canvas_override", *ROSTER)
    first, out = grade("--canvas", "roster.csv")
    assert [row[1::2] for row in cw.read_csv("g/canvas.csv")[2:]] == [["504", "10"], ["505", "10"]]
    assert "Canvas has 8.00, which was left alone" in out and "Canvas has EX, which" in out
    page = Path("g/feedback/505.html").read_bytes()
    second, out = grade("--canvas", "roster.csv", folder="late")
    assert second == {**first, "503": ("graded (late)", "5")}
    assert Path("g/feedback/505.html").read_bytes() == page
    assert [row[1] for row in cw.read_csv("g/canvas.csv")[2:]] == ["503", "504", "505"]
    assert "Wren, Cy (503): total from no mark to 5" in out


def test_moodle_keeps_a_mark_and_its_comment_and_flags_late_work_and_drafts(case):
    case("moodle_override", *ROSTER)
    rows, out = grade("--moodle", "sheet.csv")
    assert (rows["s102"], rows["s103"]) == (("graded (late)", "5"), ("graded (draft)", "5"))
    sheet = cw.read_csv("sheet.csv")
    sheet[2][5] = sheet[3][5] = "100"
    assert cw.read_csv("g/moodle.csv") == sheet
    assert "Moodle has 80.00, which was left alone" in out


@pytest.mark.parametrize(
    ("name", "students"),
    [("canvas_hidden_row", ["Quill, Ada (501)"]), ("moodle_dutch", ["Ada Quill (aq@example.org)"])],
)
def test_a_roster_is_read(case, name, students):
    case(name, *ROSTER)
    assert list(map(str, read_roster("roster.csv"))) == students


@pytest.mark.filterwarnings("default")
def test_a_teacher_without_an_id_gets_a_word(case):
    ran = case("moodle_participants", *ROSTER)
    assert "line 3" in ran.err and "Tess" in ran.err
    assert {"hw-s101.ipynb", "hw-s102.ipynb"} < {
        each.name for each in Path("hw/students").iterdir()
    }


def test_an_untouched_notebook_is_flagged(case):
    case("blank_notebook", *ROSTER)
    assert grade()[0]["s101"] == ("graded (untouched)", "0")


def on_gradescope(notebook):
    shutil.copytree("hw", "source/assignment", dirs_exist_ok=True)
    cw.write_folder(Path("submission"), {"hw.ipynb": notebook})
    return gradescope_run.results(Path())


def test_gradescope_tells_a_student_at_once_of_the_wrong_notebook(case):
    case("gradescope", *ROSTER)
    results = on_gradescope(Path("other_course.ipynb").read_bytes())
    assert "NOT GRADED" in results["output"] and "wrong notebook" in results["output"]
    assert (
        "nothing in it is answered"
        in on_gradescope(cw.read_notebook(Path("hw/students/hw-s101.ipynb")))["output"]
    )
    cw.sirteach("exercises", "--lesson", 3, "--student", "s101", "--out", "set.ipynb")
    last_week = cw.answered(cw.read_notebook(Path("set.ipynb")))
    told = on_gradescope(json.dumps(last_week))["output"]
    assert "made for another assignment" in told and "nothing is named overshoot" in told
