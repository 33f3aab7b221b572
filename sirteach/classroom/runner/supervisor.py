"""Run one submission in a process and folder of its own, within limits, and collect its replies.

The job goes out as a JSON file and the replies come back as lines of JSON in another. When a step
breaks a limit, the process is killed, and a new one starts without that step.
"""

import json
import os
import sys
import tempfile
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import IO, Any

import sirteach
from sirteach.classroom.runner.process_family import ProcessFamily, bytes_in
from sirteach.classroom.runner.statements import Statement
from sirteach.grading.exercise import Case
from sirteach.grading.plain import short

MAX_FILE_MEGABYTES = 200
MAX_REPLY_MEGABYTES = 20
WAITING_FACTOR = 3  # a sleeping step uses no processor time, so the clock has to stop it
SECOND_CHANCE_SHARE = 0.2  # of the time limit, for an answer that has already overrun once
WHOLE_SUBMISSION_FACTOR = 30
MAX_STOPS_PER_ANSWER = 10
OUT_OF_TIME = "ran out of time"
LEAST_FOR_A_SUBMISSION = 120
_START_SECONDS = 30  # also for an import: a library's first load can be very slow
_BUSY_MACHINE_SLOWDOWN = 10  # queueing for a core is not sleeping, and must cost no marks
_TICK = 0.02
_TICKS_PER_SURVEY = 10

# The path makes sure that the process loads this very sirteach, even one that is not installed.
_LAUNCH = (
    "import sys; sys.path.insert(0, sys.argv.pop()); import sirteach; del sys.path[0]; "
    "from sirteach.classroom.runner.student_process import main; main()"
)
_SETTINGS = {
    "MPLBACKEND": "Agg",
    "PYTHONHASHSEED": "0",
    "PYTHONUTF8": "1",
    "PYTHONBREAKPOINT": "0",
    "PIP_NO_INDEX": "1",
    # The cores are shared out by submission, and idle threads would use up the time limit.
    **dict.fromkeys(
        ["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"],
        "1",
    ),
}


@dataclass(frozen=True)
class Limits:
    """Processor seconds for one statement or one call of an answer, and megabytes of memory."""

    seconds: float = 10
    megabytes: float = 1000


@dataclass(frozen=True)
class Call:
    """One input for one exercise's answer, as plain data."""

    exercise: str
    probe: dict[str, Any]
    case: Case


@dataclass(frozen=True)
class Job:
    """All that a student's process is given. `numbers` has their own numbers, by exercise."""

    statements: Sequence[Statement]
    calls: Sequence[Call]
    student: str
    numbers: dict[str, Case]

    @property
    def numbered_calls(self) -> dict[int, Call]:
        """Steps are numbered through the statements and then through the calls."""
        return dict(enumerate(self.calls, start=len(self.statements)))


@dataclass
class Transcript:
    """What happened at each step. `unfinished` says why, if the end was never reached."""

    replies: dict[int, Any] = field(default_factory=dict)
    errors: dict[int, str] = field(default_factory=dict)
    stopped: dict[int, str] = field(default_factory=dict)
    unfinished: str = ""


def run(job: Job, limits: Limits, cancelled: threading.Event | None = None) -> Transcript:
    """Run the statements, then the calls, leaving out each step that has to be stopped."""
    supervisor = _Supervisor(job, limits, cancelled or threading.Event())
    while supervisor.calls_left() and not supervisor.transcript.unfinished:
        with tempfile.TemporaryDirectory(prefix="sirteach-", ignore_cleanup_errors=True) as folder:
            supervisor.attempt(Path(folder))
    return supervisor.transcript


