"""Decide whose each file is, from the platform's name for it, its path or the id inside it."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from itertools import combinations
from pathlib import PurePosixPath

from sirteach.classroom.roster import Student, run_together, spellings
from sirteach.classroom.safe_files import file_name
from sirteach.classroom.submissions.entry import Entry, Sender, sender_of
from sirteach.classroom.submissions.inbox import Upload
from sirteach.tables.rows import simplify

# From a platform and its number for a student to the ids that its gradebook has for them.
Directory = Mapping[tuple[str, str], Sequence[str]]

_MOST_WORDS = 30
_SHORTEST_ID_IN_A_PATH = 3  # a file called 1.ipynb need not be student 1's


def match(
    uploads: Sequence[Upload], roster: Sequence[Student], directory: Directory, ids_typed: bool
) -> tuple[list[Entry], list[str]]:
    """An entry for each student, and a sentence on each file that is nobody's on the roster.

    `ids_typed` is whether students had to enter their id themselves.
    """
    index = _Index(roster, directory)
    senders = _senders(uploads, index)
    if not roster:
        return _without_roster(uploads, senders), []
    entries = {student: Entry(student, student.id) for student in roster}
    strays = []
    plain_owners = _plain_owners(uploads, index)
    # Guesses come last, so that they cannot take a student whom a platform has named.
    named = {each: index.named_by(sender, each.id_inside) for each, sender in senders.items()}
    for upload in sorted(uploads, key=lambda each: named.get(each) is None):
        sender, inside = senders.get(upload), upload.id_inside
        made_for = index.with_id(inside)
        if sender is None:
            owner = plain_owners[upload]
        elif (owner := named[upload]) is None and made_for:
            owner = _by_likeness(entries[made_for], sender)
        if owner is None:
            strays.append(_stray(upload, sender, made_for or inside))
            continue
        entry = entries[owner]
        entry.uploads.append(upload)
        entry.sender = sender or entry.sender
        if ids_typed and made_for == owner:  # perhaps by another of their ids, such as an email
            entry.numbers_for = inside
        elif ids_typed and not inside and not upload.problem:
            entry.flags["no id"] = f"{upload.path} has no id in it. It was graded on theirs."
        elif inside and made_for != owner:
            entry.flags["made for someone else"] = (
                f"{upload.path} was made for {made_for or inside}. "
                f"It was graded on the numbers of {owner}."
            )
    return list(entries.values()), strays


class _Index:
    """The roster, by every id and spelling of a name."""

    def __init__(self, roster: Sequence[Student], directory: Directory) -> None:
        self.roster, self.directory = roster, directory
        self._ids = {student.id.casefold(): student for student in roster}
        self.canvas = {student.canvas_id: student for student in roster if student.canvas_id}
        self._aliases: dict[str, set[Student]] = defaultdict(set)
        self._names: dict[str, set[Student]] = defaultdict(set)
        self._phrases: dict[str, set[Student]] = defaultdict(set)
        for student in roster:
            for phrase in map(simplify, (student.id, student.name)):
                if len(phrase) >= _SHORTEST_ID_IN_A_PATH:
                    self._phrases[phrase].add(student)
            for alias in (*student.aliases, file_name(student.id)):
                self._aliases[alias.casefold()].add(student)
            for spelling in spellings(student.name):
                self._names[spelling].add(student)

    def with_id(self, text: str) -> Student | None:
        key = text.strip().casefold()
        return self._ids.get(key) or _only(self._aliases.get(key, ()))

    def with_name(self, name: str) -> set[Student]:
        return self._names.get(run_together(name), set())

    def named_by(self, sender: Sender, inside: str) -> Student | None:
        """The student whom the platform means."""
        is_canvas = sender.platform == "Canvas"
        if is_canvas and self.canvas:
            return self.canvas.get(sender.number)
        for alias in self.directory.get((sender.platform, sender.number), ()):
            if student := self.with_id(alias):
                return student
        numbered = self.with_id(sender.number if is_canvas else f"Participant {sender.number}")
        namesakes = self.with_name(sender.name)
        if not namesakes:
            return numbered if is_canvas else None
        # The roster's ids may not be the platform's, so a number only tells namesakes apart.
        likely = (numbered, self.with_id(inside))
        return _only(namesakes) or next((each for each in likely if each in namesakes), None)

    def filed_under(self, upload: Upload) -> Student | None:
        """The student whose id or name is the whole name of the file, or of a folder above it."""
        file = PurePosixPath(upload.path)
        for part in [*file.parent.parts, file.stem]:
            student = self.with_id(part) or _only(self.with_name(part))
            if student and (len(part) >= _SHORTEST_ID_IN_A_PATH or not upload.id_inside):
                return student
        return None

    def mentioned_in(self, path: str) -> Student | None:
        """The one student whose id or name is among the words of the path."""
        words = simplify(path).split()[-_MOST_WORDS:]
        phrases = (" ".join(words[a:b]) for a, b in combinations(range(len(words) + 1), 2))
        return _only(student for phrase in phrases for student in self._phrases.get(phrase, ()))


def _plain_owners(uploads: Sequence[Upload], index: _Index) -> dict[Upload, Student | None]:
    """Whose each file is, where no platform says.

    A word in a file's name may be a course's number, so it beats the id inside only if it points
    to a student who would otherwise have nothing, and no other file's name points to them.
    """
    mentioned = {each: index.mentioned_in(each.path) for each in uploads}
    times_mentioned = Counter(mentioned.values())
    have_their_own = {index.with_id(each.id_inside) for each in uploads}
    owners = {}
    for upload, named in mentioned.items():
        if upload.id_inside and (named in have_their_own or times_mentioned[named] > 1):
            named = None
        owners[upload] = index.filed_under(upload) or named or index.with_id(upload.id_inside)
    return owners


def _only(students: Iterable[Student]) -> Student | None:
    distinct = set(students)
    return distinct.pop() if len(distinct) == 1 else None


def _senders(uploads: Sequence[Upload], index: _Index) -> dict[Upload, Sender]:
    """Read senders from the paths. A name such as hw_12_18_final.ipynb only looks like Canvas's."""
    shaped = {each: sender for each in uploads if (sender := sender_of(each.path))}
    people = {(each.name, each.number) for each in shaped.values()}
    numbers = {number for _, number in people}
    if not index.roster:
        typed = {each.id_inside for each in shaped} - {""}
        is_likely = len(people) == len(numbers) and (len(people) > 1 or len(typed) < 2)
    else:
        by_number = sum(index.with_id(number) is not None for number in numbers)
        is_likely = by_number > 1 or any(index.with_name(name) for name, _ in people)
    is_download = is_likely and 2 * len(shaped) > len(uploads)
    return {
        upload: sender
        for upload, sender in shaped.items()
        if sender.platform == "Moodle"
        or is_download
        or index.with_name(sender.name)
        or sender.number in index.canvas
        or (sender.platform, sender.number) in index.directory
    }


