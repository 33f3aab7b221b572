"""Students, their names and ids, and how one is recognised on two lists.

Ids are of different kinds, which are never compared with each other. Canvas has its own number for
each user. Moodle numbers the participants of each assignment, and its groups too. The institution
has ids of its own, such as a student number, a login and an email address.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, TypeVar

from sirteach.tables.rows import simplify

T = TypeVar("T")

NAMES_DIFFER = "the names differ"
IDS_DIFFER = "only the name is the same, and no id"


@dataclass(frozen=True)
class Student:
    """One row of a list. `aliases` are the other ids in that row, such as an email address."""

    id: str
    name: str = ""
    aliases: tuple[str, ...] = ()
    canvas_id: str = ""
    section: str = ""
    group: str = ""
    participant: str = ""  # Moodle's number
    standing: str = ""  # what Moodle's worksheet says of their submission
    other_names: tuple[str, ...] = ()  # as other lists have it

    def __str__(self) -> str:
        return f"{self.name} ({self.id})" if self.name and self.id else self.name or self.id

    @classmethod
    def from_json(cls, kept: dict[str, Any]) -> "Student":
        row = cls(**kept)
        return replace(row, aliases=tuple(row.aliases), other_names=tuple(row.other_names))

    @property
    def is_late(self) -> bool:
        """As in "Submitted for grading - 3 days late". In any language, a date has a colon."""
        remarks = self.standing.split(" - ")[1:]
        return any(re.search(r"\d", each) and not re.search(":|early", each) for each in remarks)

    @property
    def has_a_draft(self) -> bool:
        """As in "Draft (not submitted)". In any language, no other standing has brackets."""
        return bool(re.search("[(（]|^Reopened", self.standing.split(" - ")[0]))

    @cached_property
    def institution_ids(self) -> set[str]:
        """Their ids, without those that a platform made up."""
        ids = {id.casefold() for id in (self.id, *self.aliases)} - {""}
        if self.participant:
            ids = {id for id in ids if id.rpartition(" ")[2] != self.participant}
        return ids - {self.canvas_id}

    @cached_property
    def spellings(self) -> set[str]:
        """Their name run together from each of its words: "Ada Ross" is adaross and rossada."""
        names = [self.name, *self.other_names]
        names += [name.encode("ascii", "ignore").decode() for name in names]
        return {
            "".join(words[first:] + words[:first])
            for words in (simplify(name).split() for name in names)
            for first in range(len(words))
        }

    def may_be_called(self, name: str) -> bool:
        """Whether that name has any part of theirs in it, or there is nothing to compare."""
        words = simplify(" ".join([self.name, *self.other_names])).split()
        parts = self.spellings | {word for word in words if len(word) > 2}
        return not (words and name) or any(part in run_together(name) for part in parts)


def run_together(name: str) -> str:
    """The text without spaces, accents or capitals, which is the form that `spellings` has."""
    return simplify(name).replace(" ", "")


def sentence_on_groups(students: Iterable[Student]) -> str:
    """Enough to notice a word such as "absent" that was taken for a group."""
    sizes = Counter(each.group for each in students if each.group)
    sentence = f"Marks are shared within {len(sizes)} group{'s' * (len(sizes) != 1)}."
    for name, size in sizes.most_common(1):
        sentence += f" The largest is {name}, with {size}."
    return sentence


def only(items: Iterable[T]) -> T | None:
    """The one thing among these, or None if there are none or several."""
    distinct = set(items)
    return distinct.pop() if len(distinct) == 1 else None


def link(
    ours: Sequence[Student], theirs: Sequence[Student], same_worksheet: bool = False
) -> dict[int, int]:
    """From places on our list to those of the same people on theirs, where there is no rival.

    Participant numbers tell two people apart only if both lists are of the `same_worksheet`.
    """

    names = {spelling for each in theirs for spelling in each.spellings}

    def differ(one: Student, other: Student) -> bool:
        numbers = [(one.canvas_id, other.canvas_id)]
        numbers += [(one.participant, other.participant)] * same_worksheet
        if any(a and b and a != b for a, b in numbers):
            return True
        # A list may number its rows, or use another office's ids. Then the names show it.
        has_a_better = not one.may_be_called(other.name) and not one.spellings.isdisjoint(names)
        return has_a_better and not (one.canvas_id and other.canvas_id)

    pairs: dict[int, int] = {}
    for keys_of in _BEST_FIRST:
        index = defaultdict(set)
        for at in set(range(len(theirs))) - set(pairs.values()):
            for key in keys_of(theirs[at]):
                index[key].add(at)
        likely = {
            (at, other)
            for at in set(range(len(ours))) - pairs.keys()
            for key in keys_of(ours[at])
            for other in index[key]
            if not differ(ours[at], theirs[other])
        }
        offers, suitors = Counter(at for at, _ in likely), Counter(other for _, other in likely)
        pairs |= {at: other for at, other in likely if offers[at] == suitors[other] == 1}
    return pairs


def doubts_on(
    ours: Sequence[Student], theirs: Sequence[Student], pairs: dict[int, int]
) -> dict[int, str]:
    """Why some of the pairs that `link` found may be two people after all."""

    def share_an_id(one: Student, other: Student) -> bool:
        return not one.institution_ids.isdisjoint(other.institution_ids)

    are_comparable = any(share_an_id(ours[at], theirs[other]) for at, other in pairs.items())
    doubts = {}
    for at, place in pairs.items():
        one, other = both = ours[at], theirs[place]
        emails = [{id for id in each.institution_ids if "@" in id} for each in both]
        numbers = [(one.canvas_id, other.canvas_id), (one.participant, other.participant)]
        is_same_row = (one.id.casefold(), one.name) == (other.id.casefold(), other.name)
        if is_same_row or emails[0] & emails[1] or any(a == b != "" for a, b in numbers):
            continue
        if not one.may_be_called(other.name):
            doubts[at] = NAMES_DIFFER
        elif not share_an_id(one, other) and all(each.institution_ids for each in both):
            doubts |= {at: IDS_DIFFER} if are_comparable or all(emails) else {}
    return doubts


_BEST_FIRST: list[Callable[[Student], set[Any]]] = [
    lambda each: {each.canvas_id} - {""},
    lambda each: {(each.id.casefold(), each.name)},
    lambda each: {(each.participant, name) for name in each.spellings if each.participant},
    lambda each: {(id, name) for id in each.institution_ids for name in each.spellings},
    lambda each: each.institution_ids & {each.id.casefold()},
    lambda each: each.institution_ids,
    lambda each: each.spellings,
    lambda each: {each.participant} if each.participant and not each.name else set(),
]