class _Supervisor:
    def __init__(self, job: Job, limits: Limits, cancelled: threading.Event) -> None:
        self.transcript = Transcript()
        self._job = job
        self._statements = dict(enumerate(job.statements))
        self._calls = job.numbered_calls
        self._limits = limits
        self._cancelled = cancelled
        self._seconds_left = max(LEAST_FOR_A_SUBMISSION, WHOLE_SUBMISSION_FACTOR * limits.seconds)
        self._step: int | None = None
        self._pid = 0

    def calls_left(self) -> dict[int, Call]:
        settled = self.transcript.replies.keys() | self.transcript.stopped.keys()
        return {step: call for step, call in self._calls.items() if step not in settled}

    def attempt(self, folder: Path) -> None:
        """Run one process, until the last reply or the first step that breaks a limit."""
        job, replies, scratch = folder / "job.json", folder / "replies.jsonl", folder / "work"
        job.write_text(json.dumps(self._orders()), encoding="utf-8")
        scratch.mkdir()
        replies.touch()
        package_home = str(Path(sirteach.__file__).resolve().parents[1])
        command = [sys.executable, "-c", _LAUNCH, str(job), str(replies), package_home]
        places = dict.fromkeys(["TMPDIR", "TEMP", "TMP", "PWD", "OLDPWD"], str(scratch))
        self._step = None
        family = ProcessFamily(command, scratch, {**os.environ, **_SETTINGS, **places})
        try:
            with replies.open("rb") as stream:
                reason = self._watch(family, stream, scratch)
        finally:
            family.end()
        if reason:
            self._leave_out(reason)

    def _leave_out(self, reason: str) -> None:
        if self._step is None:  # no fault of the student's, so it must not become their grade
            raise OSError(
                f"The process for a submission {reason} before any student's code had run. "
                f"Check that `{sys.executable} -m sirteach` works, then run the command again."
            )
        stopped = self.transcript.stopped
        stopped[self._step] = reason
        if statement := self._statements.get(self._step):
            copies = (
                at for at, each in self._statements.items() if each.source == statement.source
            )
            stopped.update(dict.fromkeys(copies, reason))
        elif self._stops_of(call := self._calls[self._step]) >= MAX_STOPS_PER_ANSWER:
            rest = (at for at, each in self.calls_left().items() if each.exercise == call.exercise)
            stopped.update(dict.fromkeys(rest, reason))

    def _stops_of(self, call: Call) -> int:
        stopped = (self._calls[step] for step in self.transcript.stopped if step in self._calls)
        return sum(each.exercise == call.exercise for each in stopped)

    def _orders(self) -> dict[str, Any]:
        return {
            "grader": os.getpid(),
            "student": self._job.student,
            "numbers": self._job.numbers,
            "most_memory": self._limits.megabytes * 1e6,
            "most_files": MAX_FILE_MEGABYTES * 1e6,
            "statements": [
                {"step": step, "is_import": statement.is_import, **asdict(statement)}
                for step, statement in self._statements.items()
                if step not in self.transcript.stopped
            ],
            "calls": [{"step": step, **asdict(call)} for step, call in self.calls_left().items()],
        }

    def _watch(self, family: ProcessFamily, stream: IO[bytes], scratch: Path) -> str:
        """Follow the process. Returns why the current step must stop, or "" if none must."""
        began = waited = before = 0.0
        for tick, passed in enumerate(self._ticks()):
            files = 0
            if tick % _TICKS_PER_SURVEY == _TICKS_PER_SURVEY // 2:
                family.look_for_children()
                files = bytes_in(scratch)
            has_ended = family.has_ended()
            used, memory = family.usage()
            # Listen after measuring: only if no new step has begun is this one surely to blame.
            has_moved_on = self._listen(stream)
            began, waited = (used, 0) if has_moved_on else (began, waited + passed)
            self._seconds_left -= max(used - before, passed / WAITING_FACTOR)
            before = used
            if not self.calls_left():
                break
            if self._seconds_left < 0:
                self.transcript.unfinished = "it went over the time limit for a whole submission"
                break
            if os.fstat(stream.fileno()).st_size > MAX_REPLY_MEGABYTES * 1e6:
                return f"gave back more than {MAX_REPLY_MEGABYTES} MB"
            if has_moved_on:
                continue
            if has_ended:
                return "crashed or shut Python down"
            allowed = self._seconds_allowed()
            idle = waited - _BUSY_MACHINE_SLOWDOWN * (used - began)
            if used - began > allowed or idle > WAITING_FACTOR * max(allowed, 1):
                return OUT_OF_TIME
            if memory > self._limits.megabytes * 1e6 and not family.end_helpers(self._pid):
                return f"used more than {self._limits.megabytes:,g} MB of memory"
            if files > MAX_FILE_MEGABYTES * 1e6:
                return f"wrote more than {MAX_FILE_MEGABYTES} MB of files"
        return ""

    def _ticks(self) -> Iterator[float]:
        """Seconds since the last tick, not counting any time that a laptop spent asleep."""
        last = time.monotonic()
        while not self._cancelled.wait(_TICK):
            now = time.monotonic()
            yield min(now - last, 1)
            last = now
        raise KeyboardInterrupt

    def _seconds_allowed(self) -> float:
        seconds = self._limits.seconds
        if self._step is None:
            return _START_SECONDS
        if call := self._calls.get(self._step):
            second_chance = min(seconds, max(seconds * SECOND_CHANCE_SHARE, 1))
            return second_chance if self._stops_of(call) else seconds
        is_import = self._statements[self._step].is_import
        return max(seconds, _START_SECONDS) if is_import else seconds

    def _listen(self, stream: IO[bytes]) -> bool:
        """Take in the finished lines, and say whether there were any."""
        news = os.fstat(stream.fileno()).st_size - stream.tell()
        data = stream.read(max(0, min(news, MAX_REPLY_MEGABYTES * 10**6)))
        finished, _, rest = data.rpartition(b"\n")
        stream.seek(-len(rest), os.SEEK_CUR)
        for line in finished.splitlines():
            with suppress(ValueError, TypeError, RecursionError):
                self._take(*json.loads(line))
        return bool(finished)

    def _take(self, kind: str, step: int, content: Any) -> None:
        if step not in self._statements and step not in self._calls:
            return
        if kind == "begin":
            self._step, self._pid = step, int(content)
            self.transcript.errors.pop(step, None)
        elif kind == "error":
            self.transcript.errors[step] = short(str(content))
        elif kind == "reply":
            self.transcript.replies[step] = content
