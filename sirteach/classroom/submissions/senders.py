"""Who a file came from: as Canvas and Moodle name their downloads, and as the file itself says."""

import ast
import re
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

from sirteach.classroom.safe_files import printable
from sirteach.grading.checking import STUDENT_VARIABLE
from sirteach.grading.plain import short

_CANVAS = re.compile(r"(?P<name>[^_]*)(?P<late>_(?:LATE|late))?_(?P<number>\d+)_\d+_.+")
_MOODLE = re.compile(r"(?P<name>.*)_(?P<number>\d+)_assignsubmission_.+")
_TEXT = r"""("(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*')"""
_ID_SET = re.compile(rf"^{STUDENT_VARIABLE}[ \t]*=[ \t]*(?:{_TEXT}|([\w@.-]+)[ \t]*(?:#|$))", re.M)
_ID_CHECKED = re.compile(rf"^st\.check\(.*\bstudent={_TEXT}", re.M)


@dataclass(frozen=True)
class Sender:
    """`number` is Canvas's user id, or Moodle's participant number, which is no user id."""

    platform: str
    name: str
    number: str
    late: bool = False


def sender_of(path: str) -> Sender | None:
    """The sender that the outermost such name in the path gives, if there is one."""
    for part in path.split("/"):
        if found := _MOODLE.fullmatch(part):
            return Sender("Moodle", found["name"], found["number"])
        if found := _CANVAS.fullmatch(part):
            return Sender("Canvas", found["name"], found["number"], bool(found["late"]))
    return None


def id_inside(cells: Sequence[str]) -> str:
    """The student id written in a file, or "". It is read from the text, without running it."""
    code = "\n".join(cells)
    typed = [_unquoted(quoted) or bare for quoted, bare in _ID_SET.findall(code)]
    checked = Counter(map(_unquoted, _ID_CHECKED.findall(code)))
    candidates = [*reversed(typed), *(id for id, _ in checked.most_common(1))]
    return short(next(filter(None, (printable(each).strip() for each in candidates)), ""))


def _unquoted(literal: str) -> str:
    if "\\" in literal:
        with suppress(SyntaxError, ValueError, Warning):
            return str(ast.literal_eval(literal))
    return literal[1:-1]
