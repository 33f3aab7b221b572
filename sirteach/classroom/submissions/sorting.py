"""Sort the inbox into one submission for each student."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace

from sirteach.classroom.assignment import Assignment
from sirteach.classroom.people import Student, sentence_on_groups
from sirteach.classroom.submissions import matching
from sirteach.classroom.submissions.cohort import Cohort, Lists
from sirteach.classroom.submissions.folders import Folders
from sirteach.classroom.submissions.inbox import Upload
from sirteach.classroom.submissions.matching import IF_A_GROUP, Claim
from sirteach.classroom.submissions.sender import Sender
from sirteach.classroom.submissions.submission import Submission


def sort_inbox(
    uploads: Sequence[Upload], assignment: Assignment, lists: Lists, earlier: Sequence[Student] = ()
) -> tuple[list[Submission], list[str]]:
    """A submission for each student, if only an empty one, and notes for the instructor.

    `earlier` are those who have work from an earlier run.
    """
    if assignment.in_groups:
        lists = {"groups": assignment.students, **lists}
    cohort = Cohort(roster_of(assignment, lists), assignment.students, lists)
    senders = matching.senders_of(uploads, cohort)
    if has_roster := bool(cohort.students):
        claims = matching.claims_on(uploads, senders, cohort, earlier)
    else:
        cohort, claims = _without_roster(uploads, senders, lists)
    folders = Folders(uploads, senders, claims)
    submissions = {each: Submission(each, cohort, assignment) for each in cohort.students}
    notes = [sentence_on_groups(cohort.students)] * cohort.works_in_groups
    for upload in folders.without_companions():
        sender = senders.get(upload)
        if claim := claims.get(upload):
            for student in claim.students:
                submissions[student].add(upload, claim, sender, folders)
        elif has_roster:
            notes.append(_stray(upload, sender, cohort))
        elif not folders.is_in_someones(upload):
            nobody = Student(upload.path)
            submissions[nobody] = Submission(nobody, cohort, assignment)
            submissions[nobody].add(upload, Claim((nobody,)), None, folders)
    _flag_possible_partners(submissions, uploads, cohort)
    return list(submissions.values()), notes


def roster_of(assignment: Assignment, lists: Lists) -> Sequence[Student]:
    """Without a roster, only a list of the groups can say who else a group's mark goes to."""
    in_teams = any(each.group for each in lists.get("Moodle", ()))
    fallback = lists.get("groups") or (lists["Moodle"] if in_teams else ())
    return lists.get("roster") or assignment.students or fallback


def _without_roster(
    uploads: Sequence[Upload], senders: Mapping[Upload, Sender], lists: Lists
) -> tuple[Cohort, dict[Upload, Claim]]:
    """The class is whoever handed something in, under the id that they typed."""
    files: dict[tuple[str, str], list[Upload]] = defaultdict(list)
    for upload in uploads:
        if upload in senders or upload.id_inside:
            key = senders[upload].key if upload in senders else ("", upload.id_inside.casefold())
            files[key].append(upload)
    people = []
    for (platform, number), theirs in files.items():
        typed = next((each.id_inside for each in theirs if each.id_inside), number)
        name = senders[theirs[0]].name if platform else ""
        on_canvas, on_moodle = number * (platform == "Canvas"), number * (platform == "Moodle")
        people.append(Student(typed, name, canvas_id=on_canvas, participant=on_moodle))
    cohort, claims = Cohort(people, (), lists), dict[Upload, Claim]()
    cohort.is_self_declared = True
    for student, theirs in zip(cohort.students, files.values(), strict=True):
        listed = replace(student, name="")  # as the platform's own list has them
        flags = matching.name_doubt(senders[theirs[0]], listed) if theirs[0] in senders else {}
        claims |= dict.fromkeys(theirs, Claim((student,), flags=flags))
    return cohort, claims


def _stray(upload: Upload, sender: Sender | None, cohort: Cohort) -> str:
    made_for = cohort.made_for(upload.id_inside) or upload.id_inside
    if sender:
        who = f"{sender.name} ({sender.platform} number {sender.number})"
        if cohort.with_name(sender.name):
            return (
                f"{upload.path}: {who} shares a name with someone else, so it was not graded. "
                f"Add --{sender.platform.lower()}, or put it in a folder named by their id and "
                f"take {sender.platform}'s part out of its name."
            )
        notebook = f" The notebook was made for {made_for}." if made_for else ""
        return (
            f"{upload.path}: {who} is not on the roster, so it was not graded.{notebook} "
            f"{IF_A_GROUP}"
        )
    if made_for:
        return f"{upload.path}: the id {made_for} is not on the roster, so it was not graded."
    return (
        f"{upload.path}: {upload.problem or 'there is no student id in it'}, and its name matches "
        "nobody on the roster. If you know whose it is, put it in a folder named by their id."
    )


def _flag_possible_partners(
    submissions: Mapping[Student, Submission], uploads: Sequence[Upload], cohort: Cohort
) -> None:
    """Flag those who handed nothing in, where there is a sign that someone did so for them."""
    handed_in = Counter(s.group for s, each in submissions.items() if s.group and each.works)
    # Where most groups sent several files, they are tutorial groups and the work is each one's own.
    is_one_each = handed_in.total() < 1.5 * len(handed_in) and not cohort.works_in_groups
    paths = {cohort.made_for(each.id_inside): each.path for each in uploads}
    for student, submission in submissions.items():
        if submission.works:
            continue
        if student in paths:
            doubt = f"Their notebook was handed in as {paths[student]}. {IF_A_GROUP}"
            submission.flags["group work?"] = doubt
        elif is_one_each and student.group in handed_in:
            submission.flags["group work?"] = (
                f"Someone else in {student.group} handed in. If this is group work, add "
                "--group-column or --groups."
            )
