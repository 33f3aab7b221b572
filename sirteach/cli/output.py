"""Check a command's output files before the work starts, so that none is replaced by accident."""

import argparse
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

# The flags with which a command saves its results, and the endings that each file may have.
ENDINGS = {"out": [".png", ".svg", ".pdf"], "csv": [".csv"], "animate": [".gif"], "html": [".html"]}


def add_overwrite_flag(parser: "argparse._ActionsContainer") -> None:
    parser.add_argument("--overwrite", action="store_true", help="replace files that exist")


@contextmanager
def output_files(args: argparse.Namespace) -> Iterator[None]:
    """Check the files that the flags name, let the `with` block write them, and then list them."""
    files = {flag: path for flag in ENDINGS if (path := getattr(args, flag, None))}
    for flag, path in files.items():
        check_output(f"--{flag}", path, args.overwrite, ENDINGS[flag])
    yield
    for path in files.values():
        print(f"Wrote {path}", file=sys.stderr)


def check_output(flag: str, path: Path, overwrite: bool, endings: Sequence[str]) -> None:
    """Refuse now a file that could not, or should not, be written once the work is done."""
    if path.suffix.lower() not in endings:
        raise ValueError(f"{flag} {path}: end the file's name in {' or '.join(endings)}.")
    if path.is_dir():
        raise ValueError(f"{flag} {path} is a folder. Give a file's name.")
    if not path.parent.is_dir():
        raise ValueError(f"{flag} {path}: there is no folder {path.parent}. Make it first.")
    if path.exists() and not overwrite:
        raise ValueError(f"{flag} {path} exists. Choose another name, or add --overwrite.")
