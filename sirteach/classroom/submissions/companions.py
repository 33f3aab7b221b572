"""The data files and modules that a notebook had beside it."""

import posixpath
import re
from collections.abc import Callable, Collection, Iterable
from itertools import chain, islice
from pathlib import Path, PurePosixPath

from sirteach.classroom.submissions.inbox import Upload, read_file

MAX_BYTES = 100_000_000
_MOST_LOOKED_AT = 5_000  # a student's own notebook may be in a folder that holds all they have


def named_in(
    upload: Upload, paths: Collection[str], read: Callable[[str], Upload]
) -> dict[str, Upload]:
    """Those of the files, by path, that the code names or imports, or that such a module does."""
    found: dict[str, Upload] = {}
    readers = [upload]
    while readers:
        code = "\n".join(readers.pop().cells)
        imports = re.findall(r"^\s*(?:import|from|%run|%aimport)\b(.*)", code, re.MULTILINE)
        modules = set(re.findall(r"\w+", " ".join(imports)))
        for path in sorted(set(paths) - found.keys()):
            file = PurePosixPath(path)
            is_module = file.suffix == ".py" and not modules.isdisjoint(
                [file.stem, file.parent.name]
            )
            if is_module or file.name in code:
                found[path] = read(path)
                readers.append(found[path])
    return found


def by_pattern(upload: Upload, paths: Iterable[str]) -> list[str]:
    """Those of the paths whose ending the code asks for, as in `glob("*.csv")`."""
    endings = tuple(set(re.findall(r"\*(\.[A-Za-z]\w*)[\"']", "\n".join(upload.cells))))
    return [path for path in paths if path.endswith(endings)]


def laid_out(place: str, files: Iterable[tuple[str, Upload]]) -> tuple[dict[str, Upload], str]:
    """The files that fit within the limit, and the folder of the notebook at `place` among them.

    The paths come back relative to the smallest folder that holds them all.
    """
    kept, room = {}, MAX_BYTES
    for path, each in files:
        if each.digest and each.size <= room and (path := _inside(path)) not in kept:
            kept[path] = each
            room -= each.size
    place = _inside(place)
    top = posixpath.commonpath([posixpath.dirname(path) for path in (place, *kept)])
    relative = {
        PurePosixPath(path).relative_to(top).as_posix(): kept[path] for path in sorted(kept)
    }
    return relative, PurePosixPath(place).parent.relative_to(top).as_posix()


def on_disk(file: Path, upload: Upload) -> tuple[dict[str, Upload], str]:
    """The files near a student's own notebook that it asks for, as `laid_out` gives them."""
    file = file.absolute()
    goes_up = any(re.search(r"[\"' ]\.\.[\"'/\\]", cell) for cell in upload.cells)
    top = file.parent.parent if goes_up else file.parent
    near = chain(file.parent.glob("*"), file.parent.glob("*/*"), top.glob("*"), top.glob("*/*"))
    found = (each for each in islice(near, _MOST_LOOKED_AT) if each != file and each.is_file())
    files = {each.relative_to(top).as_posix(): each for each in found}

    def read(path: str) -> Upload:
        return next(read_file(path, files[path]))

    wanted = [*named_in(upload, files, read).values(), *map(read, by_pattern(upload, files))]
    return laid_out(file.relative_to(top).as_posix(), [(each.path, each) for each in wanted])


def _inside(path: str) -> str:
    """A path that cannot leave the folder that it is put in, on any system."""
    parts = re.split(r"[/\\]", path.replace(":", "_"))
    return "/".join(part for part in parts if part.strip(". "))
