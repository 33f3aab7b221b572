"""Decide what an export says for one student. It never replaces what sirteach did not write."""

import re
from collections.abc import Callable, Sequence

from sirteach.classroom.gradebook.entry import EXCUSED, Entry, Mark
from sirteach.classroom.gradebook.line import Line, shown
from sirteach.classroom.submissions.cohort import SAME_PERSON

NUMBER = re.compile(r"[0-9]+([.,][0-9]+)?")


def share_of(line: Line) -> Mark:
    """The total as a share of its maximum. Missing work has none, since 0 would be a mark."""
    if "no answers" in line.flags and not line.by_hand:
        return None
    if SAME_PERSON in line.flags and not line.entry.sender:
        return None
    return line.total / line.out_of if isinstance(line.total, float) else line.total


def mark_to_write(line: Line, platform: str, there: str, maximum: float, notes: list[str]) -> Mark:
    """The mark on the platform's scale, or None to leave the cell, which holds `there`, alone."""

    def is_there(share: Mark) -> bool:
        if isinstance(share, float) and NUMBER.fullmatch(there):
            return abs(number(there) - share * maximum) < 0.0101  # each side has rounded it
        return share == there.upper()

    who, share = line.entry.student, share_of(line)
    if share == EXCUSED and platform == "Moodle":
        notes.append(f"{who} is excused. A worksheet cannot say so: exclude the grade in Moodle.")
        share = None
    scaled = share * maximum if isinstance(share, float) else share
    if claim(line.entry, platform, bool(there), is_there, share):
        return scaled
    if there and is_there(share):
        notes.append(f"Marks in {platform} that agree with sirteach's already were left alone.")
    elif there and line.entry.exported[platform]:
        notes.append(f"{who}: {platform} has {there} from an earlier export. Clear it there.")
    elif there:
        ours = f"sirteach has {shown(scaled)}"
        advice = " To replace it, clear it there and download the file again." * (share is not None)
        notes.append(f"{who}: {platform} has {there}, which was left alone; {ours}.{advice}")
    return None


def claim(
    entry: Entry, column: str, is_filled: bool, is_there: Callable[[Mark], bool], new: Mark
) -> bool:
    """Whether `new` may be written: the cell is empty, or holds what sirteach wrote for it.

    Any earlier export may be the one that was imported, so the entry remembers them all, back to
    the one that was last seen there.
    """
    written: Sequence[Mark] = entry.exported.get(column, ())
    if is_filled:
        seen = [at for at, each in enumerate(written) if is_there(each)]
        written = written[seen[-1] :] if seen else ()
    may_write = new is not None and (bool(written) or not is_filled)
    entry.exported[column] = [*written, *[new] * (may_write and new not in written[-1:])]
    return may_write


def number(cell: str) -> float:
    return float(cell.replace(",", "."))
