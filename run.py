"""Set sirteach up in .venv beside this file, then run it. Needs only Python 3.11 or later.

python run.py compare --out compare.png    any sirteach command
python run.py test                         the tests; further words go to pytest
"""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def install(extras: str, or_else: str | None = None) -> None:
    """Install once, and again whenever the list of dependencies changes."""
    wanted = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + bytes(ROOT)).hexdigest()
    stamp = ENVIRONMENT / f"installed{extras}.txt"
    if stamp.exists() and stamp.read_text(encoding="ascii") == wanted:
        return
    print("Setting up in .venv. This needs the network, and takes a few minutes.", file=sys.stderr)
    if not PYTHON.exists():
        venv.create(ENVIRONMENT, with_pip=True, symlinks=os.name != "nt")
    pip = [str(PYTHON), "-m", "pip", "install", "--quiet", "--editable"]
    choices = [f".{each}" for each in (extras, or_else) if each is not None]
    if all(subprocess.call([*pip, each], cwd=ROOT, stdout=sys.stderr) for each in choices):
        sys.exit("The set-up failed: see pip's message above. Delete .venv to start afresh.")
    stamp.write_text(wanted, encoding="ascii")


def call(words: list[str], folder: Path | None = None) -> int:
    child = subprocess.Popen([str(PYTHON), "-m", *words], cwd=folder)
    while True:
        try:
            return child.wait()
        except KeyboardInterrupt:  # the child has had it too, and decides how to stop
            continue


def main(words: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036 (this file may be run by any Python)
        sys.exit(f"sirteach needs Python 3.11 or later, and this is {sys.version.split()[0]}.")
    if words[:1] == ["test"]:
        install("[test]")
        in_parallel = ["--numprocesses=auto", "--maxprocesses=4", "--dist=loadfile"]
        return call(["pytest", *in_parallel, *words[1:]], ROOT)
    install("[fast]", or_else="")  # numba is not built for every machine, and is never required
    return call(["sirteach", *words])


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
