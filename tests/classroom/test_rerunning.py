import json
import shutil
import subprocess
import sys
import time

import classwork as cw
import psutil
import pytest

from sirteach.classroom import marking

CLASS = {"a": "Ann", "b": "Bob", "c": "Cy"}


@pytest.fixture
def hw(tmp_path):
    return cw.assign(tmp_path, CLASS)


def logging(hw, id, *changes):
    """A right notebook that leaves a mark outside its folder each time that it is run."""
    log = f"with open({str(hw.parent / 'log')!r}, 'a') as log:\n    log.write({id!r})"
    return cw.with_cells(cw.answered(cw.handed_out(hw, id), *changes), log)


def logged(hw):
    log = hw.parent / "log"
    runs = "".join(sorted(log.read_text(encoding="utf-8"))) if log.exists() else ""
    log.unlink(missing_ok=True)
    return runs


def test_only_what_changed_is_run_again(hw):
    cw.grade(hw, {f"{id}.ipynb": logging(hw, id) for id in "ab"})
    assert logged(hw) == "ab"
    files = {"b.ipynb": logging(hw, "b", cw.WITHOUT_H), "c.ipynb": logging(hw, "c")}
    rows, ran = cw.grade(hw, files)
    assert (logged(hw), cw.totals(rows)) == ("bc", {"a": "7", "b": "5", "c": "7"})
    assert "Ran 2; 1 had not changed" in ran.out
    assert cw.grade(hw, {})[0] == rows and logged(hw) == ""
    assert cw.grade(hw, {}, "--regrade")[0] == rows and logged(hw) == "abc"
    assert cw.grade(hw, {}, "--timeout", 20)[0] == rows and logged(hw) == "abc"


def test_an_edited_gradebook_is_never_overwritten(hw):
    cw.grade(hw, {"a.ipynb": logging(hw, "a")})
    out = hw.parent / "graded"
    edited = (out / "grades.csv").read_bytes().replace(b"missing", b"excused")
    (out / "grades.csv").write_bytes(edited)
    _, ran = cw.grade(hw, {"b.ipynb": logging(hw, "b")})
    assert "grades.csv has been edited" in ran.out
    assert cw.totals(cw.grades(out, "grades.new.csv")) == {"a": "7", "b": "7", "c": ""}
    (out / "grades.new.csv").write_bytes(b"edited too")
    shutil.rmtree(out / ".sirteach")
    cw.grade(hw, {})
    assert (out / "grades.csv").read_bytes() == edited
    assert (out / "grades.new.csv").read_bytes() == b"edited too"
    assert cw.totals(cw.grades(out, "grades.new2.csv")) == {"a": "7", "b": "7", "c": ""}


def test_ctrl_c_keeps_what_was_graded(hw, monkeypatch):
    folder = cw.write_folder(hw.parent / "in", {f"{id}.ipynb": logging(hw, id) for id in "abc"})
    marks, mark = [], marking.mark

    def mark_one_only(*arguments):
        if marks:
            raise KeyboardInterrupt
        marks.append(mark(*arguments))
        return marks[0]

    with monkeypatch.context() as patch:
        patch.setattr(marking, "mark", mark_one_only)
        ran = cw.sirteach("grade", hw, folder, "--out", hw.parent / "graded", status=130)
    assert "Run the command again" in ran.err
    logged(hw)
    assert cw.totals(cw.grade(hw, {})[0]) == dict.fromkeys("abc", "7")
    assert len(logged(hw)) == 2


