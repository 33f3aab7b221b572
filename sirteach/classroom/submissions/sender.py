"""What Canvas and Moodle say about a file, in the name that they give it."""

import re
from dataclasses import dataclass

_SHAPES = {
    # A folder, or the start of a file's name. The default group has no number.
    "Moodle": re.compile(r"(?P<name>.*?)(_(?P<number>\d+))?_assignsubmission_[a-z]+_?(?P<file>.*)"),
    "Canvas": re.compile(
        r"(?P<name>.*?)(?P<late>_LATE|_late)?_(?P<number>\d+)_(\d+_|(?=(link|text)\.html$))"
        r"(?P<file>.+)"
    ),
}


@dataclass(frozen=True)
class Sender:
    """`name` is a person's or a group's.

    `number` is Canvas's id for the person, or for one member of the group. On Moodle it is the
    person's participant number, or the group's id. `part` is the part of the path that says all
    this, and `file` the end of that part, which the student chose.
    """

    platform: str
    name: str
    number: str
    late: bool = False
    part: str = ""
    file: str = ""

    @property
    def key(self) -> tuple[str, str]:
        return self.platform, self.number or self.name

    @property
    def is_anonymous(self) -> bool:
        return self.name.strip() in ("", "Participant")

    def own_path(self, path: str) -> str:
        """The path as if each sender had a folder, with the names that they gave their files."""
        above, _, below = path.partition(self.part)
        return f"{above}{' '.join(self.key)}{'/' * bool(self.file)}{self.file}{below}"


def sender_of(path: str) -> Sender | None:
    """The sender, from the outermost part of the path that is named as Canvas or Moodle would."""
    for part in path.split("/"):
        for platform, shape in _SHAPES.items():
            if found := shape.fullmatch(part):
                number, late = found["number"] or "", bool(found.groupdict().get("late"))
                return Sender(platform, found["name"], number, late, part, found["file"])
    return None
