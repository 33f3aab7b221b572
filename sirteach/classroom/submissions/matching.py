"""Decide whose each file is, from the platform's name for it, its path or the id inside it."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import combinations
from pathlib import PurePosixPath

from sirteach.classroom.people import Student, link, only, run_together
from sirteach.classroom.submissions.cohort import Cohort
from sirteach.classroom.submissions.inbox import Upload
from sirteach.classroom.submissions.sender import Sender, sender_of
from sirteach.tables.rows import simplify

IF_A_GROUP = "If it is a group's work, add --groups with the groups, or --moodle."
_MOST_WORDS = 30
_SHORTEST_ID_IN_A_PATH = 3  # a file called 1.ipynb need not be student 1's


@dataclass(frozen=True)
class Claim:
    """The students whose work a file is, their group if they are one, and any doubt about it."""

    students: tuple[Student, ...]
    group: str = ""
    flags: Mapping[str, str] = field(default_factory=dict)


def senders_of(uploads: Sequence[Upload], cohort: Cohort) -> dict[Upload, Sender]:
    """Read senders from the paths. A name such as hw_12_18_final.ipynb only looks like Canvas's."""
    shaped = {each: sender for each in uploads if (sender := sender_of(each.path))}
    on_canvas = {each.canvas_id for each in [*cohort.students, *cohort.lists.get("Canvas", ())]}
    known = {
        upload
        for upload, sender in shaped.items()
        if sender.platform == "Moodle"
        or sender.number in on_canvas
        or cohort.with_name(sender.name)
        or cohort.groups_named(sender.name)
    }
    # Canvas drops the spaces from a name, so a person's has no _ in it.
    likely = {each: sender for each, sender in shaped.items() if "_" not in sender.name}
    people = {(each.name, each.number) for each in likely.values()}
    names, numbers = {name for name, _ in people}, {number for _, number in people}
    if cohort.students:
        is_download = bool(known) or len(names) == len(numbers) == len(people) > 1
    else:
        typed = {each.id_inside for each in likely} - {""}
        is_download = len(people) == len(numbers) and (len(people) > 1 or len(typed) < 2)
    if is_download and 2 * len(likely) > len(uploads):
        known |= likely.keys()
    return {upload: sender for upload, sender in shaped.items() if upload in known}


def claims_on(
    uploads: Sequence[Upload],
    senders: Mapping[Upload, Sender],
    cohort: Cohort,
    earlier: Sequence[Student],
) -> dict[Upload, Claim]:
    """Whose each file is. A file that is nobody's on the roster is left out."""
    claims = _by_paths([each for each in uploads if each not in senders], cohort, earlier)
    by_sender = _by_senders(senders, cohort)
    claims |= {each: by_sender[s.key] for each, s in senders.items() if s.key in by_sender}
    for upload, claim in claims.items():
        if not claim.group and len(team := cohort.team_of(claim.students[0])) > 1:
            claims[upload] = replace(claim, students=tuple(team), group=team[0].group)
    return claims


def _by_senders(senders: Mapping[Upload, Sender], cohort: Cohort) -> dict[tuple[str, str], Claim]:
    people = {sender.key: sender for sender in senders.values()}
    inside: dict[tuple[str, str], Student | None] = defaultdict(lambda: None)
    for upload, sender in senders.items():
        inside[sender.key] = inside[sender.key] or cohort.made_for(upload.id_inside)
    claims = {key: claim for key in people if (claim := _by_number(people[key], cohort))}
    # Weaker evidence comes later, and cannot take a student whom stronger evidence has placed.
    for evidence in (_by_name_and_notebook, _by_name, _by_notebook):
        taken = {student for claim in claims.values() for student in claim.students}
        found = {
            key: claim
            for key, sender in people.items()
            if key not in claims
            and (claim := evidence(sender, inside[key], cohort))
            and claim.students[0] not in taken
            and not _is_someone_else(sender, claim.students[0], cohort)
        }
        rivals = Counter(claim.students for claim in found.values())
        claims |= {key: claim for key, claim in found.items() if rivals[claim.students] == 1}
    return claims


def _by_number(sender: Sender, cohort: Cohort) -> Claim | None:
    """The group or student that the platform means, by a number of its own kind."""
    groups = cohort.groups_named(sender.name)
    if sender.platform == "Canvas":
        student = only(each for each in cohort.students if each.canvas_id == sender.number)
        theirs = {name: team for name, team in groups.items() if student in team}
        is_their_name = student and run_together(sender.name) in student.spellings
        groups = theirs if theirs or is_their_name else groups
    else:  # the number may be a group's, so it counts only under the participant's own name
        student = only(
            each
            for each in cohort.students
            if each.participant == sender.number != ""
            and (sender.is_anonymous or any(s in run_together(sender.name) for s in each.spellings))
        )
    if name := only(groups) or (sender.name if sender.name in groups else None):
        return Claim(tuple(groups[name]), name, _group_doubt(sender, student, groups[name]))
    return Claim((student,), flags=name_doubt(sender, student)) if student else None


