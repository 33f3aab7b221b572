"""`sirteach grade`: from a folder or zip of submissions to a gradebook."""

import argparse
import sys
from contextlib import suppress
from functools import partial
from pathlib import Path

from sirteach import _checks
from sirteach.classroom import grading_run
from sirteach.classroom.assignment import Assignment, load
from sirteach.classroom.batch import Batch, default_workers
from sirteach.classroom.gradebook.overrides import read_overrides
from sirteach.classroom.people import Student
from sirteach.classroom.platforms.canvas import CanvasGradebook
from sirteach.classroom.platforms.moodle import Worksheet
from sirteach.classroom.reports.graded_folder import OutputFolder
from sirteach.classroom.roster import read_roster
from sirteach.classroom.runner.job import Limits
from sirteach.classroom.submissions.inbox import Upload, read_inbox
from sirteach.cli.assign import add_roster_arguments, roster_from

MAX_WORKERS = 64


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "Example: sirteach grade hw1 submissions.zip --out graded"
    add = parser.add_argument
    add("assignment", type=Path, help="the folder that `sirteach assign` wrote")
    files = "a folder or zip of notebooks or .py files; leave it out to work on the marks so far"
    add("submissions", type=Path, help=files).required = False  # nargs="?" cannot follow a flag
    add("--out", type=Path, default=Path("graded"), metavar="FOLDER", help="default: graded")
    add("--regrade", action="store_true", help="run unchanged submissions again")
    add("--allow-changed", action="store_true", help="accept an exercise edited after assigning")
    by_hand = "marks given by hand: a CSV or xlsx with id, exercise, mark and comment"
    add("--overrides", type=Path, action="append", default=[], metavar="FILE", help=by_hand)
    more = add_roster_arguments(parser, "use this class list in place of the assignment's own")
    more("--groups", type=Path, metavar="FILE", help="for group work, a class list with the groups")
    add = parser.add_argument_group("Canvas and Moodle").add_argument
    add("--canvas", type=Path, metavar="FILE", help="a gradebook exported from Canvas")
    add("--canvas-column", metavar="TITLE", help="the assignment's name in Canvas, if it differs")
    add("--moodle", type=Path, metavar="FILE", help="the grading worksheet from Moodle")
    add = parser.add_argument_group("limits").add_argument
    seconds = "processor time for one statement or one call of an answer (default: %(default)s)"
    add("--timeout", type=float, default=Limits.seconds, metavar="SECONDS", help=seconds)
    megabytes = "memory for one submission (default: %(default)s)"
    add("--memory", type=float, default=Limits.megabytes, metavar="MB", help=megabytes)
    add("--workers", type=int, metavar="N", help="how many to run at once (default: one per core)")


def run(args: argparse.Namespace) -> None:
    seconds = _checks.positive("--timeout", args.timeout)
    limits = Limits(seconds, _checks.number("--memory", args.memory, low=300))
    workers = default_workers(limits) if args.workers is None else args.workers
    workers = _checks.whole("--workers", workers, low=1, high=MAX_WORKERS)
    assignment = load(args.assignment, args.allow_changed)
    canvas, moodle = _canvas(args, assignment), Worksheet(args.moodle) if args.moodle else None
    lists = {**_lists(args), "Canvas": canvas.students, "Moodle": moodle.students if moodle else []}
    lists = {name: students for name, students in lists.items() if students}
    overrides = [each for file in args.overrides for each in read_overrides(file, assignment)]
    output = OutputFolder(args.out, assignment.secret)
    given = grading_run.Given(_uploads(args, output), lists, canvas, moodle, overrides)
    batch = Batch(assignment, output.memory, limits, workers, args.regrade)
    try:
        grading_run.grade(assignment, given, batch, output, partial(_tell, assignment, batch))
    except KeyboardInterrupt:
        print("\nMarks so far are kept. Run the command again to go on.", end="", file=sys.stderr)
        raise


def _tell(assignment: Assignment, batch: Batch, outcome: grading_run.Outcome) -> None:
    print(f"{assignment.title}, {outcome.tally}")
    if batch.reused:
        print(f"Ran {batch.ran}; {batch.reused} had not changed since the last run.")
    sections = {"Marks that changed": outcome.changes, "To look at": outcome.notes}
    for heading, sentences in sections.items():
        if sentences:
            print(f"\n{heading}:", *(f"- {each}" for each in sentences), sep="\n")
    files = (f"{what + ':':<21}{path}" for what, path in outcome.written.items())
    print("", *files, sep="\n", flush=True)


def _uploads(args: argparse.Namespace, output: OutputFolder) -> list[Upload]:
    if args.submissions is None:
        if args.regrade or args.groups or args.group_column or not output.wrote("grades"):
            raise ValueError(
                f"Name the submissions after {args.assignment}. They can be left out only to work "
                f"on marks that --out {args.out} holds already, without --regrade or new groups."
            )
        return []
    if args.out.resolve() == args.submissions.resolve():
        raise ValueError(f"--out {args.out} is where the submissions are. Name another folder.")
    ours = [args.assignment, args.out, args.roster, args.groups, args.canvas, args.moodle]
    return read_inbox(args.submissions, [path for path in (*ours, *args.overrides) if path])


def _lists(args: argparse.Namespace) -> dict[str, list[Student]]:
    """The roster, and the groups if this is group work."""
    lists = {"roster": roster_from(args, None if args.groups else args.group_column)}
    if args.groups:
        lists["groups"] = read_roster(args.groups, None, None, args.group_column)
        if not any(each.group for each in lists["groups"]):
            raise ValueError(
                f"--groups {args.groups} puts nobody in a group. Head a column group, or name "
                "yours with --group-column."
            )
    elif args.group_column:
        lists["groups"] = lists["roster"]
    return lists


def _canvas(args: argparse.Namespace, assignment: Assignment) -> CanvasGradebook:
    title = args.canvas_column or assignment.title
    if args.roster and not args.canvas:
        with suppress(ValueError):  # a roster that is Canvas's gradebook shows the marks there too
            return CanvasGradebook(title, args.roster)
    return CanvasGradebook(title, args.canvas)
