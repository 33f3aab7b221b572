"""Of a student's files, choose the one that counts, and say what is odd about it."""

from collections.abc import Sequence
from dataclasses import replace

from sirteach.classroom.assignment import Assignment
from sirteach.classroom.marks import Marks, Work, with_other_text
from sirteach.classroom.safe_files import points
from sirteach.classroom.submissions.inbox import Upload
from sirteach.grading.check_result import Result
from sirteach.grading.plain import listed

Marked = tuple[Work, Marks]


def choose(marked: Sequence[Marked], assignment: Assignment) -> tuple[Work, Marks, dict[str, str]]:
    """The work that counts, its marks, and the flags on it."""
    by_file: dict[str, Marked] = {}  # an older Moodle sends a group's file once for each member
    for work, marks in sorted(marked, key=_fullest_first if assignment.counts else _best_first):
        by_file.setdefault(work.upload.code_digest, (work, marks))
    (work, marks), *others = by_file.values()
    flags = _flags_on(work.upload, marks, assignment)
    rivals = [(w.upload.path, m) for w, m in by_file.values() if not m.problem]
    if len(rivals) > 1:
        rule = "the first with the most answers" if assignment.counts else "the best"
        earnings = "; ".join(f"{path} earns {points(m.total or 0)}" for path, m in rivals)
        flags[f"{len(rivals)} submissions"] = (
            f"There are {len(rivals)} submissions, and {rule} counts: {earnings}."
        )
    if unused := [f"{w.upload.path} was not graded: {m.problem}." for w, m in others if m.problem]:
        flags["other files"] = " ".join(unused)
    results = [_as_saved(each, work.upload) for each in marks.results]
    for at, exercise in enumerate(assignment.exercises):
        for path, other in rivals[1:] if exercise.kind == "written" else ():
            results[at] = with_other_text(results[at], other.results[at], f"In {path}")
    return work, replace(marks, results=results), flags


def _best_first(pair: Marked) -> tuple[bool, float]:
    """An unreadable file beats a wrong one, so that the instructor hears of it."""
    _, marks = pair
    return bool(marks.problem), -(1e-9 if marks.total is None else marks.total)


def _fullest_first(pair: Marked) -> tuple[bool, bool, int]:
    """In homework that counts, a second file must not be a second guess."""
    _, marks = pair
    answers = sum(each.status != "not attempted" for each in marks.results)
    return bool(marks.problem), bool(marks.results), -answers


def _flags_on(upload: Upload, marks: Marks, assignment: Assignment) -> dict[str, str]:
    path, flags = upload.path, dict(marks.doubts)
    if marks.problem:
        wrong_file = {"no answers": f"{path} may be the wrong file: {marks.problem}."}
        return flags | wrong_file if marks.results else {}
    if all(each.status == "not attempted" for each in marks.results):
        flags["untouched"] = f"Nothing in {path} is answered. It may not have been saved."
    elif ids := [each.id for each in marks.results if _saw_otherwise(each, upload)]:
        flags["check differs"] = (
            f"The saved check of {listed(ids)} in {path} shows a correct answer, or another value "
            "than was marked. The cells may have been changed since or run in another order, or "
            "the hidden cases may have failed."
        )
    if assignment.is_foreign(upload.label):
        flags["other notebook"] = f"{path} was made for another assignment or problem set."
    return flags


def _saw_otherwise(result: Result, upload: Upload) -> bool:
    """Whether marks were lost, and the notebook's saved check shows something else."""
    status, quoted = upload.said.get(result.id, ("", ""))
    return not result and (status == "correct" or quoted not in ("", result.detail))


def _as_saved(result: Result, upload: Upload) -> Result:
    """Do not call a value the student's answer if their own screen showed another."""
    if not (_saw_otherwise(result, upload) and result.detail.startswith("Your answer: ")):
        return result
    detail = "Run from the top, your notebook gave another value than its saved check shows."
    return replace(result, detail=detail)
