"""Marks that are given by hand, and written answers."""

import io
import zipfile

import classwork as cw
import openpyxl
import pytest

CLASS = {"007": "Ada Ross", "7": "Bo Dam", "9": "Cy Wren"}
HEADER = ("id", "exercise", "mark", "comment")
WRITTEN = """\
import sirteach as st

WHY = st.Exercise(id="why", kind="written", statement="Why?", worked="Because.", points=2)
"""


@pytest.fixture
def hw(tmp_path):
    hw = cw.assign(tmp_path, CLASS)
    files = {
        f"hw1-{id}.ipynb": cw.answered(cw.handed_out(hw, id), cw.WITHOUT_H) for id in ("007", "7")
    }
    cw.grade(hw, files)
    return hw


def override(hw, *rows, words=(), status=0):
    sheet = cw.write_csv(hw.parent / "hand.csv", [HEADER, *rows])
    out = hw.parent / "graded"
    ran = cw.sirteach("grade", hw, "--out", out, "--overrides", sheet, *words, status=status)
    return cw.grades(out), ran


def page(hw, id):
    return (hw.parent / "graded" / "feedback" / f"{id}.html").read_text(encoding="utf-8")


def test_overrides_show_everywhere_and_survive_regrading(hw):
    canvas = [
        ["Student", "ID", "SIS User ID", "Section", "hw1 (9)"],
        ["Points Possible", "", "", "", "14"],
    ]
    canvas += [[name, f"5{id}", id, "A", ""] for id, name in CLASS.items()]
    words = ["--canvas", cw.write_csv(hw.parent / "canvas.csv", canvas)]
    given = [
        ("007", "euler_step", "2,5", "=<b>fine"),
        ("7", "euler_step", "ex", ""),
        ("9", "Total", "EX", ""),
    ]
    rows, ran = override(hw, *given, words=words)
    assert (
        "Ada Ross (007): total from 5 to 6.5, euler_step from 1 to 2.5. Why: an override."
        in ran.out
    )
    assert cw.grade(hw, {}, "--regrade", *words)[0] == rows
    assert [list(row.values())[2:] for row in rows.values()] == [
        ["graded (by hand: euler_step)", "2.5", "3", "1", "6.5", "7", "euler_step: =<b>fine"],
        ["graded (by hand: euler_step)", "EX", "3", "1", "4", "4", ""],
        ["missing (by hand: total)", "", "", "", "EX", "7", ""],
    ]
    exported = cw.read_csv(hw.parent / "graded" / "canvas.csv")[2:]
    assert [row[3] for row in exported] == ["13", "14", "EX"]
    assert "<b>6.5</b> of 7" in page(hw, "007") and "=&lt;b&gt;fine" in page(hw, "007")
    assert "Excused" in page(hw, "9")
    rows, ran = override(hw, ("007", "euler_step", "auto", ""))
    assert cw.totals(rows) == {"007": "5", "7": "4", "9": "EX"} and "taken back" in ran.out


def test_one_mark_for_missing_work_makes_no_zeros_of_the_rest(hw):
    rows, _ = override(hw, ("9", "final_size", "3", ""), ("7", "total", "70", ""))
    assert rows["9"]["total"] == "incomplete (3 so far)"
    assert "over the maximum" in rows["7"]["status"]


def test_an_override_for_an_earlier_file_holds_and_is_flagged(hw):
    override(hw, ("007", "euler_step", "2", ""))
    again = {"hw1-007.ipynb": cw.answered(cw.handed_out(hw, "007"))}
    rows, _ = cw.grade(hw, again, "--overrides", hw.parent / "hand.csv")
    assert rows["007"]["total"] == "6" and "changed since marked" in rows["007"]["status"]


def test_a_bad_row_is_refused_by_its_number_and_changes_nothing(hw):
    before = (hw.parent / "graded" / ".sirteach" / "class.json").read_bytes()
    bad = {
        ("8", "total", "1", ""): "nobody in the gradebook has the id '8'",
        ("", "total", "1", ""): "nobody",
        ("7", "eulerstep", "1", ""): "Did you mean 'euler_step'",
        ("7", "total", "1", "a", "b"): "more cells",
        ("007", "total", "2", ""): "another mark",
        **{("7", "total", mark, ""): "not a number" for mark in ["B+", "nan", "-1", "5%", "1,000"]},
    }
    for row, told in bad.items():
        _, ran = override(hw, ("007", "total", "1", ""), row, status=2)
        assert "hand.csv, row 3" in ran.err and told in ran.err
    assert (hw.parent / "graded" / ".sirteach" / "class.json").read_bytes() == before


def with_text(notebook, text):
    cell = next(each for each in notebook["cells"] if "why = r" in each["source"])
    cell["source"] = cell["source"].replace("...", text)
    return notebook