def _by_likeness(entry: Entry, sender: Sender) -> Student | None:
    """Accept a near match: the roster has Bob Ross, and Robert Ross sent in Bob's notebook."""
    student = entry.student
    words = [word for word in simplify(student.name).split() if len(word) > 2]
    is_nameless = not student.name or sender.name.strip() in ("", "Participant")  # blind marking
    is_alike = is_nameless or any(word in run_together(sender.name) for word in words)
    is_taken = entry.sender is not None and entry.sender.number != sender.number
    if is_taken or not is_alike or (student.canvas_id and sender.platform == "Canvas"):
        return None
    entry.flags["name differs"] = (
        f"{sender.platform} calls the sender {sender.name}, who is not on the roster. "
        f"The notebook was made for {student}, so it counts as theirs."
    )
    return student


def _stray(upload: Upload, sender: Sender | None, made_for: Student | str) -> str:
    if sender:
        notebook = f" The notebook was made for {made_for}." if made_for else ""
        who = f"{sender.name} ({sender.platform} number {sender.number})"
        return f"{upload.path}: {who} is not on the roster, so it was not graded.{notebook}"
    if made_for:
        return f"{upload.path}: the id {made_for} is not on the roster, so it was not graded."
    return (
        f"{upload.path}: {upload.problem or 'there is no student id in it'}, and its name matches "
        "nobody on the roster. If you know whose it is, put it in a folder named by their id."
    )


def _without_roster(uploads: Sequence[Upload], senders: Mapping[Upload, Sender]) -> list[Entry]:
    """The class is whoever handed something in, with the numbers of the id that they typed."""
    groups: dict[tuple[str, str], list[Upload]] = defaultdict(list)
    for upload in uploads:
        sender, typed = senders.get(upload), upload.id_inside
        key = (sender.platform, sender.number) if sender else ("", typed.casefold() or upload.path)
        groups[key].append(upload)
    entries = []
    for (_, fallback), files in groups.items():
        sender = senders.get(files[0])
        typed = next((each.id_inside for each in files if each.id_inside), "")
        student = Student(typed or fallback, sender.name if sender else "")
        entries.append(Entry(student, typed, files, sender))
    times_typed = Counter(entry.numbers_for.casefold() for entry in entries)
    for entry in entries:
        if times_typed[entry.numbers_for.casefold()] > 1 and entry.numbers_for:
            entry.flags["shared id"] = f"Someone else also entered the id {entry.numbers_for}."
        elif not entry.numbers_for and not all(each.problem for each in entry.uploads):
            entry.flags["no id"] = "No student id was entered."
    return sorted(entries, key=lambda entry: entry.student.id)
