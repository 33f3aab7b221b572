"""The class list, as a spreadsheet, Canvas or Moodle saves it."""

import re
import unicodedata
import warnings
from collections.abc import Iterable, Sequence
from pathlib import Path

from sirteach import _checks
from sirteach.classroom.people import Student, run_together
from sirteach.classroom.safe_files import printable
from sirteach.tables.rows import Row, Table, read_tables, simplify

MAX_STUDENTS = 5_000

_CANVAS_IDS = ("canvas user id", "canvas id")
# Best first. Canvas names its downloads by "ID", so that comes before its other ids.
ID_TITLES = (
    "id", "student id", "id number", "student number", "student no", "sid", "user id",
    "matrikelnummer", "studentnummer", "id nummer", "numero d identification", "numero de id",
    "sis user id", "sis login id", "username", "login", "login id", "netid",
    "email address", "email", "e mail", "e mail adresse", "adresse de courriel",
    "direccion de correo", "e mailadres", "indirizzo email", "endereco de email", "identifier",
    *_CANVAS_IDS,
)  # fmt: skip
_NAMES = (
    "name", "full name", "student name", "student", "vollstandiger name", "nom complet",
    "nombre completo", "naam", "volledige naam", "nome completo",
)  # fmt: skip
_FIRST_NAMES = (
    "first name", "given name", "forename", "first", "vorname", "prenom", "nombre", "voornaam",
    "nome",
)  # fmt: skip
_LAST_NAMES = (
    "last name", "surname", "family name", "last", "nachname", "nom de famille", "nom",
    "apellido s", "apellidos", "achternaam", "cognome", "sobrenome",
)  # fmt: skip
GROUP_TITLES = (
    "team", "team name", "group name", "group", "groups", "gruppe", "gruppen", "groupe", "groupes",
    "grupo", "grupos", "groep", "groepen", "gruppo", "gruppi",
)  # fmt: skip
_NO_GROUP = {
    "", "na", "nan", "null", "none", "no", "nogroup", "nogroups", "noteam", "tba", "tbd",
    "unassigned", "alone", "solo", "individual",
}  # fmt: skip
_PARTICIPANT = re.compile(r"\D+(\d+)")
_ROUNDED_BY_EXCEL = re.compile(r"\d[.,]\d+E\+\d+")


def read_roster(
    path: str | Path,
    id_column: str | None = None,
    name_columns: Sequence[str] | None = (),
    group_column: str | None = None,
) -> list[Student]:
    """The students in a CSV, TSV or xlsx file, in its order. Ids stay text.

    With None for `name_columns`, the list is one that need not have names.
    """
    table, header, rows = _find_header(read_tables(path), id_column)
    rows = [row for row in rows if row != header and not _is_filler(row)]
    if not rows:
        raise ValueError(f"{table.name} has no students under its header. Add a row for each.")
    if len(rows) > MAX_STUDENTS:
        raise ValueError(f"{table.name} has over {MAX_STUDENTS:,} students. Split the class.")
    # Moodle writes "ID number" even where a site leaves it empty, so skip empty columns.
    titled = columns(header, ID_TITLES)
    ids = [at for at in titled if any(row.cell(at) for row in rows)] or titled
    if id_column:
        ids.insert(0, _named(header, id_column, "--id-column"))
    chosen = [_named(header, title, "--name-column") for title in name_columns or ()]
    names = chosen or _names(header)
    groups = columns(header, GROUP_TITLES)
    if group_column:
        groups = [_named(header, group_column, "--group-column")]
    canvas = columns(header, ["id"] if is_canvas_header(header) else _CANVAS_IDS)
    students, spelled = [], dict[str, str]()
    for row in rows:
        id, *aliases = _ids_in(table, header, row, ids)
        students.append(
            Student(
                id=id,
                name=printable(" ".join(" ".join(map(row.cell, names)).split())),
                aliases=tuple(aliases),
                canvas_id=as_id(row.first(canvas)),
                section=row.first(columns(header, ["section"])),
                group=_group(row.first(groups), spelled),
                participant=participant_in(row.first(columns(header, ["identifier"]))),
            )
        )
    nameless = [row for row, each in zip(rows, students, strict=True) if not each.name]
    if nameless and name_columns is not None:
        warnings.warn(
            f"{table.name} has no name on {len(nameless)} of {len(rows)} rows, the first being "
            f"line {nameless[0].line}: {_checks.brief(list(nameless[0]))}. Each counts as a "
            "student. If the names are in another column, pick it with --name-column.",
            stacklevel=2,
        )
    warn_of_accents(table, map(str, students))
    return _without_repeats(table, rows, students)


