"""A small class's homework, for the tests of `sirteach assign` and `sirteach grade`.

The answers are written as a student would write them, and owe nothing to the bank's solutions.
"""

import contextlib
import csv
import io
import json
import zipfile
from pathlib import Path
from typing import NamedTuple
from unittest import mock

from sirteach.cli.main import main

EXERCISES = "euler_step,final_size,step_needed"  # 3, 3 and 1 points; the last has own numbers
FULL = 7

RIGHT = {
    "euler_step": """\
def euler_step(s, i, r, beta, gamma, h):
    caught, cured = beta * s * i * h, gamma * i * h
    return s - caught, i + caught - cured, r + cured""",
    "final_size": """\
import math


def final_size(r0):
    if r0 <= 1:
        return 0
    s = 0
    for _ in range(2000):
        s = math.exp(-r0 * (1 - s))
    return 1 - s""",
    "step_needed": "step_needed = h * target / error",
}
WITHOUT_H = {"euler_step": RIGHT["euler_step"].replace(" * h", "")}  # a known mistake: 1 of 3
SURVIVORS = {"final_size": RIGHT["final_size"].replace("return 1 - s", "return s")}

OWN_FILE = """\
import math

import sirteach as st
from sirteach.grading import Mistake


def doubling(rate):
    return math.log(2) / rate


def doses(people, r0):
    return people * (1 - 1 / r0)


DOUBLING = st.Exercise(
    id="my_doubling",
    statement="Write `my_doubling(rate)`, the days that cases take to double.",
    solution=doubling,
    cases=lambda draw: {"rate": draw.number(0.05, 0.5)},
    mistakes=[Mistake("e_fold", "That is the time to grow by e.", lambda rate: 1 / rate, 0.5)],
    points=2,
)
DOSES = st.Exercise(
    id="my_doses",
    kind="number",
    statement="How many people must be immune?",
    solution=doses,
    cases=lambda draw: {"people": draw.integer(1000, 90_000), "r0": draw.number(1.5, 6)},
)
"""
OWN_RIGHT = {
    "my_doubling": "def my_doubling(rate):\n    return 0.69314718056 / rate",
    "my_doses": "my_doses = people - people / r0",
}


class Ran(NamedTuple):
    status: int
    out: str
    err: str


def sirteach(*words, status=0):
    """Run the command line in this process, and check its exit status."""
    out, err = io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        ran = Ran(main([str(word) for word in words]), out.getvalue(), err.getvalue())
    assert ran.status == status, ran
    return ran


def assign(folder, students=None, *words, exercises=EXERCISES):
    """Write folder/hw1, for a dict from id to name or for nobody in particular."""
    if students:
        write_csv(folder / "roster.csv", [("id", "name"), *students.items()])
        words = (*words, "--roster", folder / "roster.csv")
    with mock.patch("secrets.token_hex", return_value="5eed5eed5eed5eed"):  # seeds the cases
        sirteach("assign", "--exercises", exercises, "--out", folder / "hw1", *words)
    return folder / "hw1"


def handed_out(assignment, id=None):
    """The notebook that a student gets."""
    (file,) = (assignment / "students").glob(f"hw1-{id}.ipynb" if id else "*.ipynb")
    return read_notebook(file)


def read_notebook(file):
    notebook = json.loads(file.read_bytes())
    for cell in notebook["cells"]:
        cell["source"] = "".join(cell["source"])
    return notebook


def answered(notebook, *changes, answers=RIGHT, typed=None):
    """The notebook with answers in place of the starters' blanks."""
    notebook = json.loads(json.dumps(notebook))
    for change in changes:
        answers = {**answers, **change}
    for cell in notebook["cells"]:
        if cell["cell_type"] != "code":
            continue
        if typed is not None:
            cell["source"] = cell["source"].replace('STUDENT_ID = ""', f"STUDENT_ID = {typed}")
        for name, code in answers.items():
            if f"def {name}(" in cell["source"] and "return ..." in cell["source"]:
                cell["source"] = code
            cell["source"] = cell["source"].replace(f"{name} = ...", code)
    return notebook


def code_cell(source):
    cell = {"cell_type": "code", "metadata": {}, "outputs": [], "execution_count": None}
    return {**cell, "source": source}


def with_cells(notebook, *sources, at=2):
    """The notebook with more code cells, by default just above the first exercise."""
    cells = notebook["cells"]
    return {**notebook, "cells": [*cells[:at], *map(code_cell, sources), *cells[at:]]}


def as_bytes(content):
    if isinstance(content, dict):
        content = json.dumps(content)
    return content.encode() if isinstance(content, str) else content


def write_folder(folder, files):
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(as_bytes(content))
    return folder


def write_zip(file, files):
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, content in files.items():
            archive.writestr(name, as_bytes(content))
    return file


def write_csv(file, rows):
    with file.open("w", newline="", encoding="utf-8") as stream:
        csv.writer(stream).writerows(rows)
    return file


def read_csv(file):
    with Path(file).open(newline="", encoding="utf-8-sig") as stream:
        return list(csv.reader(stream))


def grades(folder, name="grades.csv"):
    """The gradebook's rows, by id."""
    header, *rows = read_csv(folder / name)
    return {row[0]: dict(zip(header, row, strict=True)) for row in rows}


def grade(assignment, files, *words):
    """Put the files in a folder beside the assignment and grade it. Gives the rows and the run."""
    folder, out = write_folder(assignment.parent / "in", files), assignment.parent / "graded"
    ran = sirteach("grade", assignment, folder, "--out", out, *words)
    return grades(out), ran


def totals(rows):
    return {id: row["total"] for id, row in rows.items()}
