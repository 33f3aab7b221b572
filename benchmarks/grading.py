"""`sirteach grade` beside `nbgrader autograde`, and how its time and memory grow with the class.

Both tools grade the very same notebooks: nbgrader's release of five exercises (two functions,
a number, a sympy formula and a Mesa agent), with the worked solutions and a different id in each.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import psutil
from measure import report

from sirteach.grading import catalogue
from sirteach.grading.authoring import cells

EXERCISES = ["euler_step", "final_size", "euler_peak", "peak_formula", "recovery_rule"]


def run(folder: Path, *words: str) -> tuple[float, float]:
    """The seconds that a command takes, and the peak megabytes of its first process."""
    start, peak = time.perf_counter(), 0
    quiet = subprocess.DEVNULL
    process = psutil.Popen([sys.executable, "-m", *words], cwd=folder, stdout=quiet, stderr=quiet)
    while process.poll() is None:
        with suppress(psutil.Error):
            peak = max(peak, process.memory_info().rss)
        time.sleep(0.02)
    if process.returncode:
        sys.exit(f"{' '.join(words)} failed")
    return time.perf_counter() - start, peak / 1e6


def hand_in(course: Path, folder: Path, students: int) -> None:
    notebook = json.loads((course / "release/hw1/hw1.ipynb").read_bytes())
    by_id = {cell["id"]: cell for cell in notebook["cells"]}
    for number, id in enumerate(EXERCISES, 1):
        by_id[f"answer-{number}"]["source"] = cells.solution(catalogue.find(id), ask_id=True)
    setup = "".join(by_id["setup"]["source"])
    for student in range(students):
        by_id["setup"]["source"] = setup.replace('""', f'"s{student}"')
        file = folder / f"s{student}/hw1/hw1.ipynb"
        file.parent.mkdir(parents=True)
        file.write_text(json.dumps(notebook), encoding="utf-8")


def check_full_marks(file: Path, students: int, columns: tuple[str, str]) -> None:
    """A quick failure must not pass for speed."""
    header, *rows = (line.split(",") for line in file.read_text("utf-8-sig").splitlines())
    score, most = map(header.index, columns)
    if len(rows) != students or any(row[score] != row[most] for row in rows):
        sys.exit(f"{file.name} does not give {students} students full marks")


def ours(course: Path, students: int) -> tuple[float, float]:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        hand_in(course, folder / "in", students)
        seconds, megabytes = run(folder, "sirteach", "grade", str(course), "in")
        check_full_marks(folder / "graded/grades.csv", students, ("total", "max"))
    print(f"sirteach, {students}: {seconds:.1f} s, {megabytes:.0f} MB")
    return seconds, megabytes


def theirs(course: Path, students: int) -> float:
    hand_in(course, course / "submitted", students)
    seconds, _ = run(course, "nbgrader", "autograde", "hw1")
    run(course, "nbgrader", "export")
    check_full_marks(course / "grades.csv", students, ("score", "max_score"))
    print(f"nbgrader, {students}: {seconds:.1f} s")
    return seconds


if __name__ == "__main__":
    # nbgrader calls a program of its environment, which may not have been activated.
    os.environ["PATH"] = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    with tempfile.TemporaryDirectory() as top:
        course = Path(top, "hw1")
        request = ["--exercises", ",".join(EXERCISES), "--format", "nbgrader", "--out", "hw1"]
        run(Path(top), "sirteach", "assign", *request)
        run(course, "nbgrader", "generate_assignment", "hw1")
        # A short run goes before and after each long one, so that a drift in load cancels out.
        before, peer, after = ours(course, 40), theirs(course, 40), ours(course, 40)
        forty = (before[0] + after[0]) / 2
        before, large, after = ours(course, 20), ours(course, 200), ours(course, 20)
        small = (before[0] + after[0]) / 2, max(before[1], after[1])
    results = [
        report("nbgrader / sirteach, 40 submissions", peer / forty, at_least=3),
        report("time for 200 / 20 submissions", large[0] / small[0], at_most=11),
        report("grader's memory for 200 / 20 submissions", large[1] / small[1], at_most=1.15),
    ]
    sys.exit(not all(results))
