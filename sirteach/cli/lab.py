"""`sirteach lab`: copy the course to a folder, and open JupyterLab on its start page."""

import argparse
from pathlib import Path

from sirteach import _checks
from sirteach.course.folder import RECORD, START_PAGE, Copied, copy_course
from sirteach.course.jupyter import open_lab


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("folder", nargs="?", type=Path, metavar="FOLDER", help="default: sirteach-course")
    add("--no-launch", action="store_true", help="only copy the files")
    add("--no-browser", action="store_true", help="start JupyterLab, but only print its address")
    add("--port", type=int, metavar="N", help="JupyterLab's port (default: 8888, or the next free)")


def run(args: argparse.Namespace) -> None:
    if args.port is not None:
        _checks.whole("--port", args.port, 1, 65_535, "Try 8888.")
    folder = _usual_folder() if args.folder is None else args.folder.expanduser()
    print(_summary(folder, copy_course(folder)), flush=True)
    if not args.no_launch:
        print(
            "Starting JupyterLab. Leave this window open; press Ctrl-C twice to stop.", flush=True
        )
        open_lab(folder, START_PAGE, args.port, open_browser=not args.no_browser)


def _usual_folder() -> Path:
    """A student who is already inside their course folder means that one, not a new one in it."""
    here = Path.cwd()
    inside = (folder for folder in (here, here.parent) if (folder / RECORD).is_file())
    return next(inside, Path("sirteach-course"))


def _summary(folder: Path, copied: Copied) -> str:
    counts = {
        "added": len(copied.added),
        "updated": len(copied.updated),
        "kept with your changes": len(copied.kept),
    }
    done = ", ".join(f"{n} file{'s' * (n > 1)} {what}" for what, n in counts.items() if n)
    lines = [f"Your course is in {folder.resolve()}: {done or 'up to date'}."]
    lines += [f"{name} has a new version, saved as {new}." for name, new in copied.beside.items()]
    return "\n".join(lines)
