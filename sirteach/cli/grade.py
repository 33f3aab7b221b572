"""`sirteach grade`: from a folder or zip of submissions to a gradebook."""

import argparse
import sys
from dataclasses import replace
from pathlib import Path

from sirteach import _checks
from sirteach.classroom import batch
from sirteach.classroom.assignment import load
from sirteach.classroom.reports import pages, publishing
from sirteach.classroom.reports.graded_folder import OutputFolder
from sirteach.classroom.reports.platforms import CanvasGradebook, Worksheet
from sirteach.classroom.runner.supervisor import Limits
from sirteach.classroom.submissions.inbox import read_inbox
from sirteach.classroom.submissions.matching import match
from sirteach.cli.assign import add_roster_arguments, roster_from

MAX_WORKERS = 64


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "Example: sirteach grade hw1 submissions.zip --out graded"
    add = parser.add_argument
    add("assignment", type=Path, help="the folder that `sirteach assign` wrote")
    add("submissions", type=Path, help="a folder or zip of notebooks or .py files")
    add("--out", type=Path, default=Path("graded"), metavar="FOLDER", help="default: graded")
    add("--regrade", action="store_true", help="run unchanged submissions again")
    add("--allow-changed", action="store_true", help="accept an exercise edited after assigning")
    add_roster_arguments(parser, "use this class list in place of the assignment's own")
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
        ran, reused = batch.mark_class(assignment, entries, output, limits, workers, args.regrade)
    except KeyboardInterrupt:
        print("\nMarks so far are kept. Run the command again to go on.", end="", file=sys.stderr)
        raise
    written, notes = publishing.publish(assignment, entries, strays, output, canvas, moodle)

    print(f"{assignment.title}, {pages.tally(entries)}")
    if reused:
        print(f"Ran {ran}; {reused} had not changed since the last run.")
    if notes:
        print("\nTo look at:", *(f"- {note}" for note in notes), sep="\n")
    print("", *(f"{what + ':':<18}{path}" for what, path in written.items()), sep="\n")
