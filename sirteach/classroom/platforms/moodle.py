"""Moodle's offline grading worksheet, as the instructor downloaded it and as it goes back."""

import re
import warnings
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from html import escape, unescape
from pathlib import Path

from sirteach.classroom.gradebook.entry import Entry
from sirteach.classroom.gradebook.line import Line
from sirteach.classroom.people import Student, run_together
from sirteach.classroom.platforms.carrying import NUMBER, claim, mark_to_write, number, share_of
from sirteach.classroom.roster import (
    GROUP_TITLES,
    ID_TITLES,
    columns,
    participant_in,
    warn_of_accents,
)
from sirteach.classroom.safe_files import Verbatim, csv_bytes, points, printable
from sirteach.classroom.submissions.sender import Sender
from sirteach.tables.rows import Row, read_table

_FEWEST_COLUMNS = 3
_STATUS_TITLES = ("status", "statut", "estado", "estatus", "stato", "estat", "tila")
_COMMENTS = re.compile(r"[ck]omm?ent|opmerking", re.IGNORECASE)


class Worksheet:
    """Its headers are in the site's language and must go back as they came.

    So we find the columns by their contents: the grade comes just before the maximum, which is the
    same number in every row.
    """

    def __init__(self, path: Path) -> None:
        table = read_table(path)
        found = table.under_header(lambda row: sum(map(bool, row)) >= _FEWEST_COLUMNS)
        self._header, self._rows = found or (table.rows[0], [])
        self._grade = self._grade_column()
        if not any(participant_in(row[0]) for row in self._rows) or not self._grade:
            raise ValueError(
                f"--moodle {path} is not a grading worksheet with grades in points. In the "
                "assignment's submissions, choose Download grading worksheet."
            )
        for row in self._rows:
            if not (participant_in(row[0]) and NUMBER.fullmatch(row.cell(self._grade + 1))):
                raise ValueError(
                    f"{path.name}, line {row.line}: there must be a participant's number first, "
                    "and a maximum grade in points after the grade. Download the worksheet again."
                )
        self._status = columns(self._header, _STATUS_TITLES)[:1]
        if not self._status:
            warnings.warn(
                f"{path.name} has no column headed Status, so late work and drafts are not "
                "flagged. Download it with Moodle set to English.",
                stacklevel=2,
            )
        warn_of_accents(table, (cell for row in self._rows for cell in row))
        self.students = list(map(self._student, self._rows))

    def filled(self, lines: Sequence[Line], out_of: float) -> tuple[bytes, list[str]]:
        """The worksheet with its grades, and sentences on what was left out or left alone."""
        width = len(self._header)
        rows = [[row.cell(at) for at in range(width)] for row in self._rows]
        for row, saved in zip(rows, self._rows, strict=True):
            # Moodle saves any change to a comment, and comments come last.
            row[-1] = Verbatim("".join(saved.as_saved[width - 1 : width]))
        maximum = number(rows[0][self._grade + 1])
        scaled = f"Moodle marks this out of {maximum:g}, so moodle.csv is scaled to that."
        notes = [scaled] * (maximum != out_of)
        places = self._places(lines)
        for line, place in zip(lines, places, strict=True):
            if place is not None:
                self._fill(rows[place], line, notes)
            elif share_of(line) is not None:
                notes.append(f"{line.entry.student} is not in the Moodle worksheet.")
        return csv_bytes([self._header, *rows]), notes

    def check_is_for(self, senders: Iterable[Sender]) -> None:
        """Participants are numbered anew for each assignment, so another's worksheet shows."""
        numbers = defaultdict(set)
        for each in self.students:
            for spelling in each.spellings:
                numbers[spelling].add(each.participant)
        people = {(run_together(s.name), s.number) for s in senders if s.platform == "Moodle"}
        fits = Counter(number in numbers[name] for name, number in people if name in numbers)
        if fits[False] > fits[True]:
            raise ValueError(
                "The worksheet numbers its participants otherwise than the submissions do, so it "
                "is another assignment's. Download the worksheet of this one."
            )

    def _fill(self, row: list[str], line: Line, notes: list[str]) -> None:
        there, maximum = row[self._grade : self._grade + 2]
        mark = mark_to_write(line, "Moodle", there.strip("-"), number(maximum), notes)
        if isinstance(mark, float):  # with the decimal mark that the site uses
            row[self._grade] = points(mark).replace(".", "," if "," in maximum else ".")
        comment, old = " | ".join(line.comments), row[-1]
        has_room = bool(_COMMENTS.search(self._header[-1]))
        if not (comment or line.entry.exported.get("Moodle comment")):
            notes += ["The comments in Moodle were left alone."] * bool(has_room and old)
            return

        def is_there(text: object) -> bool:
            return unescape(old).split() == unescape(str(text)).split()

        if has_room and claim(line.entry, "Moodle comment", bool(old), is_there, comment):
            row[-1] = escape(comment, quote=False)  # Moodle shows it as HTML
        elif comment and not is_there(comment):
            why = "Moodle has one already, which was left alone" if has_room else "it has no room"
            notes.append(f"{line.entry.student}: your comment is not in moodle.csv, since {why}.")

    def _grade_column(self) -> int:
        for column in reversed(range(2, len(self._header))):
            cells = {row.cell(column) for row in self._rows}
            if len(cells) == 1 and NUMBER.fullmatch(cells.pop()):
                return next(iter(columns(self._header, ["grade"])), column - 1)
        return next(iter(columns(self._header, ["grade"])), 0)

    def _student(self, row: Row) -> Student:
        """An email address shows what it is, whatever the language of its header."""
        headed = [row.cell(at) for at in columns(self._header, ID_TITLES) if at]
        emails = [cell for cell in row[1 : self._grade] if "@" in cell]
        ids = list(dict.fromkeys(filter(None, [*headed, *emails]))) or [row[0]]
        groups = [at for at in columns(self._header, GROUP_TITLES) if at < self._grade]
        is_blind = 1 in (*self._status, self._grade) or row.cell(1) == row[0]
        return Student(
            ids[0],
            "" if is_blind else printable(row.cell(1)),
            tuple(ids[1:]),
            group=printable(row.first(groups)),
            participant=participant_in(row[0]),
            standing=printable(row.first(self._status)),
        )

    def _places(self, lines: Sequence[Line]) -> list[int | None]:
        """Each student's row: the one that is theirs by id or name, or else their sender's."""
        rows = {each.participant: at for at, each in enumerate(self.students)}
        taken = {line.entry.student.participant for line in lines}
        free = {number: at for number, at in rows.items() if number not in taken}
        return [
            rows.get(line.entry.student.participant, self._senders_row(line.entry, free))
            for line in lines
        ]

    def _senders_row(self, entry: Entry, free: dict[str, int]) -> int | None:
        sender = entry.sender
        if not sender or sender.platform != "Moodle" or entry.group or sender.number not in free:
            return None
        row = self.students[free[sender.number]]
        # Under another name, the number is a group's and only happens to be a participant's too.
        is_named = run_together(sender.name) in row.spellings
        return free[sender.number] if is_named or (sender.is_anonymous and not row.group) else None
