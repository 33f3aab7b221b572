"""Check a command's output files before the work starts, so that none is replaced by accident."""

import argparse
from collections.abc import Sequence
from pathlib import Path

FIGURE_ENDINGS = (".png", ".svg", ".pdf")


def add_overwrite_flag(parser: "argparse._ActionsContainer") -> None:
    parser.add_argument("--overwrite", action="store_true", help="replace files that exist")


def check_output(flag: str, path: Path, overwrite: bool, endings: Sequence[str] = ()) -> None:
    """Refuse now a file that could not, or should not, be written once the work is done."""
    if endings and path.suffix.lower() not in endings:
        raise ValueError(f"{flag} {path}: end the file's name in {' or '.join(endings)}.")
    if path.is_dir():
        raise ValueError(f"{flag} {path} is a folder. Give a file's name.")
    if not path.parent.is_dir():
        raise ValueError(f"{flag} {path}: there is no folder {path.parent}. Make it first.")
    if path.exists() and not overwrite:
        raise ValueError(f"{flag} {path} exists. Choose another name, or add --overwrite.")