@pytest.mark.filterwarnings("ignore:written.xlsx has no mark or comment on 1 of 2 rows")
def test_written_answers_go_to_a_sheet_and_come_back(tmp_path):
    own = cw.write_folder(tmp_path, {"mine.py": WRITTEN}) / "mine.py"
    assert "no faults" in cw.sirteach("exercises", "--file", own, "--vet").out
    hw, out = (
        cw.assign(tmp_path, CLASS, "--file", own, exercises="step_needed"),
        tmp_path / "graded",
    )
    texts = {"007": '=A1 \\beta, "<i>"\n\nRené\x0b' + "and so on. " * 40 + "End", "7": "..."}
    files = {
        f"{id}.ipynb": with_text(cw.answered(cw.handed_out(hw, id)), texts[id]) for id in texts
    }
    rows, _ = cw.grade(hw, files)
    assert cw.totals(rows) == {
        "007": "incomplete (1 so far)",
        "7": "incomplete (1 so far)",
        "9": "",
    }
    assert "incomplete" in page(hw, "007") and "&lt;i&gt;" in page(hw, "007")
    assert cw.read_csv(out / "written.csv")[1][:4] == ["007", "Ada Ross", "why", f"'{texts['007']}"]

    # As Excel would save it.
    spoiled = [cw.read_csv(out / "written.csv")[0], ["7", "Ada Ross", "why", "", "2"]]
    words = ["grade", hw, "--out", out, "--overrides"]
    assert (
        "that of Bo Dam"
        in cw.sirteach(*words, cw.write_csv(tmp_path / "x.csv", spoiled), status=2).err
    )

    book = openpyxl.load_workbook(out / "written.xlsx")
    assert (book.active["D2"].data_type, book.active["D3"].value) == ("s", None)
    book.active["E2"], book.active["G2"] = 1.5, "Nearly"
    book.save(out / "written.xlsx")
    cw.sirteach(*words, out / "written.xlsx")
    assert cw.totals(cw.grades(out)) == {"007": "2.5", "7": "incomplete (1 so far)", "9": ""}
    assert "Nearly" in page(hw, "007") and "incomplete" not in page(hw, "007")
    assert [row[0] for row in cw.read_csv(out / "written.csv")[1:]] == ["7"]

    rewritten = with_text(cw.answered(cw.handed_out(hw, "007")), "Better now.")
    rows, _ = cw.grade(hw, {"007.ipynb": rewritten}, "--overrides", out / "written.xlsx")
    assert "changed since marked" in rows["007"]["status"]
    assert cw.read_csv(out / "written.csv")[1][3] == "Better now."


def test_a_group_has_one_row_to_mark_and_one_page_without_anyones_own_override(tmp_path):
    roster = [("id", "name", "team"), ("a1", "Ada Ross", "Reds"), ("b2", "Bo Dam", "Reds")]
    words = ["--roster", cw.write_csv(tmp_path / "r.csv", roster), "--group-column", "team"]
    own = cw.write_folder(tmp_path, {"mine.py": WRITTEN}) / "mine.py"
    hw = cw.assign(tmp_path, None, *words, "--file", own, exercises="step_needed")
    cw.grade(hw, {"reds_1_2_hw.ipynb": with_text(cw.answered(cw.handed_out(hw, "b2")), "So.")})
    (row,) = cw.read_csv(tmp_path / "graded" / "written.csv")[1:]
    rows, _ = override(
        hw, ("b2", "why", "0", "Private"), (row[0], "why", "2", ""), (row[0], "total", "", "Shared")
    )
    assert cw.totals(rows) == {"a1": "3", "b2": "1"}
    feedback = (tmp_path / "graded" / "canvas_feedback.zip").read_bytes()
    shared = zipfile.ZipFile(io.BytesIO(feedback)).read("reds_1_2_hw.ipynb")
    assert b"Shared" in shared and b"Private" not in shared


def test_a_sheet_that_is_given_again_does_not_undo_a_later_correction(hw):
    override(hw, ("007", "euler_step", "2", ""))
    appeal = cw.write_csv(hw.parent / "appeal.csv", [HEADER, ("007", "euler_step", "3", "Upheld")])
    cw.grade(hw, {}, "--overrides", appeal)
    rows, ran = override(hw, ("007", "euler_step", "2", ""), ("7", "euler_step", "0", ""))
    assert cw.totals(rows) == {"007": "7", "7": "4", "9": ""}
    assert "hand.csv, row 2 was read before" in ran.out


def test_an_id_of_two_students_and_a_percentage_are_refused(hw):
    roster = [("id", "name", "login"), ("007", "Ada Ross", "7"), ("7", "Bo Dam", "bo")]
    words = ["--roster", cw.write_csv(hw.parent / "new.csv", roster)]
    _, ran = override(hw, ("7", "total", "EX", ""), words=words, status=2)
    assert "Ada Ross (007) and Bo Dam (7)" in ran.err
    book = openpyxl.Workbook()
    for row in (HEADER, ("007", "total", 0.5)):
        book.active.append(row)
    book.active["C2"].number_format = "0%"
    book.save(hw.parent / "hand.xlsx")
    words = ["grade", hw, "--out", hw.parent / "graded", "--overrides", hw.parent / "hand.xlsx"]
    assert "'50%' is not a number" in cw.sirteach(*words, status=2).err


def test_the_marker_reads_every_text_that_may_be_the_answer(tmp_path):
    own = cw.write_folder(tmp_path, {"mine.py": WRITTEN}) / "mine.py"
    hw = cw.assign(tmp_path, CLASS, "--file", own, exercises="step_needed")

    def saying(id, text, *later):
        return cw.with_cells(with_text(cw.answered(cw.handed_out(hw, id)), text), *later, at=99)

    files = {
        "a.ipynb": saying("007", "Checked.", "for why in ['end']: pass"),
        "b.ipynb": saying("7", "Draft."),
        "c.ipynb": saying("7", "Final."),
        "d.ipynb": saying("9", "Half.", "import fancy\nwhy += fancy.rest"),
    }
    rows, _ = cw.grade(hw, files)
    assert [row[3] for row in cw.read_csv(tmp_path / "graded" / "written.csv")[1:]] == [
        "Checked.\n\n[At the end of the notebook:]\nend",
        "Draft.\n\n[In c.ipynb:]\nFinal.",
        "Half.",
    ]
    assert "library missing" in rows["9"]["status"]
