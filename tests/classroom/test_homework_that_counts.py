"""With --counts, a check gives nothing away about the number or choice that is marked."""

import base64
import json
import re
import zlib

import classwork as cw
import pytest

import sirteach as st
from sirteach.grading import catalogue
from sirteach.grading.authoring import cells
from sirteach.grading.counted import counted
from sirteach.grading.scoring import right_answer

RIGHT = cw.RIGHT["step_needed"]
WITH_NUMBERS = [each for each in catalogue.bank() if each.has_own_numbers]


@pytest.fixture(autouse=True)
def no_checks_left_behind(monkeypatch):
    monkeypatch.setattr(catalogue, "UNSEALED", {})


def run(notebook, *ids):
    names = {"__name__": "__main__"}
    for cell in notebook["cells"]:
        if cell["id"] in ("setup", *ids):
            exec(cell["source"], names)
    return names


def test_the_check_says_the_same_of_right_and_wrong_and_practice_gets_a_verdict(tmp_path):
    hw = cw.assign(tmp_path, {"ada": "Ada"}, "--counts", exercises="step_needed,will_it_spread")
    notebook = cw.handed_out(hw, "ada")
    names = run(notebook, "practice-1")
    practised = eval(RIGHT.partition("=")[2], names)
    assert st.check("step_needed_practice", practised).status == "correct"
    assert st.check("step_needed_practice", 2 * practised).status == "not right"
    right = eval(RIGHT.partition("=")[2], run(notebook, "answer-1"))
    assert float(cw.read_csv(hw / "key.csv")[1][4]) == pytest.approx(right)
    guesses = {
        "step_needed": [right, 1.01 * right, 100 * right, practised, 0.5],
        "will_it_spread": [
            [a, b, a, b] for a in ("grows", "shrinks") for b in ("grows", "shrinks")
        ],
    }
    for id, tried in guesses.items():
        told = {
            (r.status, r.score, r.message, r.diagnosis) for r in (st.check(id, g) for g in tried)
        }
        assert [each[:2] for each in told] == [("ready to mark", 0)]
    assert "text" in st.check("step_needed", "0.1").message
    assert "Choose from" in st.check("will_it_spread", ["yes"] * 4).message
    packs = re.findall(r'unseal\("(.*)"\)', notebook["cells"][1]["source"])
    (rows,) = json.loads(zlib.decompress(base64.b64decode(packs[0])))["rows"].values()
    assert rows[0][1:] == [0.5]


@pytest.mark.parametrize("roster", [True, False])
def test_only_one_value_is_marked(tmp_path, roster):
    wrong, check = "step_needed = 9", "st.check('step_needed', step_needed)"
    plans = {
        "plain": (RIGHT, [], "1"),
        "explored": (RIGHT, [wrong], "1"),
        "two-guesses": (wrong, [RIGHT], "0"),
        "changed-mind": (wrong, [RIGHT, check], "1"),
        "spoiled": (RIGHT, [wrong, check, RIGHT], "0"),
        "dead-code": (RIGHT, [f"1 / 0\n{wrong}\n{check}"], "1"),
        "dead-guess": (wrong, [f"1 / 0\n{RIGHT}\n{check}"], "0"),
        "below": ("step_needed = ...", [RIGHT], "1"),
    }
    students = {id: id for id in plans} if roster else None
    hw, files = cw.assign(tmp_path, students, "--counts", exercises="step_needed"), {}
    for id, (answer, later, _) in plans.items():
        blank = cw.handed_out(hw, id if roster else None)
        notebook = cw.answered(blank, {"step_needed": answer}, typed=f'"{id}"')
        files[f"{id}.ipynb"] = cw.with_cells(notebook, *later, at=99)
    rows, _ = cw.grade(hw, files)
    assert cw.totals(rows) == {id: total for id, (_, _, total) in plans.items()}
    assert {row["status"] for row in rows.values()} == {"graded"}
    told = cw.sirteach("exercises", "--check", tmp_path / "in" / "spoiled.ipynb")
    assert "ready to mark" in told.out


def test_a_problem_set_has_other_numbers_and_is_flagged(tmp_path):
    hw = cw.assign(tmp_path, {"ada": "Ada"}, "--counts", exercises="step_needed")
    cw.sirteach("exercises", "step_needed", "--student", "ada", "--out", tmp_path / "set.ipynb")
    rows, _ = cw.grade(hw, {"ada.ipynb": cw.answered(cw.read_notebook(tmp_path / "set.ipynb"))})
    assert (rows["ada"]["status"], rows["ada"]["total"]) == ("graded (other notebook)", "0")


@pytest.mark.parametrize("exercise", WITH_NUMBERS, ids=lambda each: each.id)
def test_each_of_the_banks_can_count(exercise):
    marked = counted(exercise, "5eed")
    twin, (case,) = marked.twin(), marked.inputs("ada")
    assert (twin is None) == (not exercise.arguments)
    assert not twin or [case] not in (twin.inputs(), exercise.inputs("ada"))
    others = [counted(exercise, secret).inputs("ada") for secret in "abc"]
    assert not twin or others != [[case]] * 3
    exec(cells.setup([marked], "ada"), {})
    assert st.check(exercise.id, right_answer(exercise, case)).status == "ready to mark"


def test_tools_that_cannot_do_it_are_refused(tmp_path):
    words = ["assign", "--lesson", 3, "--counts", "--format", "otter", "--out", tmp_path / "hw"]
    assert "do not work with otter" in cw.sirteach(*words, status=2).err


def test_a_second_file_is_no_second_guess(tmp_path):
    hw = cw.assign(tmp_path, {"ada": "Ada"}, "--counts", exercises="step_needed")
    blank = cw.handed_out(hw, "ada")
    files = {"a.ipynb": blank, "b.ipynb": cw.answered(blank, {"step_needed": "step_needed = 9"})}
    rows, ran = cw.grade(hw, {**files, "c.ipynb": cw.answered(blank)})
    assert rows["ada"]["total"] == "0" and "b.ipynb earns 0; c.ipynb earns 1" in ran.out
