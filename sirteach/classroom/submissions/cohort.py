"""The class, with all that the roster, the manifest and the platforms say of each student."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace

from sirteach.classroom.people import Student, doubts_on, link, only, run_together
from sirteach.classroom.safe_files import file_name
from sirteach.grading.exercise import id_label

# The class lists that `grade` has been given: "roster", "groups", "Canvas" and "Moodle".
Lists = Mapping[str, Sequence[Student]]

SAME_PERSON = "same person?"
_SOURCES = {"groups": "--groups", "Canvas": "Canvas's gradebook", "Moodle": "Moodle's worksheet"}


class Cohort:
    """The students, by every id and name. `assigned` are those for whom notebooks were made."""

    is_self_declared = False  # whether there is no roster, and so no id but what each one typed

    def __init__(
        self, roster: Sequence[Student], assigned: Sequence[Student], lists: Lists
    ) -> None:
        self.lists = lists
        self.works_in_groups = "groups" in lists
        students, flags = list(roster), [dict[str, str]() for _ in roster]
        made_for = link(students, assigned)
        doubts = doubts_on(students, assigned, made_for)
        for at, other in made_for.items():
            if at in doubts:
                doubt = (
                    f"They may be {assigned[other]}, who was given a notebook, but {doubts[at]}."
                )
                flags[at][SAME_PERSON] = doubt
            else:
                students[at] = _with(students[at], assigned[other])
        for source in _SOURCES:
            if source in lists:
                _join(students, flags, source, lists)
        self.students = students
        self.flags = dict(zip(students, flags, strict=True))
        self._notebook_ids = {students[at]: assigned[other].id for at, other in made_for.items()}
        self._assigned = {each.id.casefold(): each for each in assigned}
        self._assigned |= {id.casefold(): each for each, id in self._notebook_ids.items()}
        self._ids: dict[str, set[Student]] = defaultdict(set)
        self._aliases: dict[str, set[Student]] = defaultdict(set)
        self._names: dict[str, set[Student]] = defaultdict(set)
        self._groups: dict[str, dict[str, list[Student]]] = defaultdict(dict)
        for student in students:
            self._ids[student.id.casefold()].add(student)
            for alias in (*student.aliases, file_name(student.id)):
                self._aliases[alias.casefold()].add(student)
            for spelling in student.spellings:
                self._names[spelling].add(student)
            # Moodle's list of participants has all of someone's groups in one cell.
            for group in {student.group, *student.group.split(", ")} - {""}:
                self._groups[run_together(group)].setdefault(group, []).append(student)

    def __contains__(self, student: object) -> bool:
        return student in self.flags

    def with_id(self, text: str) -> Student | None:
        key = id_label(text)
        return only(self._ids.get(key) or self._aliases.get(key, ()))

    def with_name(self, name: str) -> set[Student]:
        return self._names.get(run_together(name), set())

    def groups_named(self, name: str) -> dict[str, list[Student]]:
        """The groups whose name a platform would write so, with their members."""
        return self._groups.get(run_together(name), {}) if run_together(name) else {}

    def team_of(self, student: Student) -> list[Student]:
        """All who share this student's mark."""
        if not (self.works_in_groups and student.group):
            return [student]
        return [each for each in self.students if each.group == student.group]

    def made_for(self, id_inside: str) -> Student | None:
        """Whose notebook has this id in it. They may have left the class since."""
        return self._assigned.get(id_label(id_inside)) or self.with_id(id_inside)

    def notebook_id(self, student: Student) -> str:
        """The id in the notebook that was made for them."""
        return self._notebook_ids.get(student, student.id)


def _join(students: list[Student], flags: list[dict[str, str]], source: str, lists: Lists) -> None:
    """Add what another list says of each student, and flag those who may be someone else on it."""
    listed = lists[source]
    pairs = link(students, listed)
    doubts = doubts_on(students, listed, pairs)
    for at, student in enumerate(students):
        row = listed[pairs[at]] if at in pairs else Student("")
        if doubt := doubts.get(at):
            flags[at][SAME_PERSON] = (
                f"They may be {row} in {_SOURCES[source]}, but {doubt}. Correct the roster. Until "
                "then, their mark is exported only if their work came through the platform."
            )
        student = _with(student, row)
        if source == "Moodle":  # a roster's numbers may be those of another assignment
            student = replace(student, participant=row.participant, standing=row.standing)
            names = {run_together(each.group) for each in (student, row)} - {""}
            if "groups" in lists and len(names) > 1:
                doubt = f"Your list has them in {student.group}, and Moodle in {row.group}."
                flags[at]["group changed"] = f"{doubt} Moodle's group counts."
        if source == "groups" or (source == "Moodle" and row.group):
            student = replace(student, group=row.group)
        students[at] = student


def _with(student: Student, row: Student) -> Student:
    new_ids = sorted(row.institution_ids - student.institution_ids)
    new_names = {row.name, *row.other_names} - {"", student.name, *student.other_names}
    return replace(
        student,
        aliases=(*student.aliases, *new_ids),
        other_names=(*student.other_names, *sorted(new_names)),
        canvas_id=student.canvas_id or row.canvas_id,
        section=row.section or student.section,
    )
