"""A later run adds to the class, says what it changed, and can be killed."""

import itertools
import json
import shutil
from pathlib import Path

import classwork as cw
import pytest

CLASS = {"a1": "Ada Ross", "b2": "Bo Dam", "c3": "Cy Wren"}


def grade(hw, name, files, *words, status=0):
    folder, out = cw.write_folder(hw.parent / name, files), hw.parent / "graded"
    ran = cw.sirteach("grade", hw, folder, "--out", out, *words, status=status)
    return cw.grades(out), ran


def test_a_late_file_counts_even_if_it_is_worse_and_is_flagged_with_both_marks(tmp_path):
    hw = cw.assign(tmp_path, CLASS)
    ada, bo = (cw.handed_out(hw, id) for id in ("a1", "b2"))
    grade(
        hw, "in", {"rossada_1_1_hw.ipynb": cw.answered(ada), "dambo_2_2_hw.ipynb": cw.answered(bo)}
    )
    late = {"rossada_LATE_1_3_hw.ipynb": cw.answered(ada, cw.WITHOUT_H)}
    for is_first in (True, False):
        rows, ran = grade(hw, "late", late)
        assert cw.totals(rows) == {"a1": "5", "b2": "7", "c3": ""}
        assert rows["a1"]["status"] == "graded (replaces earlier work; late)"
        assert (
            "earns 5, and counts" in ran.out
            and "on time as rossada_1_1_hw.ipynb, which earned 7" in ran.out
        )
        assert ("total from 7 to 5, euler_step from 3 to 1. Why: a new file" in ran.out) == is_first
    assert [row[:6] for row in cw.read_csv(tmp_path / "graded" / "changes.csv")[1:]] == [
        ["2", "a1", "Ada Ross", "euler_step", "3", "1"],
        ["2", "a1", "Ada Ross", "total", "7", "5"],
    ]


def test_without_a_roster_a_late_copier_does_not_replace_whom_they_copied(tmp_path):
    hw = cw.assign(tmp_path)
    right = cw.answered(cw.handed_out(hw), typed='"a1"')
    wrong = cw.answered(cw.handed_out(hw), cw.WITHOUT_H, typed='"a1"')
    grade(hw, "in", {"Ada Ross_1_assignsubmission_file/hw.ipynb": right})
    grade(hw, "late", {"Bo Dam_2_assignsubmission_file/hw.ipynb": wrong})
    rows = cw.read_csv(tmp_path / "graded" / "grades.csv")[1:]
    assert [(row[1], row[-2]) for row in rows] == [("Ada Ross", "7"), ("Bo Dam", "5")]
    assert [row[2] for row in rows] == ["graded (shared id)"] * 2


def test_an_edited_exercise_is_the_reason_and_flags_those_who_were_not_marked_again(tmp_path):
    own = cw.write_folder(tmp_path, {"mine.py": cw.OWN_FILE}) / "mine.py"
    hw = cw.assign(tmp_path, CLASS, "--file", own, exercises="my_doubling")
    work = {f"{id}.ipynb": cw.answered(cw.handed_out(hw, id), cw.OWN_RIGHT) for id in ("a1", "b2")}
    grade(hw, "in", work)
    cw.write_folder(hw, {"exercises/mine.py": cw.OWN_FILE.replace("points=2", "points=4")})
    rows, ran = grade(hw, "one", {"a1.ipynb": work["a1.ipynb"]}, "--allow-changed")
    assert "my_doubling from 2 to 4. Why: an exercise was edited." in ran.out
    assert rows["b2"]["status"] == "graded (exercise changed)"


class Killed(BaseException):
    pass


def test_a_run_that_is_killed_at_any_write_leaves_whole_grades(tmp_path, monkeypatch):
    hw, out = cw.assign(tmp_path, CLASS), tmp_path / "graded"
    work = {id: {f"{id}.ipynb": cw.answered(cw.handed_out(hw, id))} for id in CLASS}
    before, _ = grade(hw, "in", work["a1"])
    shutil.copytree(out, tmp_path / "before")
    after, _ = grade(hw, "late", work["b2"])
    shutil.copytree(
        out / ".sirteach/marks", tmp_path / "before/.sirteach/marks", dirs_exist_ok=True
    )
    replace = Path.replace
    for last in itertools.count():
        shutil.rmtree(out)
        shutil.copytree(tmp_path / "before", out)
        writes = itertools.count()

        def replace_or_die(draft, file, last=last, writes=writes):
            if next(writes) >= last:
                raise Killed
            return replace(draft, file)

        with monkeypatch.context() as patch:
            patch.setattr(Path, "replace", replace_or_die)
            try:
                grade(hw, "late", {})
                break
            except Killed:
                pass
        assert cw.grades(out) in (before, after)
        rows, ran = grade(hw, "late", {})
        assert rows == after and "Bo Dam (b2): total from no mark to 7" in ran.out
        assert list(out.rglob("*.new*")) == []
    assert last > 8


