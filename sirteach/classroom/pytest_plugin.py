"""The self-checks under pytest: `pytest -p sirteach.grading.plugin my_answers.ipynb`.

Each exercise in a notebook, or in a .py file that is named on the command line, is one test.
"""

from collections.abc import Generator, Iterator
from functools import cached_property
from pathlib import Path

import pytest

from sirteach.classroom import saved_work

Collectors = list[pytest.Collector]


def pytest_addoption(parser: pytest.Parser) -> None:
    parser.addoption("--student", metavar="ID", help="sirteach: use this student's own numbers")


@pytest.hookimpl(wrapper=True)
def pytest_collect_file(
    file_path: Path, parent: pytest.Collector
) -> Generator[None, Collectors, Collectors]:
    """Take the file from pytest's own collector, which would import it and stop at any error."""
    others = yield
    is_test = file_path.name.startswith("test_") or file_path.stem.endswith("_test")
    is_script = file_path.suffix == ".py" and parent.session.isinitpath(file_path) and not is_test
    if is_script or file_path.suffix == ".ipynb":
        return [Answers.from_parent(parent, path=file_path)]
    return others


class Answers(pytest.File):
    """A student's file. It runs once, for all of its exercises."""

    def collect(self) -> Iterator[pytest.Item]:
        try:
            self.work = saved_work.read(self.path, self.config.getoption("student"))
        except (ValueError, OSError) as error:
            raise self.CollectError(str(error)) from None
        for exercise in self.work.exercises:
            yield Check.from_parent(self, name=exercise.id)

    @cached_property
    def failures(self) -> dict[str, str]:
        """What to say of each exercise that falls short of full marks."""
        try:
            return {result.id: str(result) for result in self.work.check() if not result.passed}
        except ValueError as error:
            return {exercise.id: str(error) for exercise in self.work.exercises}


class Check(pytest.Item):
    """One exercise. It passes only with full marks."""

    parent: Answers

    def runtest(self) -> None:
        if self.name in self.parent.failures:
            pytest.fail(self.parent.failures[self.name], pytrace=False)

    def reportinfo(self) -> tuple[Path, None, str]:
        return self.path, None, self.name
