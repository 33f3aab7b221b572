"""`sirteach exercises`: list them, show them, check a file of answers, or get the solutions."""

import argparse
import json
from collections.abc import Sequence
from pathlib import Path

from sirteach.cli.output import add_overwrite_flag, check_output
from sirteach.grading import catalogue
from sirteach.grading.authoring import cells, notebooks
from sirteach.grading.check_result import Progress
from sirteach.grading.exercise import Exercise

NOT_ALL_RIGHT = 1
_COLUMNS = ("id", "lesson", "topic", "kind", "level", "points")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("ids", nargs="*", metavar="ID", help="show these in full; leave out for a list")
    add("--lesson", type=int, action="append", metavar="N", help="those of one lesson, 1 to 12")
    add("--file", type=Path, help="those in your own .py file, in place of sirteach's")
    add("--student", metavar="ID", help="use this student's own numbers")
    add = parser.add_mutually_exclusive_group().add_argument
    add("--json", action="store_true", help="print the list as JSON")
    add("--check", type=Path, metavar="FILE", help="check the answers in a notebook or .py file")
    add("--solutions", action="store_true", help="for instructors: show the worked solutions")
    add("--vet", action="store_true", help="for authors: try each on 100 students' numbers")
    add = parser.add_argument
    add("--out", type=Path, metavar="FILE", help="write them as a notebook, solved if --solutions")
    add_overwrite_flag(parser)


def run(args: argparse.Namespace) -> int:
    if args.out and (args.json or args.check or args.vet):
        raise ValueError("--out writes a notebook, so it cannot go with --json, --check or --vet.")
    exercises = _chosen(args)
    if args.check:
        narrowed = args.ids or args.lesson or args.file
        return _check(args.check, args.student, exercises if narrowed else [])
    if args.vet:
        return _vet(exercises)
    if args.out:
        _write_notebook(exercises, args)
    elif args.json:
        rows = [{name: getattr(each, name) for name in (*_COLUMNS, "title")} for each in exercises]
        print(json.dumps({"format_version": 1, "exercises": rows}, indent=2))
    elif args.ids or args.solutions or args.student is not None:
        print("\n\n".join(_in_full(each, args.student, args.solutions) for each in exercises))
    else:
        print(_listing(exercises))
    return 0


def _chosen(args: argparse.Namespace) -> list[Exercise]:
    own = {each.id: each for each in catalogue.load(args.file)} if args.file else {}
    ids = [id for word in args.ids for id in word.replace(",", " ").split()]
    chosen = [own.get(id) or catalogue.find(id) for id in ids]
    chosen += [each for lesson in args.lesson or [] for each in catalogue.for_lesson(lesson)]
    if not own.keys() & set(ids):
        chosen += own.values()
    return list({each.id: own.get(each.id, each) for each in chosen or catalogue.bank()}.values())


def _listing(exercises: Sequence[Exercise]) -> str:
    rows = [list(_COLUMNS)] + [
        [each.id, str(each.lesson or ""), each.topic, each.kind, each.level, f"{each.points:g}"]
        for each in exercises
    ]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
    return "\n".join([*lines, "", "To read one: sirteach exercises ID"])


def _in_full(exercise: Exercise, student: str | None, solved: bool) -> str:
    code = (cells.solution if solved else cells.starter)(exercise, student)
    return f"{cells.statement(exercise, f'## {exercise.id}: ')}\n\n```python\n{code}\n```"


def _write_notebook(exercises: Sequence[Exercise], args: argparse.Namespace) -> None:
    check_output("--out", args.out, args.overwrite, (".ipynb",))
    names = [each.answer_name for each in exercises]
    if twice := next((name for name in names if names.count(name) > 1), None):
        raise ValueError(f"Two exercises call their answer {twice!r}. Rename yours, or drop one.")
    title = "Worked solutions" if args.solutions else "Problem set"
    ask_id = args.student is None
    notebook = notebooks.problem_set(exercises, title, args.student, ask_id, args.solutions)
    notebooks.write({args.out.name: notebooks.as_text(notebook)}, args.out.parent)
    print(f"Wrote {args.out}")


def _check(path: Path, student: str | None, exercises: Sequence[Exercise]) -> int:
    from sirteach.classroom import saved_work

    work = saved_work.read(path, student, exercises)
    if not work.exercises:
        raise ValueError(
            f"{path} answers no exercise. Keep the starter's name for each answer: "
            "`sirteach exercises ID` shows it."
        )
    results = work.check()
    for result in results:
        if not result.passed:
            print(result, end="\n\n")
    print(Progress(results))
    return 0 if all(results) else NOT_ALL_RIGHT


def _vet(exercises: Sequence[Exercise]) -> int:
    from sirteach.grading.authoring import vetting

    status = 0
    for exercise in exercises:
        faults = vetting.faults(exercise)
        print(f"{exercise.id}:{'' if faults else ' no faults'}", *faults, sep="\n  ", flush=True)
        status = NOT_ALL_RIGHT if faults else status
    return status