def _group_doubt(sender: Sender, student: Student | None, team: list[Student]) -> dict[str, str]:
    if sender.platform == "Canvas" and student and student not in team:
        return {"group changed": f"Canvas has {student} in {sender.name}, and the list does not."}
    if sender.platform == "Moodle" and sender.number in ("", "0"):
        return {"default group": "Moodle gives all who are in no group one submission to share."}
    return {}


def name_doubt(sender: Sender, student: Student) -> dict[str, str]:
    """A flag if the platform has another name for the sender, as it has for a group."""
    if sender.is_anonymous or student.may_be_called(sender.name):
        return {}
    doubt = f"{sender.platform} calls the sender {sender.name}, which is no known name."
    return {"group work?": f"{doubt} {IF_A_GROUP}"}


def _by_name_and_notebook(sender: Sender, inside: Student | None, cohort: Cohort) -> Claim | None:
    namesakes = cohort.with_name(sender.name)
    if inside is None or inside not in namesakes:
        return None
    doubt = f"Another student is also called {inside.name}, so the id in the notebook decided."
    return Claim((inside,), flags={"same name": doubt} if len(namesakes) > 1 else {})


def _by_name(sender: Sender, _inside: Student | None, cohort: Cohort) -> Claim | None:
    student = only(cohort.with_name(sender.name))
    return Claim((student,)) if student else None


def _by_notebook(sender: Sender, inside: Student | None, cohort: Cohort) -> Claim | None:
    """Accept a near match: the roster has Bob Ross, and Robert Ross sent in Bob's notebook."""
    if inside is None or inside not in cohort or cohort.with_name(sender.name):
        return None
    if not (sender.is_anonymous or inside.may_be_called(sender.name)):
        return None
    doubt = (
        f"{sender.platform} calls the sender {sender.name}, who is not on the roster. "
        f"The notebook was made for {inside}, so it counts as theirs."
    )
    return Claim((inside,), flags={"name differs": doubt})


def _is_someone_else(sender: Sender, student: Student, cohort: Cohort) -> bool:
    """Whether the platform knows the student under another number than the sender's."""
    if sender.platform == "Canvas":
        return bool(student.canvas_id)
    return "Moodle" in cohort.lists and student.participant not in ("", sender.number)


def _by_paths(
    uploads: Sequence[Upload], cohort: Cohort, earlier: Sequence[Student]
) -> dict[Upload, Claim]:
    """Whose each file is, where no platform says.

    A word in a file's name may be a course's number, so it beats the id inside only if it points
    to a student who would otherwise have nothing, and no other file's name points to them.
    """
    phrases = defaultdict(set)
    for student in cohort.students:
        for phrase in map(simplify, (student.id, student.name)):
            if len(phrase) >= _SHORTEST_ID_IN_A_PATH:
                phrases[phrase].add(student)
    mentioned = {each: _mentioned_in(each.path, phrases) for each in uploads}
    times_mentioned = Counter(mentioned.values())
    have_their_own = {cohort.made_for(each.id_inside) for each in uploads}
    have_their_own |= {cohort.students[at] for at in link(cohort.students, earlier)}
    claims = {}
    for upload, named in mentioned.items():
        if upload.id_inside and (named in have_their_own or times_mentioned[named] > 1):
            named = None
        owner = _filed_under(upload, cohort) or named or cohort.made_for(upload.id_inside)
        if owner and owner in cohort:
            claims[upload] = Claim((owner,))
    return claims


def _filed_under(upload: Upload, cohort: Cohort) -> Student | None:
    """The student whose id, name or group is the whole name of the file or of a folder above it."""
    file = PurePosixPath(upload.path)
    for part in [*file.parent.parts, file.stem]:
        student = cohort.with_id(part) or only(cohort.with_name(part))
        if cohort.works_in_groups and part in (groups := cohort.groups_named(part)):
            # A name that is both a student's id and a group's says nothing.
            student = groups[part][0] if student in (None, *groups[part]) else None
        if student and (len(part) >= _SHORTEST_ID_IN_A_PATH or not upload.id_inside):
            return student
    return None


def _mentioned_in(path: str, phrases: Mapping[str, set[Student]]) -> Student | None:
    """The one student whose id or name is among the words of the path."""
    if shape := sender_of(path):  # these numbers may be a platform's
        path = path.replace(shape.part, f"{shape.name} {shape.file}")
    words = simplify(path).split()[-_MOST_WORDS:]
    spans = (" ".join(words[a:b]) for a, b in combinations(range(len(words) + 1), 2))
    return only(student for span in spans for student in phrases.get(span, ()))
