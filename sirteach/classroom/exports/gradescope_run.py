"""What `run_autograder` runs on Gradescope: grade one submission, and write results.json."""

import json
import sys
from pathlib import Path
from typing import Any

from sirteach.classroom.assignment import Assignment, load
from sirteach.classroom.marking import run_and_mark
from sirteach.classroom.roster import Student, run_together, spellings
from sirteach.classroom.runner import supervisor
from sirteach.classroom.safe_files import write_whole
from sirteach.classroom.submissions.entry import Entry
from sirteach.classroom.submissions.inbox import read_inbox

# This is less than a small container has. If that ran out, the grader would be killed too.
LIMITS = supervisor.Limits(megabytes=600)


def results(root: Path) -> dict[str, Any]:
    """The contents of results.json."""
    assignment = load(root / "source" / "assignment")
    users = json.loads((root / "submission_metadata.json").read_bytes()).get("users") or []
    try:
        uploads = read_inbox(root / "submission")
    except ValueError:
        return _not_graded("No file was found.")
    inside = next(filter(None, (upload.id_inside for upload in uploads)), "")
    student, remark = _whose(assignment, users, inside)
    entry = Entry(Student(student), student, uploads)
    entry.settle(lambda upload, id: run_and_mark(assignment, upload, id, LIMITS), assignment.points)
    if entry.marks.total is None:
        return _not_graded(" ".join(entry.concerns))
    # A student who could see the marks could try guesses until one fits, so they are held back.
    tests = [
        {
            "name": result.title,
            "score": result.score,
            "max_score": result.points,
            "output": "\n".join(filter(None, [result.message, result.detail])),
            "visibility": "after_published",
        }
        for result in entry.marks.results
    ]
    output = f"{entry.file} was graded. The marks appear when grades are published. {remark}"
    return {"output": output.strip(), "tests": tests}


def _whose(assignment: Assignment, users: list[dict[str, Any]], inside: str) -> tuple[str, str]:
    """The id whose numbers apply, and a sentence if there is doubt about it."""
    known = [student for user in users for student in _on_roster(assignment, user)]
    if any(inside.casefold() in _ids(student) for student in known):
        return inside, ""
    if known:
        remark = "This notebook was made for someone else. It was graded on your own numbers."
        return known[0].id, remark if inside else ""
    if assignment.students:
        return inside, "You are not on the roster, so the id in the notebook was used."
    return inside, "" if inside else "No student id was entered in the notebook."


def _on_roster(assignment: Assignment, user: dict[str, Any]) -> list[Student]:
    """Gradescope's "id" is its own, so it says nothing; "sid" is the institution's."""
    ids = {str(user[key]).casefold() for key in ("sid", "email") if user.get(key)}
    name = run_together(str(user.get("name") or ""))
    by_id = [student for student in assignment.students if ids & _ids(student)]
    return by_id or [student for student in assignment.students if name in spellings(student.name)]


def _ids(student: Student) -> set[str]:
    return {id.casefold() for id in (student.id, *student.aliases)}


def _not_graded(why: str) -> dict[str, Any]:
    """Gradescope has no blank score, so the student is told at once, while they can fix it."""
    return {"score": 0, "output": f"NOT GRADED. {why} Hand in your .ipynb file again."}


if __name__ == "__main__":
    root = Path(sys.argv[1])
    write_whole(root / "results" / "results.json", json.dumps(results(root), indent=1).encode())
