"""Take over a graded folder of format 1, which kept no record of the class.

Its gradebook says who has which marks. The words of their feedback are among the remembered marks,
and each student's page shows which of those are theirs. A file that is here again is known by the
name under which its marks were remembered.
"""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from sirteach.classroom.assignment import Assignment
from sirteach.classroom.gradebook.entry import Entry, Mark
from sirteach.classroom.gradebook.line import with_score
from sirteach.classroom.marks import Marks, recall
from sirteach.classroom.people import Student
from sirteach.classroom.reports.graded_folder import OutputFolder, page_paths
from sirteach.classroom.safe_files import key_of, uncelled
from sirteach.classroom.submissions.inbox import Upload
from sirteach.grading.check_result import Result
from sirteach.tables.rows import Row, read_table

_VERSION = "0.1.0"
_EARLIER = "a file of an earlier run"


def entries_in(
    output: OutputFolder, assignment: Assignment, uploads: Sequence[Upload]
) -> list[Entry]:
    """The entries that an earlier run left. A folder that is new has none."""
    rows = _gradebook(output, len(assignment.exercises))
    if not rows:
        return []
    remembered = {file.stem: recall(file) for file in sorted(output.memory.glob("*.json"))}
    as_html = [(m, [each._repr_html_() for each in m.results]) for m in remembered.values() if m]
    conditions = _conditions(assignment)
    known = {each.id: each for each in assignment.students}
    students = [known.get(id := uncelled(row[0])) or Student(id, uncelled(row[1])) for row in rows]
    entries = []
    for row, student, path in zip(rows, students, page_paths(students), strict=True):
        page = output.folder / path
        text = page.read_text(encoding="utf-8", errors="replace") if page.is_file() else ""
        theirs = [marks for marks, html in as_html if html and all(each in text for each in html)]
        theirs.sort(key=lambda marks: ("left out" in text) != bool(marks.incidents))
        entry = _entry(student, row, theirs[:1], output, assignment)
        marked_then = (
            each
            for each in uploads
            if key_of([conditions, each.cells, each.is_script, student.id]) in remembered
        )
        if entry.file and (upload := next(marked_then, None)):
            basis = {"file": upload.code_digest, "sirteach": _VERSION}
            entry = replace(entry, file=upload.path, basis=basis)
        entries.append(entry)
    return entries


def _entry(
    student: Student, row: Row, found: list[Marks], output: OutputFolder, assignment: Assignment
) -> Entry:
    status, _, flags = row.cell(2).removesuffix(")").partition(" (")
    if status == "missing":
        return Entry(student)
    results = _bare_results(row, assignment)
    marks = found[0] if found else Marks(results, (), status, "" if results else f"it was {status}")
    share: list[Mark] = [] if marks.total is None else [marks.total / assignment.points]
    platforms = (name for name in ("Canvas", "Moodle") if output.wrote(name.lower()))
    labels = dict.fromkeys(filter(None, flags.split("; ")), "")
    return Entry(student, marks, labels, _EARLIER, exported=dict.fromkeys(platforms, share))


def _conditions(assignment: Assignment) -> str:
    """The start of the key under which format 1 remembered marks, given the usual limits."""
    exercises = list(map(assignment.describe, assignment.exercises))
    own = [file.read_bytes().hex() for file in assignment.own_files.values()]
    limits = {"seconds": 10.0, "megabytes": 1000.0}
    return key_of([_VERSION, assignment.secret, exercises, own, limits])


def _gradebook(output: OutputFolder, exercises: int) -> list[Row]:
    """The rows as sirteach wrote them, or else as the instructor has edited them."""
    files = output.wrote("grades")
    for file in sorted(
        files, key=lambda each: (not output.is_unedited(each), each.suffix == ".csv")
    ):
        with suppress(OSError, ValueError):
            header, *rows = read_table(file).rows
            if header[:3] == ["id", "name", "status"] and header[3 + exercises :][:1] == ["total"]:
                return [row for row in rows if len(row) > 2]
    if files:
        raise ValueError(
            f"{output.folder} has lost its gradebook, which says who has which marks. Put "
            "grades.csv or grades.xlsx back, or grade all the submissions into another --out."
        )
    return []


def _bare_results(row: Row, assignment: Assignment) -> Sequence[Result]:
    """The marks without their explanations, where those are lost."""
    results = []
    for at, each in enumerate(assignment.exercises, 3):
        if not re.fullmatch(r"\d+([.,]\d+)?", row.cell(at)):
            return ()
        score = float(row.cell(at).replace(",", "."))
        results.append(with_score(each, score))
    return results
