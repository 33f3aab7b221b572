"""Which of the files in the inbox were beside which notebook."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from operator import attrgetter
from pathlib import PurePosixPath

from sirteach.classroom.people import Student
from sirteach.classroom.submissions import companions
from sirteach.classroom.submissions.inbox import Upload
from sirteach.classroom.submissions.matching import Claim
from sirteach.classroom.submissions.sender import Sender

_SENT_AGAIN = re.compile(r"-\d+(?=\.\w+$)")  # Canvas calls a second tools.py tools-1.py


class Folders:
    """A notebook has its student's other files, and those near it that are nobody's.

    In a folder that the class shares, it has only those of the second kind that its code names.
    """

    def __init__(
        self,
        uploads: Sequence[Upload],
        senders: Mapping[Upload, Sender],
        claims: Mapping[Upload, Claim],
    ) -> None:
        self._uploads, self._senders, self._claims = uploads, senders, claims
        self._paths = {
            each: senders[each].own_path(each.path) if each in senders else each.path
            for each in uploads
        }
        # For each folder, the files under it by whose they are. Those that are nobody's have ().
        self._under: dict[PurePosixPath, dict[tuple[Student, ...], list[Upload]]] = defaultdict(
            dict
        )
        for upload, path in self._paths.items():
            if upload in claims or self._is_loose(upload):
                for folder in PurePosixPath(path).parents:
                    self._under[folder].setdefault(self._owners_of(upload), []).append(upload)
        self._named: set[Upload] = set()
        self._beside = {each: self._gather(each) for each in uploads if each.cells}

    def beside(self, upload: Upload) -> tuple[dict[str, Upload], str]:
        """The files by their paths, and the folder among them in which the notebook runs."""
        return self._beside.get(upload, ({}, "."))

    def without_companions(self) -> list[Upload]:
        """All the files but the data and modules that a notebook names."""
        return [each for each in self._uploads if each not in self._named]

    def is_in_someones(self, upload: Upload) -> bool:
        """Whether this is an extra file, and no notebook, in a folder that is one student's."""
        return self._is_loose(upload) and self._own_folder(upload) is not None

    def _gather(self, upload: Upload) -> tuple[dict[str, Upload], str]:
        own_folder = self._own_folder(upload)
        near = self._under[own_folder or PurePosixPath(self._paths[upload]).parent]
        owners = self._owners_of(upload)
        found = sorted(
            (each for whose in {owners, ()} for each in near.get(whose, ())), key=attrgetter("path")
        )
        files = {self._paths[each]: each for each in found if each is not upload}
        is_canvas = upload in self._senders and self._senders[upload].platform == "Canvas"
        first_names = {_SENT_AGAIN.sub("", path): each for path, each in files.items() if is_canvas}
        every_name = first_names | files
        named = companions.named_in(upload, every_name, every_name.__getitem__)
        renamed = {named[path] for path in named.keys() - files.keys()}
        files = {path: each for path, each in files.items() if each not in renamed}
        named |= {path: files[path] for path in companions.by_pattern(upload, files)}
        if not upload.is_script or upload.id_inside:  # two modules may import each other
            self._named |= {each for each in named.values() if not _may_be_an_answer(each)}
        others = [
            (path, each) for path, each in files.items() if own_folder or each in self._claims
        ]
        return companions.laid_out(self._paths[upload], [*named.items(), *others])

    def _own_folder(self, upload: Upload) -> PurePosixPath | None:
        """The outermost folder above the file with one student's work in it, and nobody else's."""
        folders = PurePosixPath(self._paths[upload]).parents[:-1]
        return next((each for each in reversed(folders) if self._has_one_owner(each)), None)

    def _has_one_owner(self, folder: PurePosixPath) -> bool:
        by_owner = self._under[folder]
        return len(by_owner) - (() in by_owner) == 1

    def _owners_of(self, upload: Upload) -> tuple[Student, ...]:
        return self._claims[upload].students if upload in self._claims else ()

    def _is_loose(self, upload: Upload) -> bool:
        is_claimed = upload in self._claims or upload in self._senders
        return not (is_claimed or _may_be_an_answer(upload))


def _may_be_an_answer(upload: Upload) -> bool:
    is_notebook = upload.path.lower().endswith(".ipynb") or (upload.cells and not upload.is_script)
    return bool(is_notebook or upload.id_inside)
