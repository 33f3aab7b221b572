"""Add this run's entries to the earlier ones, and say what that changes."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from sirteach.classroom.assignment import Assignment
from sirteach.classroom.gradebook.entry import TOTAL, Entry
from sirteach.classroom.gradebook.line import Line, shown
from sirteach.classroom.people import link
from sirteach.classroom.submissions.cohort import SAME_PERSON
from sirteach.classroom.submissions.inbox import Upload

_REPLACED = "replaces earlier work"
_OUTDATED = "exercise changed"
# What each part of an entry's basis stands for, the weightiest first.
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
    earlier: Sequence[Entry], now: Sequence[Entry], uploads: Sequence[Upload], exercises: str
) -> list[Entry]:
    """A student with files in this run is marked on those alone. The others keep what they had.

    `exercises` is the part of the basis that stands for the exercises as they are now.
    """
    pairs = _pairs(earlier, now)
    entries = []
    for at, entry in enumerate(now):
        if at in pairs:
            old = earlier[pairs[at]]
            entry = _renewed(old, entry) if entry.file else _kept(old, entry, now, exercises)
        entries.append(entry)
    here = {(each.path, each.code_digest) for each in uploads}
    for at in sorted(set(range(len(earlier))) - set(pairs.values())):
        old = earlier[at]
        # If the file of someone who is no longer in the class is here, this run says whose it is.
        if old.overrides or (old.file and (old.file, old.basis.get("file")) not in here):
            entries.append(_kept(old, Entry(old.student), now, exercises))
    return entries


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
    return link([each.student for each in now], [each.student for each in earlier], True)


def _why(old: Entry, new: Entry) -> str:
    if not new.file:
        return "the file now counts for someone else, or for nobody on the roster"
    if not old.file:
        return f"{new.file} came in"
    if not old.basis:
        return f"{new.file} was marked by a newer sirteach"
    differing = (
        why for part, why in _REASONS.items() if old.basis.get(part) != new.basis.get(part)
    )
    why = next(differing, "the same code gave another result when it was run again")
    return f"{why}, {new.file}" if why == _REASONS["file"] else why


def _renewed(old: Entry, new: Entry) -> Entry:
    flags = dict(new.flags)
    if _is_same_file(old, new):
        flags |= {flag: old.flags[flag] for flag in [_REPLACED] if flag in old.flags}
    elif old.marks.results and (old.basis or old.marks.total != new.marks.total or new.is_late):
        on_time = " on time" if new.is_late and not old.is_late else ""
        flags[_REPLACED] = (
            f"{new.file} earns {shown(new.marks.total)}, and counts. It replaces what was handed "
            f"in{on_time} as {old.file}, which earned {shown(old.marks.total)}."
        )
    sender = new.sender or old.sender  # feedback can still go to the platform's submission
    return replace(new, flags=flags, sender=sender, overrides=old.overrides, exported=old.exported)


def _kept(old: Entry, empty: Entry, now: Sequence[Entry], exercises: str) -> Entry:
    flags = {flag: why for flag, why in old.flags.items() if flag not in (_OUTDATED, SAME_PERSON)}
    flags |= {flag: why for flag, why in empty.flags.items() if flag == SAME_PERSON or not old.file}
    if old.marks.results and exercises and old.basis.get("exercises", exercises) != exercises:
        flags[_OUTDATED] = (
            "Their marks are from before an exercise was edited. Grade their file again."
        )
    twins = (each for each in now if _is_same_file(old, each))
    if old.marks.total and (twin := next(twins, None)):
        flags["same file"] = (
            f"They keep the marks of {old.file}, but the same code now counts for {twin.student}. "
            "If it was never theirs, override their total."
        )
    return replace(old, student=empty.student, flags=flags)


def _is_same_file(old: Entry, new: Entry) -> bool:
    return bool(old.basis) and old.basis["file"] == new.basis.get("file")
