"""An assignment in the form that each grading tool takes."""

from collections.abc import Callable
from dataclasses import dataclass

from sirteach.classroom.assignment import Assignment
from sirteach.classroom.exports import gradescope, nbgrader, otter
from sirteach.classroom.handout import student_files


@dataclass(frozen=True)
class Tool:
    """The files that a tool needs, by path, and what the instructor does with them next."""

    files: Callable[[Assignment], dict[str, bytes]]
    next_step: str
    one_for_all: bool = False


TOOLS = {
    "sirteach": Tool(student_files, "To grade: sirteach grade {folder} submissions.zip"),
    "nbgrader": Tool(
        nbgrader.files, "Next, in {folder}: nbgrader generate_assignment {name}", one_for_all=True
    ),
    "otter": Tool(
        otter.files, "Next, in {folder}: otter assign {name}.ipynb dist", one_for_all=True
    ),
    "gradescope": Tool(
        gradescope.files, "Next: upload autograder.zip, in {folder}, to Gradescope."
    ),
}
