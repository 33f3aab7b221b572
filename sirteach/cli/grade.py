"""`sirteach grade`: from a folder or zip of submissions to a gradebook."""

import argparse
import sys
from dataclasses import replace
from pathlib import Path

from sirteach import _checks
from sirteach.classroom import batch
from sirteach.classroom.assignment import load
from sirteach.classroom.reports import pages, publishing
from sirteach.classroom.reports.canvas import CanvasGradebook
from sirteach.classroom.reports.graded_folder import OutputFolder
from sirteach.classroom.reports.moodle import Worksheet
from sirteach.classroom.runner.supervisor import Limits
from sirteach.classroom.submissions.inbox import read_inbox
from sirteach.classroom.submissions.matching import match
from sirteach.cli.assign import add_roster_arguments, roster_from

MAX_WORKERS = 64


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "Example: sirteach grade hw1 submissions.zip --out graded"
    parser.add_argument("assignment", type=Path, help="the folder that `sirteach assign` wrote")
    parser.add_argument("submissions", type=Path, help="a folder or zip of notebooks or .py files")
    parser.add_argument(
        "--out", type=Path, default=Path("graded"), metavar="FOLDER", help="default: graded"
    )
    parser.add_argument("--regrade", action="store_true", help="run unchanged submissions again")
    parser.add_argument(
        "--allow-changed", action="store_true", help="grade by an exercise that you have mended"
    )
    add_roster_arguments(parser, "use this class list, and not the one that was assigned to")
    platforms = parser.add_argument_group("Canvas and Moodle")
    platforms.add_argument("--canvas", type=Path, metavar="FILE", help="an exported gradebook")
    platforms.add_argument(
        "--canvas-column", metavar="TITLE", help="the assignment's name in Canvas, if it differs"
    )
    platforms.add_argument("--moodle", type=Path, metavar="FILE", help="the grading worksheet")
    limits = parser.add_argument_group("limits")
    limits.add_argument(
        "--timeout",
        type=float,
        default=Limits.seconds,
        metavar="SECONDS",
        help="processor time for one statement or one call of an answer (default: %(default)s)",
    )
    limits.add_argument(
        "--memory",
        type=float,
        default=Limits.megabytes,
        metavar="MB",
        help="for one submission (default: %(default)s)",
    )
    limits.add_argument(
        "--workers", type=int, metavar="N", help="submissions at a time (default: one a core)"
    )


def run(args: argparse.Namespace) -> int:
    limits = Limits(args.timeout, args.memory)
    workers = batch.default_workers(limits) if args.workers is None else args.workers
    workers = _checks.whole("--workers", workers, low=1, high=MAX_WORKERS)
    assignment = load(args.assignment, args.allow_changed)
    assignment = replace(assignment, students=roster_from(args) or assignment.students)
    canvas = CanvasGradebook(args.canvas_column or assignment.title, args.canvas)
    moodle = Worksheet(args.moodle) if args.moodle else None
    if args.out.resolve() == args.submissions.resolve():
        raise ValueError(f"--out {args.out} is where the submissions are. Name another folder.")
    output = OutputFolder(args.out, assignment.secret)

    ours = [args.assignment, args.out, args.roster, args.canvas, args.moodle]
    uploads = read_inbox(args.submissions, leave_out=[path for path in ours if path])
    directory = {**canvas.directory, **(moodle.directory if moodle else {})}
    entries, strays = match(uploads, assignment.students, directory, assignment.one_for_all)
    try:
        marked = batch.mark_class(assignment, entries, output, limits, workers, args.regrade)
    except KeyboardInterrupt:
        print("\nWhat is graded is kept. Run the command again to go on.", end="", file=sys.stderr)
        raise
    written, notes = publishing.publish(assignment, marked.lines, strays, output, canvas, moodle)

    print(f"{assignment.title}, {pages.tally(marked.lines)}")
    if marked.recalled:
        print(f"Ran {marked.run}; {marked.recalled} had not changed since the last run.")
    if notes:
        print("\nTo look at:", *(f"- {note}" for note in notes), sep="\n")
    print("", *(f"{what + ':':<18}{path}" for what, path in written.items()), sep="\n")
    return 0
