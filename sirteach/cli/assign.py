"""`sirteach assign`: write the students' notebooks, the key and the manifest."""

import argparse
import warnings
from pathlib import Path

from sirteach.classroom import exports, handout
from sirteach.classroom.assignment import MANIFEST, Assignment, check_assignable
from sirteach.classroom.roster import Student, read_roster
from sirteach.classroom.safe_files import printable
from sirteach.grading import catalogue


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "Example: sirteach assign --lesson 3 --roster roster.csv --out hw1"
    what = parser.add_argument_group("what to assign (these can be combined)")
    for flag, metavar, meaning in [
        ("--exercises", "ID,ID", "exercises by id, as `sirteach exercises` lists them"),
        ("--lesson", "N,N", "all the exercises of these lessons"),
        ("--file", "FILE.py", "your own exercises: all, unless --exercises picks some"),
    ]:
        what.add_argument(flag, metavar=metavar, help=meaning, nargs="+", action="extend")
    add_roster_arguments(parser, "the class list; without it, all students share one notebook")
    parser.add_argument("--out", type=Path, required=True, metavar="FOLDER", help="a new folder")
    parser.add_argument("--title", help="the heading of the notebooks (default: the folder's name)")
    tool = "the tool that will grade it (default: sirteach)"
    parser.add_argument("--format", choices=list(exports.TOOLS), default="sirteach", help=tool)


def add_roster_arguments(parser: argparse.ArgumentParser, meaning: str) -> None:
    group = parser.add_argument_group("the roster: CSV or xlsx, with id and name columns")
    group.add_argument("--roster", type=Path, metavar="FILE", help=meaning)
    group.add_argument("--id-column", metavar="HEADING", help="the column with the ids")
    group.add_argument("--name-column", metavar="HEADING", help="the column with the names")


def roster_from(args: argparse.Namespace) -> list[Student]:
    if args.roster is None and (args.id_column or args.name_column):
        raise ValueError("--id-column and --name-column describe a roster. Add --roster.")
    return read_roster(args.roster, args.id_column, args.name_column) if args.roster else []


def run(args: argparse.Namespace) -> None:
    words = _items(args.exercises)
    files = [*(args.file or []), *(word for word in words if word.endswith(".py"))]
    paths = [Path(file).expanduser() for file in files]
    if len({path.name.casefold() for path in paths}) < len(paths):
        raise ValueError("Two exercise files have the same name. Rename one.")
    ids = [word for word in words if word not in files]
    lessons = [_lesson(word) for word in _items(args.lesson)]
    exercises, own_files = catalogue.choose(ids, lessons, paths)
    check_assignable(exercises)
    tool, students, folder = exports.TOOLS[args.format], roster_from(args), args.out.expanduser()
    if students and tool.one_for_all:
        warnings.warn(
            f"{args.format} gives everyone the same notebook, so students will type their ids.",
            stacklevel=1,
        )
    asked = Assignment(
        title=printable(args.title or folder.resolve().name),
        exercises=exercises,
        students=students,
        own_files=own_files,
        one_for_all=tool.one_for_all or not students,
        tool=args.format,
    )
    assignment = handout.continued(asked, folder)
    new = handout.write(assignment, folder, tool.files(assignment))

    names = ", ".join(exercise.id for exercise in exercises)
    print(f"{assignment.title}: {names}; out of {assignment.points:g}.")
    if MANIFEST not in new:
        print(f"{folder} held this assignment already. Only what it lacked has been added.")
    if not tool.one_for_all:
        count = sum(path.startswith(f"{handout.STUDENTS}/") for path in new)
        print(f"Wrote {count} notebook{'s' * (count != 1)} in {folder / handout.STUDENTS}.")
        if students:
            print(f"The roster has {len(students)}, starting with {students[0]}.")
    print(f"Keep the rest of {folder} from students: it has the key, and grading needs it.")
    print(tool.next_step.format(folder=folder, name=handout.notebook_stem(assignment)))


def _items(words: list[str] | None) -> list[str]:
    return [item.strip() for word in words or [] for item in word.split(",") if item.strip()]


def _lesson(word: str) -> int:
    if not word.isdecimal():
        raise ValueError(f"--lesson takes numbers, such as 3 or 3,5, but got {word!r}.")
    return int(word)
