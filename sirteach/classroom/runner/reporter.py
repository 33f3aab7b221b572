"""The student's process tells the supervisor what it does, in lines of JSON.

Before each step it writes which step that is, so the supervisor knows what to leave out next time
if it has to kill the process.
"""

import json
import os
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

import psutil

from sirteach.classroom.runner.process_family import bytes_in
from sirteach.grading.plain import short


class Reporter:
    def __init__(self, replies: Path, job: dict[str, Any]) -> None:
        self._stream = replies.open("ab", buffering=0)
        self._process = psutil.Process()
        self._scratch = Path.cwd()
        self._most_memory, self._most_files = job["most_memory"], job["most_files"]

    def begin(self, statement: int, call: int | None = None) -> None:
        """Announce a statement, or one call of an answer during that statement."""
        self.say("begin", [statement, call], os.getpid())

    def say(self, kind: str, subject: object, content: object = None) -> None:
        if os.getpid() != self._process.pid:  # a copy that the student's code forked
            os._exit(0)
        self._stream.write(json.dumps([kind, subject, content]).encode() + b"\n")

    def wait_while_over_a_limit(self) -> None:
        """The supervisor looks only now and then, and must not blame the next step."""
        while (
            self._process.memory_info().rss > self._most_memory
            or bytes_in(self._scratch) > self._most_files
        ):
            time.sleep(0.05)


def describe(error: BaseException) -> str:
    if isinstance(error, EOFError):
        return "EOFError: input() has nobody to ask during grading"
    detail = ""
    with suppress(Exception):
        detail = error.msg if isinstance(error, SyntaxError) else str(error)
    return short(f"{type(error).__name__}: {detail}".removesuffix(": "))
