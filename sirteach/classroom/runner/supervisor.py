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
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path
from typing import IO, Any

import sirteach
from sirteach.classroom.runner.job import OUT_OF_TIME, Job, Limits, Step, Transcript
from sirteach.classroom.runner.process_family import ProcessFamily, bytes_in
from sirteach.grading.plain import short

MAX_FILE_MEGABYTES = 200
MAX_REPLY_MEGABYTES = 20
WAITING_FACTOR = 3  # a sleeping step uses no processor time, so the clock has to stop it
SECOND_CHANCE_SHARE = 0.2  # of the time limit, for an answer that has already overrun once
WHOLE_SUBMISSION_FACTOR = 30
MAX_STOPS_PER_ANSWER = 10
LEAST_FOR_A_SUBMISSION = 120
_START_SECONDS = 30  # also for an import: a library's first load can be very slow
_BUSY_MACHINE_SLOWDOWN = 10  # queueing for a core is not sleeping, and must cost no marks
_TICK = 0.02
_TICKS_PER_SURVEY = 10

# The path makes sure that the process loads this very sirteach, even one that is not installed.
# It runs with -P, so that a student's own random.py cannot stand in for Python's.
_LAUNCH = (
    "import sys; sys.path.insert(0, sys.argv.pop()); import sirteach; del sys.path[0]; "
    "from sirteach.classroom.runner.student_process import main; main()"
)
_SETTINGS = {
    "MPLBACKEND": "module://matplotlib_inline.backend_inline",  # it ends a figure with its cell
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
        self._last_calls: set[Step] = {(job.end, number) for number in range(len(job.calls))}
        self._limits = limits
        self._cancelled = cancelled
        self._seconds_left = max(LEAST_FOR_A_SUBMISSION, WHOLE_SUBMISSION_FACTOR * limits.seconds)
        self._step: Step | None = None
        self._pid = 0
        self._most_files = 0

    def calls_left(self) -> set[Step]:
        """The calls at the end of the notebook that are still to be made."""
        return self._last_calls - self.transcript.replies.keys() - self.transcript.stopped.keys()

    def attempt(self, folder: Path) -> None:
        """Run one process, until the last reply or the first step that breaks a limit."""
        job, replies, scratch = folder / "job.json", folder / "replies.jsonl", folder / "work"
        self._lay_out(scratch)
        self._most_files = bytes_in(scratch) + MAX_FILE_MEGABYTES * 10**6
        job.write_text(json.dumps(self._orders()), encoding="utf-8")
        replies.touch()
        package_home = str(Path(sirteach.__file__).resolve().parents[1])
        command = [sys.executable, "-P", "-c", _LAUNCH, str(job), str(replies), package_home]
        places = dict.fromkeys(["TMPDIR", "TEMP", "TMP", "PWD", "OLDPWD"], str(scratch))
        self._step = None
        self.transcript.checked.clear()  # a check may have been in what is now left out
        family = ProcessFamily(command, scratch, {**os.environ, **_SETTINGS, **places})
        try:
            with replies.open("rb") as stream:
                reason = self._watch(family, stream, scratch)
        finally:
            family.end()
        if reason:
            self._leave_out(reason)

    def _lay_out(self, scratch: Path) -> None:
        (scratch / self._job.folder).mkdir(parents=True)
        for path, read in self._job.files.items():
            # The notebook then fails to find the file, which is flagged.
            with suppress(OSError, ValueError):
                (scratch / path).parent.mkdir(parents=True, exist_ok=True)
                (scratch / path).write_bytes(read())

    def _leave_out(self, reason: str) -> None:
        if self._step is None:  # no fault of the student's, so it must not become their grade
            raise OSError(
                f"The process for a submission {reason} before any student's code had run. "
                f"Check that `{sys.executable} -m sirteach` works, then run the command again."
            )
        (at, call), job = self._step, self._job
        steps = [self._step]
        if call is None:
            source = job.statements[at].source
            steps = [(n, None) for n, each in enumerate(job.statements) if each.source == source]
        elif at < job.end or self._stops_of(at, call) + 1 >= MAX_STOPS_PER_ANSWER:
            # At a check one wait is enough, since the answer is tried again at the end.
            steps = [step for step in job.steps(job.calls[call].exercise, at) if step >= self._step]
        self.transcript.stopped.update(dict.fromkeys(steps, reason))

    def _stops_of(self, moment: int, call: int) -> int:
        steps = self._job.steps(self._job.calls[call].exercise, moment)
        return sum(step in self.transcript.stopped for step in steps)

    def _orders(self) -> dict[str, Any]:
        job, stopped = self._job, self.transcript.stopped
        statements = [
            {
                **asdict(each),
                "step": at,
                "is_import": each.is_import,
                "gives_up": at < job.gives_up_before,
                "shown_as": job.cells[each.place] if each.is_shown else None,
            }
            for at, each in enumerate(job.statements)
            if (at, None) not in stopped and at not in job.skipped
        ]
        as_they_are = ("probes", "student", "is_fixed", "numbers", "folder", "end")
        return {
            **{name: getattr(job, name) for name in as_they_are},
            "grader": os.getpid(),
            "most_memory": self._limits.megabytes * 1e6,
            "most_files": self._most_files,
            "statements": statements,
            "calls": list(map(asdict, job.calls)),
            "settled": [*stopped, *(self._last_calls - self.calls_left())],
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
            if memory > self._limits.megabytes * 1e6:
                if not family.end_helpers(self._pid):
                    return f"used more than {self._limits.megabytes:,g} MB of memory"
                self.transcript.helpers_ended = True
            if files > self._most_files:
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
        at, call = self._step
        if call is not None:
            second_chance = min(seconds, max(seconds * SECOND_CHANCE_SHARE, 1))
            return second_chance if self._stops_of(at, call) else seconds
        return max(seconds, _START_SECONDS) if self._job.statements[at].is_import else seconds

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

    def _take(self, kind: str, subject: Any, content: Any) -> None:
        """Keep only what makes sense, since the student's code can write here too."""
        job, transcript = self._job, self.transcript
        match kind, subject, content:
            case "begin", [int(at), None], int(pid) if 0 <= at < job.end:
                self._step, self._pid = (at, None), pid
            case "begin", [int(at), int(call)], int() if 0 <= call < len(job.calls):
                self._step = (at, call)
            case "reply", [int(at), int(call)], _:
                transcript.replies[at, call] = content
            case "error", int(at), None:
                transcript.errors.pop(at, None)
            case "error", int(at), str(text) if 0 <= at < job.end:
                transcript.errors[at] = short(text)
            case "command", int(at), _ if 0 <= at < job.end:
                transcript.commands.add(at)
            case "again", int(at), _ if 0 <= at < job.end:
                transcript.run_again.add(at)
            case "checked", str(exercise), [int(at), str(id)] if 0 <= at < job.end:
                transcript.checked[exercise] = at, short(id)
            case "fetched", str(exercise), str(id):
                transcript.fetched[exercise] = short(id)
