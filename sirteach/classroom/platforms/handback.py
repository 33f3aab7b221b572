"""Zips of feedback, named as Canvas's re-upload and Moodle's import of feedback files expect."""

import json
import re
from collections.abc import Sequence
from dataclasses import replace

from sirteach.classroom.gradebook.line import Line
from sirteach.classroom.people import Student, run_together
from sirteach.classroom.reports import pages
from sirteach.classroom.safe_files import zip_bytes
from sirteach.classroom.submissions.sender import Sender


def zips(lines: Sequence[Line]) -> tuple[dict[str, bytes], list[str]]:
    """A zip for each platform that work came from, and a sentence on those whom none reaches."""
    sent: dict[tuple[str, str], tuple[Sender, list[Line]]] = {}
    left_out = []
    for line in lines:
        if sender := _address(line):
            sent.setdefault(sender.key, (sender, []))[1].append(line)
        elif line.entry.file:
            left_out.append(str(line.entry.student))
    files: dict[str, dict[str, bytes]] = {}
    for sender, readers in sent.values():
        name, page = _file_for(sender, _shared_by(readers))
        files.setdefault(f"{sender.platform.lower()}_feedback.zip", {})[name] = page
    note = f"The zip of feedback has nothing for {'; '.join(left_out)}. Send their pages yourself."
    notes = [note] if files and left_out else []
    return {name: zip_bytes(each) for name, each in files.items()}, notes


def _address(line: Line) -> Sender | None:
    """The submission on a platform under which this student will find their feedback."""
    student, sender, group = line.entry.student, line.entry.sender, line.entry.group
    # Canvas needs a file to answer, and Moodle's default group has no number.
    if not sender or not sender.number or sender.part.endswith(("_link.html", "_text.html")):
        return None
    is_a_groups = run_together(sender.name) == run_together(group)
    if not group or is_a_groups or run_together(sender.name) in student.spellings:
        return sender
    # The platform knows of no group, and a partner handed in. Only Moodle needs no submission.
    if sender.platform == "Moodle" and student.participant:
        return Sender("Moodle", student.name, student.participant)
    return None


def _shared_by(readers: Sequence[Line]) -> Line:
    """A group reads one page, which must not show what was given to only some of its members."""
    first = readers[0].entry
    if len(readers) == 1:
        return readers[0]
    common = {
        what: override
        for what, override in first.overrides.items()
        if all(each.entry.overrides.get(what) == override for each in readers)
    }
    entry = replace(first, student=Student("", first.group), overrides=common)
    return Line(readers[0].assignment, entry)


def _file_for(sender: Sender, line: Line) -> tuple[str, bytes]:
    if sender.platform == "Moodle":
        name = re.sub(r"[_/\\]", " ", sender.name)
        return f"{name}_{sender.number}_assignsubmission_file_/feedback.html", pages.feedback(line)
    if not sender.part.lower().endswith(".ipynb"):
        return f"{sender.part.removesuffix(sender.file)}feedback.html", pages.feedback(line)
    # Canvas gives a re-uploaded file the name of the one that it answers. So it must be a notebook.
    cell = {"cell_type": "markdown", "metadata": {}, "source": pages.feedback_as_one_line(line)}
    notebook = {"cells": [cell], "metadata": {}, "nbformat": 4, "nbformat_minor": 4}
    return sender.part, json.dumps(notebook, ensure_ascii=False).encode(errors="replace")
