"""What runs in a submission's own process. It is told the inputs, and never a right answer."""

import gc
import json
import os
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, suppress
from itertools import groupby
from operator import itemgetter
from pathlib import Path
from typing import Any

import psutil

from sirteach.classroom.runner import shell, unattended
from sirteach.classroom.runner.reporter import Reporter, describe


def main() -> None:
    """Do the job in the file that the first argument names, and reply in the second."""
    job_file = Path(sys.argv[1])
    job = json.loads(job_file.read_text(encoding="utf-8"))
    reporter = Reporter(Path(sys.argv[2]), job)
    del sys.argv[1:]
    threading.Thread(target=_end_with, args=[psutil.Process(job["grader"])], daemon=True).start()
    os.chdir(job["folder"])
    ipython = shell.start(job_file.parent)
    checks = unattended.Checks(job, reporter)
    checks.install(ipython.user_ns)
    unattended.seed_generators()
    _Notebook(job, ipython, checks, reporter).run()
    for exercise in job["probes"]:
        checks.try_answer(exercise, ipython.user_ns, job["end"])
    os._exit(0)  # a thread of the student's must not keep the process alive


class _Notebook:
    """Runs the cells from the top, then again any that needed a name from further down."""

    def __init__(
        self,
        job: dict[str, Any],
        ipython: shell.Shell,
        checks: unattended.Checks,
        reporter: Reporter,
    ) -> None:
        self._shell, self._checks, self._reporter = ipython, checks, reporter
        self._namespace: dict[str, Any] = ipython.user_ns
        self._cells = [list(cell) for _, cell in groupby(job["statements"], itemgetter("place"))]
        self._lacked: dict[int, set[str]] = {}
        self._met: dict[int, dict[str, Any]] = {}
        self._last_set_by: dict[str, int] = {}
        probes = job["probes"].values()
        self._to_call = {each["name"] for each in probes if each["kind"] in ("function", "agent")}
        self._callables: dict[str, Any] = {}
        self._errors: list[BaseException] = []
        self._step = 0
        ipython.on_error = self._errors.append
        ipython.on_command = lambda: reporter.say("command", self._step)
        # In a kernel a loop is always running. Here it would only stop `asyncio.run` from working.
        sources = (each["source"] for each in job["statements"])
        ipython.has_event_loop = any(
            ipython.should_run_async(source, transformed_cell=source)
            for source in sources
            if "await" in source or "async" in source
        )

    def run(self) -> None:
        for number in range(len(self._cells)):
            self._run_cell(number)
        for _ in range(2 * len(self._cells)):
            ready = [at for at, names in self._lacked.items() if names & self._namespace.keys()]
            if not ready:
                break
            self._run_again(ready[0])
        self._checks.begin(None)
        # Trying a function out with `final_size = final_size(2)` does not undo the answer.
        for name, answer in self._callables.items():
            if not callable(self._namespace.get(name)):
                self._namespace[name] = answer

    def _run_again(self, number: int) -> None:
        """Run a cell again on the values that it first met, and then put the later ones back."""
        later = {
            name: value
            for name, value in self._namespace.items()
            if self._last_set_by.get(name, -1) > number
        }
        met = self._met[number]
        self._namespace.update({name: met[name] for name in later.keys() & met.keys()})
        self._reporter.say("again", self._cells[number][0]["step"])
        self._run_cell(number)
        self._namespace.update(later)

    def _run_cell(self, number: int) -> None:
        is_first_time = number not in self._lacked
        self._lacked[number], met = set(), dict(self._namespace)
        for statement in self._cells[number]:
            self._checks.begin(statement["step"] if is_first_time else None)
            error = self._execute(statement)
            if error is None:
                for name in statement["binds"]:
                    self._last_set_by[name] = max(number, self._last_set_by.get(name, -1))
            elif isinstance(error, NameError) and error.name not in self._namespace:
                self._lacked[number].add(str(error.name))
                self._met.setdefault(number, met)
            for name in self._to_call:
                if callable(self._namespace.get(name)):
                    self._callables[name] = self._namespace[name]
            if error is not None and statement["gives_up"]:
                break
        self._shell.end_cell()

    def _execute(self, statement: dict[str, Any]) -> BaseException | None:
        self._step = statement["step"]
        self._reporter.begin(self._step)
        self._errors.clear()
        with _without_collecting() if statement["is_import"] else nullcontext():
            self._shell.run_statement(statement["source"], statement["shown_as"])
        self._reporter.wait_while_over_a_limit()
        self._checks.try_waiting()
        error = next(iter(self._errors), None)
        self._reporter.say("error", self._step, None if error is None else describe(error))
        return error


@contextmanager
def _without_collecting() -> Iterator[None]:
    """Pause the garbage collector. Imports take most of the time, and leave it nothing to free."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()


def _end_with(grader: psutil.Process) -> None:
    """If the grader is killed outright, nobody else would stop an endless loop."""
    with suppress(psutil.Error):
        while grader.is_running() and grader.status() != psutil.STATUS_ZOMBIE:
            time.sleep(0.5)
    for child in psutil.Process().children(recursive=True):
        with suppress(psutil.Error):
            child.kill()
    os._exit(1)
