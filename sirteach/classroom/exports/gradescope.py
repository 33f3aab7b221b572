"""An autograder zip for Gradescope. It carries sirteach, which is on no package index."""

import re
from importlib import metadata
from pathlib import Path

import sirteach
from sirteach.classroom import handout
from sirteach.classroom.assignment import Assignment
from sirteach.classroom.safe_files import zip_bytes

_SETUP = """\
#!/usr/bin/env bash
set -euo pipefail
root="${AUTOGRADER_ROOT:-/autograder}"
# Gradescope's own harness runs on the system's python3, so that is left as it is.
python=python3
python3 -c 'import sys; sys.exit(sys.version_info < (3, 11))' || python=python3.11
if ! "$python" -m venv "$root/venv"; then
    apt-get update
    DEBIAN_FRONTEND=noninteractive apt-get install -y "$python" "$python-venv"
    "$python" -m venv --clear "$root/venv"
fi
"$root/venv/bin/python" -m pip install -r "$root/source/requirements.txt"
"""
_RUN = """\
#!/usr/bin/env bash
set -euo pipefail
root="${AUTOGRADER_ROOT:-/autograder}"
export PATH="$root/venv/bin:$PATH"
cd "$root/source"
python3 -m sirteach.classroom.exports.gradescope_run "$root"
"""
_NEEDS_A_SCREEN = ("jupyterlab", "voila")


def files(assignment: Assignment) -> dict[str, bytes]:
    bundle = {
        "setup.sh": _SETUP.encode(),
        "run_autograder": _RUN.encode(),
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


def _requirements() -> str:
    try:
        lines = metadata.requires("sirteach") or []
    except metadata.PackageNotFoundError:
        raise ValueError("This export needs sirteach installed. Run `pip install .`.") from None
    needed = [line for line in lines if not re.search(r"\bextra *==", line)]
    return "".join(f"{line}\n" for line in needed if not line.startswith(_NEEDS_A_SCREEN))
