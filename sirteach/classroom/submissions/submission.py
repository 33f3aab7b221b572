"""One student's files in this run, and whose numbers each is marked on."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

from sirteach.classroom.assignment import Assignment
from sirteach.classroom.gradebook.entry import Entry
from sirteach.classroom.marks import Marks, Work
from sirteach.classroom.people import Student
from sirteach.classroom.submissions import choosing
from sirteach.classroom.submissions.cohort import Cohort
from sirteach.classroom.submissions.folders import Folders
from sirteach.classroom.submissions.inbox import Upload
from sirteach.classroom.submissions.matching import Claim
from sirteach.classroom.submissions.sender import Sender
from sirteach.grading.exercise import id_label


@dataclass
class Submission:
    """`sorting` adds the files, `batch` marks the `works`, and `settle` makes the entry."""

    student: Student
    cohort: Cohort
    assignment: Assignment
    works: list[Work] = field(default_factory=list)
    flags: dict[str, str] = field(default_factory=dict)  # a short label, and its explanation
    group: str = ""
    _claims: dict[Upload, Claim] = field(default_factory=dict)
    _senders: dict[Upload, Sender | None] = field(default_factory=dict)

    def add(self, upload: Upload, claim: Claim, sender: Sender | None, folders: Folders) -> None:
        """Add a file, to be marked on the numbers that it showed unless they are another's."""
        self._claims[upload], self._senders[upload] = claim, sender
        self.flags |= claim.flags
        self.group = claim.group or self.group
        seen, own = upload.id_of_numbers, self._own_id(upload)
        if self.cohort.is_self_declared:
            seen = own = seen or ""
        work = Work(upload, own, False, *folders.beside(upload))
        is_personal = not self.assignment.one_for_all  # the numbers are written in the notebook
        if self._is_borrowed(upload, seen or "") or (is_personal and self.assignment.counts):
            self.works.append(replace(work, is_fixed=True))
        elif seen is None or (is_personal and id_label(seen) in ("", id_label(own))):
            self.works.append(work)
        else:  # in a personal notebook, a changed id may have left the numbers as they were
            self.works += [replace(work, student=seen), *[work] * is_personal]
        if upload.cells and not is_personal and not seen:
            self.flags["no id"] = f"No student id is written in {upload.path}."
        elif seen and seen != own and not (self.cohort.made_for(seen) or self.works[-1].is_fixed):
            self.flags["other id"] = (
                f"{upload.path} has the id {seen}, which is nobody's on the roster. It was graded "
                "on the numbers that the student saw."
            )

    def refuse_borrowed_numbers(self, mark: Callable[[Work], Marks]) -> None:
        """An id that the code works out as it runs is known only once it has been marked."""
        for at, work in enumerate(self.works):
            if any(self._is_borrowed(work.upload, id) for id in mark(work).ids):
                self.works[at] = replace(work, student=self._own_id(work.upload), is_fixed=True)

    def unmarked(self) -> Entry:
        """Whose entry this will be, before anything has been run."""
        file = self.works[0].upload.path if self.works else ""
        return Entry(self.student, file=file, group=self.group)

    def settle(
        self, mark: Callable[[Work], Marks], basis: Callable[[Work], dict[str, str]]
    ) -> Entry:
        """The entry for the gradebook."""
        flags = {**self.cohort.flags.get(self.student, {}), **self.flags}
        if not self.works:
            return Entry(self.student, flags=flags)
        marked = [(each, mark(each)) for each in self.works]
        work, marks, oddities = choosing.choose(marked, self.assignment)
        upload = work.upload
        return Entry(
            self.student,
            marks,
            flags | oddities,
            upload.path,
            self._senders[upload],
            self._claims[upload].group,
            basis(work),
            typed_id=work.student if upload.id_inside else "",
        )

    def _own_id(self, upload: Upload) -> str:
        """In a group, the numbers are those of the member whose notebook was used."""
        team, used = self._claims[upload].students, self.cohort.made_for(upload.id_of_numbers or "")
        return self.cohort.notebook_id(used if used and used in team else team[0])

    def _is_borrowed(self, upload: Upload, id: str) -> bool:
        """Whether this id is another student's. If so, that is flagged."""
        team, other = self._claims[upload].students, self.cohort.made_for(id)
        own_ids = {id_label(id) for each in team for id in (each.id, *each.aliases)}
        typed_their_own = self.assignment.one_for_all and id_label(id) in own_ids
        if other is None or other in team or typed_their_own:
            return False
        self.flags["made for someone else"] = (
            f"{upload.path} was made for {other}. It was graded on the numbers of {team[0]}."
        )
        return True
