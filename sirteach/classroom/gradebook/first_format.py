"""Take over a graded folder of format 1, which kept no record of the class.

Its gradebook says who has which marks. The words of their feedback are among the remembered marks,
and each student's page shows which of those are theirs.
"""

import re
from collections.abc import Sequence
from contextlib import suppress

from sirteach.classroom.assignment import Assignment
from sirteach.classroom.gradebook.entry import Entry, Mark
from sirteach.classroom.gradebook.line import with_score
from sirteach.classroom.marks import Marks, recall
from sirteach.classroom.people import Student
from sirteach.classroom.reports.graded_folder import OutputFolder, page_paths
from sirteach.classroom.safe_files import uncelled
from sirteach.grading.check_result import Result
from sirteach.tables.rows import Row, read_table

_EARLIER = "a file of an earlier run"


def entries_in(output: OutputFolder, assignment: Assignment) -> list[Entry]:
    """The entries that an earlier run left. A folder that is new has none."""
    rows = _gradebook(output, len(assignment.exercises))
    remembered = list(filter(None, map(recall, sorted(output.memory.glob("*.json")))))
    as_html = [(each, [result._repr_html_() for result in each.results]) for each in remembered]
    known = {each.id: each for each in assignment.students}
    students = [known.get(id := uncelled(row[0])) or Student(id, uncelled(row[1])) for row in rows]
    entries = []
    for row, student, path in zip(rows, students, page_paths(students), strict=True):
        status, _, flags = row.cell(2).removesuffix(")").partition(" (")
        if status == "missing":
            entries.append(Entry(student))
            continue
        page = output.folder / path
        text = page.read_text(encoding="utf-8", errors="replace") if page.is_file() else ""
        theirs = [marks for marks, html in as_html if html and all(each in text for each in html)]
        theirs.sort(key=lambda marks: ("left out" in text) != bool(marks.incidents))
        marks = theirs[0] if theirs else Marks(_bare_results(row, assignment), status=status)
        share: list[Mark] = [] if marks.total is None else [marks.total / assignment.points]
        exported = {name: share for name in ("Canvas", "Moodle") if output.wrote(name.lower())}
        labels = dict.fromkeys(filter(None, flags.split("; ")), "")
        entries.append(Entry(student, marks, labels, _EARLIER, exported=dict(exported)))
    return entries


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