def wait_for(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def is_running(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def test_a_grader_that_is_killed_leaves_nothing_running_and_resumes(hw, monkeypatch):
    gate, out = hw.parent / "gate", hw.parent / "graded"
    waits = f"import os, time\nwhile not os.path.exists({str(gate)!r}):\n    time.sleep(0.05)"
    files = {"a.ipynb": logging(hw, "a"), "b.ipynb": cw.with_cells(logging(hw, "b"), waits, at=9)}
    folder = cw.write_folder(hw.parent / "in", files)
    monkeypatch.setenv("TMPDIR", str(hw.parent))  # it will get no chance to clear up
    command = [sys.executable, "-m", "sirteach", "grade", hw, folder, "--out", out]
    with psutil.Popen(command, stderr=subprocess.DEVNULL) as grader:
        wait_for(lambda: list(out.glob(".sirteach/marks/*.json")))
        wait_for(lambda: "b" in (hw.parent / "log").read_text(encoding="utf-8"))
        family = grader.children(recursive=True)
        grader.kill()
    assert family
    wait_for(lambda: not any(map(is_running, family)))
    logged(hw)
    gate.touch()
    assert cw.totals(cw.grade(hw, {})[0]) == {"a": "7", "b": "7", "c": ""}
    assert logged(hw) == "b"


def test_submissions_run_side_by_side_in_folders_of_their_own(hw):
    meets = (
        "import os, pathlib, time\nassert not os.listdir()\npathlib.Path('mine').touch()\n"
        f"place = pathlib.Path({str(hw.parent)!r})\n(place / f'{{STUDENT_ID}}.here').touch()\n"
        "while len(list(place.glob('*.here'))) < 2:\n    time.sleep(0.05)"
    )
    files = {f"{id}.ipynb": cw.with_cells(logging(hw, id), meets) for id in "ab"}
    cw.grade(hw, files, "--workers", 2)
    for id in "ab":
        assert b"left out" not in (hw.parent / "graded" / "feedback" / f"{id}.html").read_bytes()
    assert {each.name for each in (hw.parent / "in").iterdir()} == set(files)


def test_the_same_input_gives_the_same_files_even_if_the_answers_are_random(hw):
    chancy = {
        "euler_step": "import random, numpy as np\ndef euler_step(*state):\n"
        "    return random.random(), np.random.rand(), np.random.default_rng().random()",
        "step_needed": "step_needed = random.Random().random() + hash('a') % 1000",
    }
    folder = cw.write_folder(hw.parent / "in", {"a.ipynb": logging(hw, "a", chancy)})
    outputs = []
    for out in (hw.parent / "first", hw.parent / "second"):
        cw.sirteach("grade", hw, folder, "--out", out)
        outputs.append({f.name: f.read_bytes() for f in out.rglob("*") if f.is_file()})
    assert outputs[0] == outputs[1]
    assert b"It gave: [0." in outputs[0]["a.html"] and b"Your answer: " in outputs[0]["a.html"]


@pytest.mark.parametrize(
    ("change", "told"),
    [
        (lambda record: record.update(format=3), "newer sirteach"),
        (lambda record: record["exercises"][0].update(version=99), "Upgrade sirteach"),
        (lambda record: record["exercises"][0].update(fingerprint="0"), "has changed"),
        (lambda record: record.pop("secret"), "damaged"),
    ],
)
def test_a_manifest_that_cannot_be_honoured_is_refused(hw, change, told):
    record = json.loads((hw / "manifest.json").read_bytes())
    change(record)
    cw.write_folder(hw, {"manifest.json": record})
    assert told in cw.sirteach("grade", hw, hw / "students", status=2).err


@pytest.mark.parametrize(
    ("words", "told"),
    [
        ("in hw1", "is not an assignment"),
        ("hw1 inn", "Did you mean 'in'"),
        ("hw1 roster.csv", "is not a zip"),
        ("hw1 in --out in", "where the submissions are"),
        ("hw1 in --out roster.csv", "is a file"),
        ("hw1 in --workers 0", "--workers"),
        ("hw1 in --timeout 0", "--timeout"),
        ("hw1 in --memory 2", "--memory"),
        ("hw2 in", "another assignment's grades"),
    ],
)
def test_a_bad_request_is_refused(hw, monkeypatch, words, told):
    monkeypatch.chdir(hw.parent)
    cw.grade(hw, {"a.pdf": b"%PDF"})
    cw.sirteach("assign", "--exercises", "final_size", "--out", "hw2")
    assert told in cw.sirteach("grade", *words.split(), status=2).err
