"""What runs in a submission's own process. It is told the inputs, and never a right answer.

Before each step it writes that step's number, so the supervisor knows what to leave out next time
if it has to kill this process.
"""

import __future__

import gc
import json
import linecache
import os
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, suppress
from itertools import groupby
from operator import itemgetter
from pathlib import Path
from types import ModuleType
from typing import Any

import psutil

from sirteach.classroom.runner import unattended
from sirteach.classroom.runner.process_family import bytes_in
from sirteach.grading.plain import short
from sirteach.grading.probes import probing


def main() -> None:
    """Do the job in the file that the first argument names, and reply in the second."""
    job = json.loads(Path(sys.argv[1]).read_text(encoding="utf-8"))
    reporter = _Reporter(Path(sys.argv[2]), job)
    del sys.argv[1:]
    threading.Thread(target=_end_with, args=[psutil.Process(job["grader"])], daemon=True).start()
    module = sys.modules["__main__"] = ModuleType("__main__")
    namespace = vars(module)
    unattended.install(namespace, job["student"], job["numbers"])
    _Notebook(job, namespace, reporter).run()
    for call in job["calls"]:
        reporter.say("begin", call["step"], os.getpid())
        try:
            outcome = probing.run(call["probe"], namespace, call["case"])
        except BaseException as error:
            outcome = {"status": "error", "detail": _describe(error)}
        reporter.wait_while_over_a_limit()
        reporter.say("reply", call["step"], outcome)
    os._exit(0)  # a thread of the student's must not keep the process alive


class _Reporter:
    def __init__(self, replies: Path, job: dict[str, Any]) -> None:
        self._stream = replies.open("ab", buffering=0)
        self._process = psutil.Process()
        self._scratch = Path.cwd()
        self._most_memory, self._most_files = job["most_memory"], job["most_files"]

    def say(self, kind: str, step: int, content: object) -> None:
        if os.getpid() != self._process.pid:  # a copy that the student's code forked
            os._exit(0)
        self._stream.write(json.dumps([kind, step, content]).encode() + b"\n")

    def wait_while_over_a_limit(self) -> None:
        """The supervisor looks only now and then, and must not blame the next step."""
        while (
            self._process.memory_info().rss > self._most_memory
            or bytes_in(self._scratch) > self._most_files
        ):
            time.sleep(0.05)


class _Notebook:
    """Runs the cells from the top, then again any that needed a name from further down."""

    def __init__(self, job: dict[str, Any], namespace: dict[str, Any], reporter: _Reporter) -> None:
        self._namespace = namespace
        self._reporter = reporter
        self._cells = [list(cell) for _, cell in groupby(job["statements"], itemgetter("place"))]
        self._lacked: dict[int, set[str]] = {}
        self._last_set_by: dict[str, int] = {}
        self._flags = 0
        probes = [call["probe"] for call in job["calls"]]
        self._to_call = {each["name"] for each in probes if each["kind"] in ("function", "agent")}
        self._callables: dict[str, Any] = {}

    def run(self) -> None:
        for number in range(len(self._cells)):
            self._run_cell(number)
        for _ in range(2 * len(self._cells)):
            ready = [at for at, names in self._lacked.items() if names & self._namespace.keys()]
            if not ready:
                break
            self._run_again(ready[0])
        # Trying a function out with `final_size = final_size(2)` does not undo the answer.
        for name, answer in self._callables.items():
            if not callable(self._namespace.get(name)):
                self._namespace[name] = answer

    def _run_again(self, number: int) -> None:
        """Run a cell again, without undoing what later cells have set."""
        later = {
            name: value
            for name, value in self._namespace.items()
            if self._last_set_by.get(name, -1) > number
        }
        self._run_cell(number)
        self._namespace.update(later)

    def _run_cell(self, number: int) -> None:
        self._lacked[number] = set()
        for statement in self._cells[number]:
            self._reporter.say("begin", statement["step"], os.getpid())
            try:
                self._execute(statement)
            except BaseException as error:
                self._reporter.say("error", statement["step"], _describe(error))
                if isinstance(error, NameError) and error.name not in self._namespace:
                    self._lacked[number].add(str(error.name))
            else:
                for name in statement["binds"]:
                    self._last_set_by[name] = max(number, self._last_set_by.get(name, -1))
            self._namespace.pop("get_ipython", None)  # IPython's own would hide ours
            for name in self._to_call:
                if callable(self._namespace.get(name)):
                    self._callables[name] = self._namespace[name]
            self._reporter.wait_while_over_a_limit()

    def _execute(self, statement: dict[str, Any]) -> None:
        source, name = statement["source"], f"<{statement['place']}, line {statement['line']}>"
        linecache.cache[name] = (len(source), None, f"{source}\n".splitlines(keepends=True), name)
        code = compile(source, name, "exec", self._flags)
        self._flags |= code.co_flags & __future__.annotations.compiler_flag
        with _without_collecting() if statement["is_import"] else nullcontext():
            exec(code, self._namespace)


@contextmanager
def _without_collecting() -> Iterator[None]:
    """Pause the garbage collector. Imports take most of the time, and leave it nothing to free."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()


def _describe(error: BaseException) -> str:
    if isinstance(error, EOFError):
        return "EOFError: input() has nobody to ask during grading"
    detail = ""
    with suppress(Exception):
        detail = error.msg if isinstance(error, SyntaxError) else str(error)
    return short(f"{type(error).__name__}: {detail}".removesuffix(": "))


def _end_with(grader: psutil.Process) -> None:
    """If the grader is killed outright, nobody else would stop an endless loop."""
    with suppress(psutil.Error):
        while grader.is_running() and grader.status() != psutil.STATUS_ZOMBIE:
            time.sleep(0.5)
    for child in psutil.Process().children(recursive=True):
        with suppress(psutil.Error):
            child.kill()
    os._exit(1)
