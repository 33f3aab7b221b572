"""An autograder zip for Gradescope. It carries sirteach, which is on no package index."""

import re
from importlib import metadata
from pathlib import Path

import sirteach
from sirteach.classroom import handout
from sirteach.classroom.assignment import Assignment
from sirteach.classroom.safe_files import zip_bytes

_NEEDS_A_SCREEN = ("jupyterlab", "voila")


def files(assignment: Assignment) -> dict[str, bytes]:
    bundle = {
        "setup.sh": _script("gradescope_setup.sh"),
        "run_autograder": _script("gradescope_run.sh"),
        "requirements.txt": _requirements().encode(),
    }
    for path, data in handout.instructor_files(assignment).items():
        bundle[f"assignment/{path}"] = data
    package = Path(sirteach.__file__).parent
    for file in sorted(package.rglob("*")):
        inside = file.relative_to(package.parent)
        if file.is_file() and not {"__pycache__", "_course"}.intersection(inside.parts):
            bundle[inside.as_posix()] = file.read_bytes()
    return {"autograder.zip": zip_bytes(bundle), **handout.student_files(assignment)}


def _script(name: str) -> bytes:
    """Reading it as text gives it the line endings that Gradescope's Linux needs."""
    return Path(__file__).with_name(name).read_text(encoding="utf-8").encode()


def _requirements() -> str:
    try:
        lines = metadata.requires("sirteach") or []
    except metadata.PackageNotFoundError:
        raise ValueError("This export needs sirteach installed. Run `pip install .`.") from None
    needed = [line for line in lines if not re.search(r"\bextra *==", line)]
    return "".join(f"{line}\n" for line in needed if not line.startswith(_NEEDS_A_SCREEN))
