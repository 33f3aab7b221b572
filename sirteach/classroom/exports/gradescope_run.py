"""What `run_autograder` runs on Gradescope: grade one submission, and write results.json."""

import json
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from sirteach.classroom.assignment import Assignment, load
from sirteach.classroom.batch import Batch
from sirteach.classroom.gradebook.entry import Entry
from sirteach.classroom.gradebook.line import Line
from sirteach.classroom.people import Student, link
from sirteach.classroom.runner.job import Limits
from sirteach.classroom.safe_files import write_whole
from sirteach.classroom.submissions.cohort import Cohort
from sirteach.classroom.submissions.folders import Folders
from sirteach.classroom.submissions.inbox import Upload, read_inbox
from sirteach.classroom.submissions.matching import Claim
from sirteach.classroom.submissions.submission import Submission
from sirteach.grading.check_result import Result
from sirteach.grading.plain import listed

# This is less than a small container has. If that ran out, the grader would be killed too.
LIMITS = Limits(megabytes=600)

_NO_MARKS = {"score": 0, "max_score": 0}

# What a student is told at once, by flag. None of it says whether an answer is right.
_WARNINGS = {
    "untouched": "WARNING: nothing in it is answered. Save your notebook, and hand it in again.",
    "other notebook": "WARNING: this is the wrong notebook. It was made for another assignment.",
    "made for someone else": (
        "WARNING: this notebook was made for someone else. It was graded on your own numbers."
    ),
    "no id": "WARNING: no student id was entered in the notebook.",
}


def results(root: Path) -> dict[str, Any]:
    """The contents of results.json."""
    assignment = load(root / "source" / "assignment")
    users = json.loads((root / "submission_metadata.json").read_bytes()).get("users") or []
    try:
        uploads = read_inbox(root / "submission")
    except ValueError:
        return _not_graded("No file was found.")
    known = _on_roster(assignment, users)
    entry = _marked(assignment, uploads, known)
    concerns = " ".join(Line(assignment, entry).concerns)
    if entry.marks.total is None:
        return _not_graded(concerns)
    if entry.marks.problem:
        return _not_graded(f"{entry.file} is the wrong notebook: {entry.marks.problem}.")
    told = [warning for flag, warning in _WARNINGS.items() if flag in entry.flags]
    if absent := entry.marks.absent:
        told.append(f"WARNING: nothing is named {listed(absent)}. Is this the wrong notebook?")
    if has_several := any(flag.endswith(" submissions") for flag in entry.flags):
        told.append("WARNING: you handed in several notebooks, and only one of them counts.")
    if assignment.students and not known:
        told.append("You are not on the roster, so the id in the notebook was used.")
    # Where the best of several counts, its name would say which guess was right.
    which = "One of them" if has_several and not assignment.counts else entry.file
    told.append(f"{which} was graded. The marks appear when grades are published.")
    tests = [_test(each, each.id in assignment.written) for each in entry.marks.results]
    if entry.marks.doubts or "check differs" in entry.flags or has_several:
        tests.append(
            {"name": "To look at", "output": concerns, **_NO_MARKS, "visibility": "hidden"}
        )
    return {"output": "\n".join(told), "tests": tests}


def _on_roster(assignment: Assignment, users: list[dict[str, Any]]) -> list[Student]:
    """Gradescope's "id" is its own, so it says nothing; "sid" is the institution's."""
    rows = ([str(user.get(key) or "") for key in ("sid", "name", "email")] for user in users)
    pairs = link([Student(sid, name, (email,)) for sid, name, email in rows], assignment.students)
    return [assignment.students[pairs[at]] for at in sorted(pairs)]


def _marked(assignment: Assignment, uploads: Sequence[Upload], known: list[Student]) -> Entry:
    """Several users are a group, which Gradescope gives one mark."""
    inside = Student(next(filter(None, (upload.id_inside for upload in uploads)), ""))
    roster = assignment.students if known else ()
    cohort, claim = Cohort(roster, roster, {}), Claim(tuple(known or [inside]))
    folders = Folders(uploads, {}, dict.fromkeys(uploads, claim))
    submission = Submission(claim.students[0], cohort, assignment)
    for upload in folders.without_companions():
        submission.add(upload, claim, None, folders)
    with tempfile.TemporaryDirectory() as memory:
        return Batch(assignment, Path(memory), LIMITS, workers=1).entries([submission])[0]


def _test(result: Result, is_written: bool) -> dict[str, Any]:
    """A student who could see the marks could try guesses until one fits, so they are held back."""
    return {
        "name": result.title,
        **(_NO_MARKS if is_written else {"score": result.score, "max_score": result.points}),
        "output": "\n".join(filter(None, [result.message, result.detail])),
        "visibility": "after_published",
    }


def _not_graded(why: str) -> dict[str, Any]:
    """Gradescope has no blank score, so the student is told at once, while they can fix it."""
    return {"score": 0, "output": f"NOT GRADED. {why} Hand in your .ipynb file again."}


if __name__ == "__main__":
    root = Path(sys.argv[1])
    write_whole(root / "results" / "results.json", json.dumps(results(root), indent=1).encode())
