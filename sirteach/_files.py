"""Where the notebooks that ship with the package are."""

from pathlib import Path


def course_folder(name: str) -> Path:
    """The shipped "lessons" or "exercises": inside a wheel, or beside the package in a checkout."""
    package = Path(__file__).resolve().parent
    in_wheel = package / "_course" / name
    return in_wheel if in_wheel.is_dir() else package.parent / name
