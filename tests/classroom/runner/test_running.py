"""Cutting a submission's code into statements, and running it."""

import ast
import json
from dataclasses import asdict

import classwork as cw
import pytest
from hypothesis import given
from hypothesis import strategies as some

from sirteach.classroom import marking
from sirteach.classroom.assignment import Assignment
from sirteach.classroom.marks import Work
from sirteach.classroom.runner import supervisor
from sirteach.classroom.runner.job import Limits
from sirteach.classroom.runner.runs import runs_of
from sirteach.classroom.runner.statements import split
from sirteach.classroom.submissions import inbox
from sirteach.grading import catalogue
from sirteach.grading.scoring import right_answer

ASSIGNMENT = Assignment("hw", [catalogue.find(id) for id in cw.EXERCISES.split(",")], secret="5eed")
EULER = cw.RIGHT["euler_step"]
PIECES = [
    "a = 1; b = 2",
    "@staticmethod\ndef f(x):\n\n    return x",
    "text = '''\nunindented\n'''",
    "if a:\n    pass\nelse:\n    pass",
    "rates = [\n1,\n2,\n]",
]


def work(cells):
    return Work(inbox.Upload("hw.ipynb", cells), "ann")


def prepare(*cells):
    return marking.prepare(ASSIGNMENT, work(cells))


def marks_for(*cells, **limits):
    job = prepare(*cells)
    return marking.mark(ASSIGNMENT, work(cells), job, runs_of(job, Limits(**limits)))


@given(
    some.lists(some.sampled_from(PIECES), max_size=5),
    some.lists(some.sampled_from(PIECES), max_size=5),
    some.sampled_from(["", "def broken(:\n    pass", "print 'old'", "x = (1 +", "a b c"]),
)
def test_a_syntax_error_spoils_no_statement_around_it(before, after, error):
    sources = [each.source for each in split("cell", "\n".join([*before, error, *after]))]
    assert [source for source in sources if source in PIECES] == before + after


def test_lines_keep_their_numbers_among_magics():
    statements = split("cell", "\n%matplotlib inline\n!ls\nx = 1")
    assert [(each.line, each.binds) for each in statements] == [(2, ()), (3, ()), (4, ("x",))]
    assert all(ast.parse(each.source) for each in statements)


def test_the_process_is_given_new_cases_and_no_answers():
    job = prepare(EULER)
    sent = json.dumps(asdict(job), default=list)
    assert ASSIGNMENT.secret not in sent
    euler, _, own = ASSIGNMENT.exercises
    cases = [call.case for call in job.calls if call.exercise == euler.id]
    assert len(cases) == 8 and not any(case in euler.inputs("ann") for case in cases)
    assert repr(right_answer(own, own.inputs("ann")[0])) not in sent


def test_a_table_of_the_self_checks_answers_earns_nothing():
    euler = ASSIGNMENT.exercises[0]
    table = {tuple(case.values()): right_answer(euler, case) for case in euler.inputs("ann")}
    assert (
        marks_for(f"def euler_step(*state):\n    return {table}.get(state, state[:3])").total == 0
    )


@pytest.mark.parametrize(
    "cells",
    [
        [f"%%writefile steps.py\n{EULER}", "from steps import euler_step"],
        ["from IPython import get_ipython", f"%%writefile steps.py\n{EULER}", "%run steps.py"],
        [f"get_ipython().run_cell_magic('time', '', {EULER!r})"],
        ["from __future__ import annotations", EULER.replace("h):", "h) -> Undefined:")],
        [f"{cw.WITHOUT_H['euler_step']}\nlater()", f"{EULER}\ndef later(): pass"],
        ["import sys\nsys.setrecursionlimit(10**8)\ndef f(): f()\nf()", EULER],
        ["import threading, time\nthreading.Thread(target=time.sleep, args=[600]).start()", EULER],
    ],
    ids=["import", "run", "exported", "future", "last word", "recursion", "thread"],
)
def test_an_answer_is_found_however_it_was_defined(cells):
    assert marks_for(*cells, megabytes=300).total == 3


def test_a_submission_that_uses_up_all_its_time_has_no_total(monkeypatch):
    monkeypatch.setattr(supervisor, "LEAST_FOR_A_SUBMISSION", 0)
    monkeypatch.setattr(supervisor, "WHOLE_SUBMISSION_FACTOR", 0.03)
    marks = marks_for(EULER, "while True: pass")
    assert (marks.status, marks.total) == ("unfinished", None)


def test_a_python_that_cannot_start_stops_the_run_and_is_nobodys_grade(monkeypatch):
    monkeypatch.setattr(supervisor, "_LAUNCH", "raise SystemExit")
    with pytest.raises(OSError, match="before any student's code"):
        marks_for(EULER)


def test_right_answers_stand_if_the_time_runs_out_after_all_their_checks(monkeypatch):
    monkeypatch.setattr(supervisor, "LEAST_FOR_A_SUBMISSION", 3)
    monkeypatch.setattr(supervisor, "WHOLE_SUBMISSION_FACTOR", 0)
    numbers = "h, error, target = my_numbers('step_needed', STUDENT_ID).values()"
    checked = [f"{code}\nst.check({name!r})" for name, code in cw.RIGHT.items()]
    assert marks_for(numbers, *checked, "while True: pass").total == cw.FULL


def test_a_cell_that_is_run_again_meets_its_own_numbers_and_not_a_later_tasks():
    numbers = "h, error, target = my_numbers('step_needed', STUDENT_ID).values()"
    marks = marks_for(
        numbers, "step_needed = shrink(h)", "h = 9\nshrink = lambda x: x * target / error"
    )
    assert (marks.total, list(marks.doubts)) == (1, ["out of order"])
