"""Marks that the grader may have cost are flagged, and no answer is made up."""

import classwork as cw
import pytest

from sirteach.classroom.runner.dependence import left_out_behind
from sirteach.classroom.runner.statements import split

RIGHT = cw.RIGHT["step_needed"]
# What stands in place of the answer, and the flags that it must raise.
LOSSES = {
    "slow": (f"for _ in iter(int, 1):\n    h += 0\n{RIGHT} + 1", "time limit"),
    "newer": (f"h = 7\nif h:\n    h = f'{{1!z}}'\n{RIGHT}", "syntax error"),
    "library": (f"h = 7\nimport not_here\nh = not_here.h\n{RIGHT}", "library missing"),
    "older": (f"import math\nh = 7\nh = math.from_the_future(h)\n{RIGHT}", "library missing"),
    "file": (f"hs = [7]\nhs.insert(0, len(open('h.txt')))\nh = hs[0]\n{RIGHT}", "file missing"),
    "shell": (f"lines = !echo hello\n{RIGHT} * len(lines)", "shell command"),
    "script": (f"h = 7\nh = int(input())\n{RIGHT}", "asks for input"),
    "alias": (
        f"hs = [7]\nsame = hs\nsame[0] = len(open('h.txt'))\nh = hs[0]\n{RIGHT}",
        "file missing",
    ),
    "star": (f"h = 7\nfrom not_here import *\n{RIGHT}", "library missing"),
    "run": (f"h = 7\n%run -i not_here.py\n{RIGHT}", "file missing"),
    "memory": (f"h = 7\nh = len(b'x' * 400_000_000)\n{RIGHT}", "stopped"),
}
COMMANDS = [
    "!echo a > {0}",
    "%%bash\necho a > {0}",
    "%sx echo a > {0}",
    "%mkdir {0}",
    "%%writefile {0}\na",
]


@pytest.fixture(scope="module")
def graded(tmp_path_factory):
    folder = tmp_path_factory.mktemp("lost")
    ids = [*LOSSES, "commands", "pip", "plain", "stale", "twice", "caught", "moved"]
    hw = cw.assign(folder, {id: id.title() for id in ids}, exercises="euler_step,step_needed")
    work = {id: cw.answered(cw.handed_out(hw, id)) for id in ids}
    for id, (code, _) in LOSSES.items():
        work[id] = cw.answered(cw.handed_out(hw, id), {"step_needed": code})
    commands = (each.format(folder / f"made{at}") for at, each in enumerate(COMMANDS))
    work["commands"] = cw.with_cells(work["commands"], *commands)
    wrong = {"step_needed": "print(undefined)\nstep_needed = 123"}
    work["plain"] = cw.answered(cw.handed_out(hw, "plain"), wrong)
    work["pip"] = cw.with_cells(cw.answered(cw.handed_out(hw, "pip"), wrong), "pip install numpy")
    work["stale"] = cw.answered(cw.handed_out(hw, "stale"), wrong)
    said = {"output_type": "display_data", "data": {"text/plain": ["step_needed: correct (1 of 1"]}}
    work["stale"]["cells"][1]["outputs"] = [said]
    caught = {
        "step_needed": "try:\n    from not_here import k\nexcept:\n    k = 0\nstep_needed = k"
    }
    work["caught"] = cw.answered(cw.handed_out(hw, "caught"), caught)
    work["moved"] = cw.answered(cw.handed_out(hw, "moved"), wrong)
    shown = "step_needed: not right (0 of 1 point)\n  No.\n  Your answer: 12\n  For a hint"
    work["moved"]["cells"][1]["outputs"] = [{**said, "data": {"text/plain": shown}}]
    draft = "def euler_step(*state):\n    while True: pass\nst.check('euler_step')"
    spoiled = cw.with_cells(work["twice"], "euler_step = lambda *state: 0", at=99)
    work["twice"] = cw.with_cells(spoiled, draft)
    files = {f"{id}.ipynb": notebook for id, notebook in work.items()}
    return cw.grade(hw, files, "--timeout", 1, "--memory", 300)[0], folder


def page(folder, id):
    return (folder / "graded" / "feedback" / f"{id}.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("id", LOSSES)
def test_a_loss_is_flagged_and_the_value_without_that_line_is_not_quoted(graded, id):
    rows, folder = graded
    assert (rows[id]["status"], rows[id]["total"]) == (f"graded ({LOSSES[id][1]})", "3")
    assert "Your answer" not in page(folder, id) and "This answer may need" in page(folder, id)


def test_a_wrong_answer_of_the_students_own_is_quoted_and_not_flagged(graded):
    rows, folder = graded
    assert rows["plain"]["status"] == "graded" and "Your answer: 123" in page(folder, "plain")
    assert rows["pip"]["status"] == "graded (shell command)"
    assert rows["stale"]["status"] == "graded (check differs)"


def test_a_value_that_the_student_did_not_see_is_flagged(graded):
    rows, folder = graded
    assert rows["caught"]["status"] == "graded (library missing)"
    assert rows["moved"]["status"] == "graded (check differs)"
    assert not any("Your answer" in page(folder, id) for id in ("moved", "stale"))
    assert "%run -i not_here.py" in page(folder, "run") and "get_ipython" not in page(folder, "run")


def test_commands_change_nothing_outside_and_raise_no_flag_unless_marks_are_lost(graded):
    rows, folder = graded
    assert (rows["commands"]["status"], rows["commands"]["total"]) == ("graded", "4")
    assert list(folder.glob("made*")) == []


def test_a_draft_that_loops_at_an_earlier_check_costs_nothing(graded):
    assert (graded[0]["twice"]["status"], graded[0]["twice"]["total"]) == ("graded", "4")


@pytest.mark.parametrize(
    ("code", "depends"),
    [
        ("x = 1\nx = BAD\nanswer = x", True),
        ("x = BAD\nx = 1\nanswer = x", False),
        ("x = BAD\ndef answer(x): return x", False),
        ("def answer(): return helper()\ndef helper(): return x\nx = BAD", True),
        ("xs = []\nxs.append(BAD)\nanswer = sum(xs)", True),
        ("xs = [0]\nxs[0] = BAD\nanswer = xs", True),
        ("n = 0\ndef go():\n    global n\n    n += BAD\ngo(BAD)\nanswer = n", True),
        ("x = 1\n%time x = BAD\nanswer = x", True),
        ("x = 1\nprint(x, BAD)\nanswer = x", False),
        ("import math\nmath.exp(BAD)\nanswer = math.pi", False),
        ("answer = 1\nx = BAD", False),
    ],
)
def test_what_an_answer_depends_on(code, depends):
    statements = split("cell", code)
    bad = [at for at, each in enumerate(statements) if "BAD" in each.source][-1:]
    found = left_out_behind(statements, bad, [], "answer", len(statements))
    assert found == (bad[0] if depends else None)