def warn_of_accents(table: Table, texts: Iterable[str]) -> None:
    """Say so if the encoding had to be guessed, and any of these texts depends on the guess."""
    if table.guessed_encoding and (accented := next((t for t in texts if not t.isascii()), "")):
        warnings.warn(
            f"{table.name} is not Unicode and was read as {table.guessed_encoding}. If "
            f"{printable(accented)[:60]} looks wrong, save the file as CSV UTF-8.",
            stacklevel=2,
        )


def columns(header: Sequence[str], titles: Sequence[str]) -> list[int]:
    """Find those titles in the header, in the order given, ignoring capitals and spaces."""
    found = [run_together(cell) for cell in header]
    return [found.index(title) for title in map(run_together, titles) if title in found]


def is_canvas_header(row: Sequence[str]) -> bool:
    """Whether this is the header of a gradebook exported from Canvas."""
    has_names = bool(columns(row, ["student", "last name"]))
    return has_names and columns(row, ["id"]) in ([1], [2]) and bool(columns(row, ["section"]))


def participant_in(cell: str) -> str:
    """The number in Moodle's "Participant 11", in any language, or ""."""
    found = _PARTICIPANT.fullmatch(cell)
    return found[1] if found else ""


def _group(cell: str, spelled: dict[str, str]) -> str:
    """The group, as it was first `spelled`: "Team A" and "team  a" are one."""
    key = "".join(unicodedata.normalize("NFKC", cell).casefold().split()).rstrip(".")
    return "" if run_together(cell) in _NO_GROUP else spelled.setdefault(key, printable(cell))


def as_id(cell: str) -> str:
    """A program that took the ids for numbers writes 101 as 101.0."""
    return printable(re.sub(r"^(\d+)\.0$", r"\1", cell))


def _is_filler(row: Row) -> bool:
    """Whether this is a ruled line, or a row of a Canvas gradebook that is no student."""
    words = set(map(simplify, row)) - {""}
    if all(word.startswith(("manual posting", "muted")) for word in words):
        return True
    is_test_student = row[0] == "Student, Test" and any(len(cell) == 40 for cell in row)
    return is_test_student or simplify(row[0]) == "points possible"


def _find_header(tables: list[Table], id_column: str | None) -> tuple[Table, Row, list[Row]]:
    titles = [id_column] if id_column else ID_TITLES
    for table in tables:
        if found := table.under_header(lambda row: bool(columns(row, titles))):
            return table, *found
    first = max(tables[0].rows[:5], key=len)
    raise ValueError(
        f"{tables[0].name} has no column headed {id_column or 'id'!r}; it starts with "
        f"{_checks.brief(list(first))}. Head the columns id and name, or name yours with "
        "--id-column and --name-column."
    )


def _named(header: Row, title: str, flag: str) -> int:
    found = columns(header, [title])
    return found[0] if found else header.index(_checks.choice(flag, title, header))


def _names(header: Row) -> list[int]:
    first, last = columns(header, _FIRST_NAMES)[:1], columns(header, _LAST_NAMES)[:1]
    whole = columns(header, _NAMES)[:1]
    if first and last:
        return first + last
    return first + columns(header, ["name"]) if first else whole + last


def _ids_in(table: Table, header: Row, row: Row, places: Sequence[int]) -> list[str]:
    """The row's id, and then its others."""
    where, title = f"{table.name}, line {row.line}", header[places[0]]
    ids = list(dict.fromkeys(as_id(row.cell(at)) for at in places if row.cell(at)))
    if not ids:
        raise ValueError(
            f"{where}: {_checks.brief(list(row))} has nothing under {title!r}. "
            "Fill it in, delete the row, or pick another column with --id-column."
        )
    if _ROUNDED_BY_EXCEL.fullmatch(ids[0]):
        raise ValueError(
            f"{where}: the id {ids[0]} has lost digits in a spreadsheet. "
            "Export the roster again, or format the column as text."
        )
    if table.sheet is None and any(row[len(header) :]):
        raise ValueError(
            f"{where}: {_checks.brief(list(row))} has more cells than the header. "
            'Put quotes around a name that holds a comma: "Ross, Ronald".'
        )
    if not row.cell(places[0]):
        warnings.warn(
            f"{where}: {_checks.brief(list(row))} has nothing under {title!r}, so its id is "
            f"{ids[0]}. If this is a teacher, delete the row.",
            stacklevel=2,
        )
    return ids


def _without_repeats(table: Table, rows: list[Row], students: list[Student]) -> list[Student]:
    """Someone in two sections is listed twice, which is harmless. A shared id is not."""
    seen: dict[str, Student] = {}
    for row, student in zip(rows, students, strict=True):
        first = seen.setdefault(student.id.casefold(), student)
        if first.name != student.name:
            raise ValueError(
                f"{table.name}, line {row.line}: {student} has the same id as {first}. "
                "Give each student their own, or pick another column with --id-column."
            )
    return list(seen.values())