def test_a_damaged_record_is_refused_and_not_started_afresh(tmp_path):
    hw = cw.assign(tmp_path, CLASS)
    before, _ = grade(hw, "in", {"a1.pdf": b"%PDF"})
    (tmp_path / "graded/.sirteach/class.json").write_text(json.dumps({"entries": 1}), "utf-8")
    rows, ran = grade(hw, "late", {"b2.pdf": b"%PDF"}, status=2)
    assert rows == before and "damaged" in ran.err


@pytest.mark.parametrize("words", [[], ["--regrade"]])
def test_submissions_are_needed_the_first_time(tmp_path, words):
    hw = cw.assign(tmp_path, CLASS)
    assert (
        "Name the submissions"
        in cw.sirteach("grade", hw, "--out", tmp_path / "g", *words, status=2).err
    )


def test_a_new_roster_gives_no_marks_to_a_namesake_and_loses_none(tmp_path):
    hw = cw.assign(tmp_path, CLASS)
    grade(hw, "in", {f"{id}.ipynb": cw.answered(cw.handed_out(hw, id)) for id in ("a1", "b2")})
    roster = cw.write_csv(
        tmp_path / "new.csv", [("id", "name"), ("a1", "Ada Ross"), ("x9", "Bo Dam")]
    )
    cw.sirteach("grade", hw, "--out", tmp_path / "graded", "--roster", roster)
    cw.assign(tmp_path, {**CLASS, "d4": "Di Moss"})
    rows, _ = grade(hw, "late", {"hw.ipynb": cw.answered(cw.handed_out(hw, "d4"))})
    assert cw.totals(rows) == {"a1": "7", "x9": "", "d4": "7", "b2": "7"}
    assert rows["b2"]["status"] == "graded (not on the roster)"


def test_a_late_file_that_mentions_a_classmate_does_not_replace_their_work(tmp_path):
    hw = cw.assign(tmp_path, CLASS)
    grade(hw, "in", {"hw.ipynb": cw.answered(cw.handed_out(hw, "a1"))})
    late = {"with help from Ada Ross.ipynb": cw.answered(cw.handed_out(hw, "c3"), cw.WITHOUT_H)}
    assert cw.totals(grade(hw, "late", late)[0]) == {"a1": "7", "b2": "", "c3": "5"}


def test_marks_stay_with_a_student_whose_id_happens_to_be_their_canvas_id(tmp_path):
    hw = cw.assign(tmp_path, {"501": "Ada Ross", "502": "Bo Dam"})
    before, _ = grade(hw, "in", {"hw.ipynb": cw.answered(cw.handed_out(hw, "501"))})
    export = [
        ["Student", "ID", "SIS User ID", "Section", "hw1 (9)"],
        ["Ada Ross", "501", "x", "", ""],
    ]
    export = cw.write_csv(tmp_path / "export.csv", [*export, ["Bo Dam", "777", "y", "", ""]])
    cw.sirteach("grade", hw, "--out", tmp_path / "graded", "--canvas", export)
    assert cw.grades(tmp_path / "graded") == before
    assert cw.read_csv(tmp_path / "graded" / "canvas.csv")[2:] == [["Ada Ross", "501", "", "7"]]


def test_a_mark_is_taken_back_when_the_groups_are_corrected(tmp_path):
    hw = cw.assign(tmp_path, CLASS)
    files = {"hw.ipynb": cw.answered(cw.handed_out(hw, "a1"))}
    for teams, totals in [("AAB", ["7", "7", ""]), ("ABA", ["7", "", "7"])]:
        groups = cw.write_csv(
            tmp_path / "g.csv", [("id", "group"), *zip(CLASS, teams, strict=True)]
        )
        rows, ran = grade(hw, "in", files, "--groups", groups)
        assert list(cw.totals(rows).values()) == totals
    assert "Bo Dam (b2): total from 7 to no mark" in ran.out
