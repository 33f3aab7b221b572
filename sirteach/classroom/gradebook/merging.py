"""Add this run's entries to the earlier ones, and say what that changes."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from sirteach.classroom.assignment import Assignment
from sirteach.classroom.gradebook.entry import TOTAL, Entry
from sirteach.classroom.gradebook.line import Line, shown
from sirteach.classroom.people import IDS_DIFFER, doubts_on, link
from sirteach.classroom.submissions.cohort import SAME_PERSON
from sirteach.classroom.submissions.inbox import Upload

_REPLACED = "replaces earlier work"
_GONE = "not on the roster"
_SHARED = "shared id"
_OUTDATED = "exercise changed"
# What each part of an entry's basis stands for.
_REASONS = {
    "file": "a new file",
    "beside": "the files beside the notebook changed",
    "numbers": "it is now marked on another id's numbers",
    "exercises": "an exercise was edited",
    "limits": "the limits changed",
    "sirteach": "this is another version of sirteach",
}


@dataclass(frozen=True)
class Change:
    """One mark that a run changed. `what` is an exercise, or TOTAL."""

    run: int
    id: str
    name: str
    what: str
    before: str
    after: str
    why: str


def merged(
    earlier: Sequence[Entry], now: Sequence[Entry], uploads: Sequence[Upload], has_roster: bool
) -> list[Entry]:
    """A student with files in this run is marked on those alone. The others keep what they had."""
    pairs = _pairs(earlier, now)
    entries = []
    for at, entry in enumerate(now):
        if at in pairs:
            old = earlier[pairs[at]]
            entry = _renewed(old, entry) if entry.file else _kept(old, entry, now)
            if not entry.student.may_be_called(old.student.name):
                renamed = f"They take over the row of {old.student}, who had the same id."
                entry = replace(entry, flags={**entry.flags, "new name": renamed})
        entries.append(entry)
    here = {(each.path, each.code_digest) for each in uploads}
    gone = {_GONE: "They are no longer on the roster, and keep their row."} if has_roster else {}
    for at in sorted(set(range(len(earlier))) - set(pairs.values())):
        old = earlier[at]
        # If the file of someone who is no longer in the class is here, this run says whose it is.
        if old.overrides or (old.file and (old.file, old.basis.get("file")) not in here):
            entries.append(_kept(old, Entry(old.student, flags=gone), now))
    return entries


def flagged_together(entries: Sequence[Entry], exercises: str) -> list[Entry]:
    """Add the flags that depend on all runs. `exercises` is that part of the basis as it is now."""
    users = defaultdict(set)
    for entry in entries:
        users[entry.typed_id.casefold()].add(entry.group or entry.student)
    flagged = []
    for entry in entries:
        flags = {flag: why for flag, why in entry.flags.items() if flag not in (_SHARED, _OUTDATED)}
        if entry.typed_id and len(users[entry.typed_id.casefold()]) > 1:
            flags[_SHARED] = f"Someone else also entered the id {entry.typed_id}."
        if entry.marks.results and entry.basis.get("exercises", exercises) != exercises:
            flags[_OUTDATED] = "An exercise was edited since. Grade their file again."
        flagged.append(replace(entry, flags=flags))
    return flagged


def changes(
    earlier: Sequence[Entry], now: Sequence[Entry], assignment: Assignment, run: int
) -> Iterator[Change]:
    """Every mark that differs. In the first run, the only changes are the overrides."""
    pairs = _pairs(earlier, now)
    both = [(earlier[pairs[at]] if at in pairs else None, each) for at, each in enumerate(now)]
    gone = sorted(set(range(len(earlier))) - set(pairs.values()))
    both += [(earlier[at], Entry(earlier[at].student)) for at in gone]
    for old, new in both:
        old = old or (Entry(new.student) if earlier else replace(new, overrides={}))
        lines = Line(assignment, old), Line(assignment, new)
        before, after = ({**each.scores, TOTAL: each.shown_total} for each in lines)
        reasons: list[str] = []
        for what in (what for what in after if before[what] != after[what]):
            if lines[0].by_hand.get(what) != lines[1].by_hand.get(what):
                why = "an override" if what in lines[1].by_hand else "an override was taken back"
            else:
                why = "; ".join(dict.fromkeys(reasons)) if what == TOTAL else ""
            reasons.append(why := why or _why(old, new))
            who = new.student
            yield Change(run, who.id, who.name, what, shown(before[what]), shown(after[what]), why)


def _pairs(earlier: Sequence[Entry], now: Sequence[Entry]) -> dict[int, int]:
    """From this run's places to the earlier ones. Marks never pass to a mere namesake."""
    ours, theirs = [each.student for each in now], [each.student for each in earlier]
    pairs = link(ours, theirs, same_worksheet=True)
    doubts = doubts_on(ours, theirs, pairs)
    return {at: other for at, other in pairs.items() if doubts.get(at) != IDS_DIFFER}


def _why(old: Entry, new: Entry) -> str:
    if not new.file:
        return "the file now counts for someone else, or for nobody on the roster"
    if not old.file:
        return f"{new.file} came in"
    if not old.basis:
        return f"{new.file} is new, or this newer sirteach marks it otherwise"
    differing = (_REASONS[part] for part in old.basis if old.basis[part] != new.basis[part])
    why = next(differing, "the same code gave another result when it was run again")
    return f"{why}, {new.file}" if why == _REASONS["file"] else why


def _renewed(old: Entry, new: Entry) -> Entry:
    flags = dict(new.flags)
    was_on_time = new.is_late and not (old.is_late or old.student.has_a_draft)
    # The same code, sent again late, matters only if the platform had said that it was on time.
    is_late_copy = was_on_time and (old.file != new.file or bool(old.student.standing))
    if _is_same_file(old, new) and not is_late_copy:
        flags |= {flag: old.flags[flag] for flag in [_REPLACED] if flag in old.flags}
    elif old.marks.results and (old.basis or was_on_time or old.marks.total != new.marks.total):
        fate = f"earns {shown(new.marks.total)}, and counts" if new.marks.results else "has no mark"
        flags[_REPLACED] = (
            f"{new.file} {fate}. It replaces what was handed in{' on time' * was_on_time} as "
            f"{old.file}, which earned {shown(old.marks.total)}. To go back, grade that again."
        )
    sender = new.sender or old.sender  # feedback can still go to the platform's submission
    return replace(_with_history(new, old), flags=flags, sender=sender)


def _with_history(new: Entry, old: Entry) -> Entry:
    return replace(new, overrides=old.overrides, rows_read=old.rows_read, exported=old.exported)


def _kept(old: Entry, empty: Entry, now: Sequence[Entry]) -> Entry:
    of_the_lists = (SAME_PERSON, _GONE)
    flags = {flag: why for flag, why in old.flags.items() if flag not in of_the_lists}
    flags |= {
        flag: why for flag, why in empty.flags.items() if flag in of_the_lists or not old.file
    }
    twins = [each for each in now if _is_same_file(old, each)]
    if any(each.file == old.file for each in twins):  # the lists now show that it was not theirs
        return _with_history(empty, old)
    if old.marks.total and (twin := next(iter(twins), None)):
        flags["same file"] = (
            f"They keep the marks of {old.file}, but the same code now counts for {twin.student}. "
            "If it was never theirs, grade their own file again, or override their total."
        )
    return replace(old, student=empty.student, flags=flags)


def _is_same_file(old: Entry, new: Entry) -> bool:
    return bool(old.basis) and old.basis["file"] == new.basis.get("file")
