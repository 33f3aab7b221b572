"""Mark many submissions side by side, and remember each as soon as it is done."""

import json
import sys
import threading
from collections.abc import Generator, Mapping, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import closing
from dataclasses import asdict, astuple
from itertools import islice
from pathlib import Path

import psutil
from tqdm import tqdm

from sirteach import __version__
from sirteach.classroom import marking
from sirteach.classroom.assignment import Assignment
from sirteach.classroom.gradebook.entry import Entry
from sirteach.classroom.marks import Marks, Work, recall
from sirteach.classroom.runner.job import Job, Limits, Transcript
from sirteach.classroom.runner.runs import runs_of
from sirteach.classroom.safe_files import digest, key_of, write_whole
from sirteach.classroom.submissions.submission import Submission


def default_workers(limits: Limits) -> int:
    """One for each core, but no more than could all reach the memory limit at once."""
    fit = int(psutil.virtual_memory().available / (limits.megabytes * 1e6))
    return max(1, min(psutil.cpu_count(logical=False) or 2, fit))


class Batch:
    """Marks files, and keeps each one's marks in the folder `memory`, under what they rest on."""

    def __init__(
        self,
        assignment: Assignment,
        memory: Path,
        limits: Limits,
        workers: int,
        regrade: bool = False,
    ) -> None:
        self._assignment, self._memory = assignment, memory
        self._limits, self._workers, self._regrade = limits, workers, regrade
        self._marks: dict[Path, Marks] = {}
        exercises = list(map(assignment.describe, assignment.exercises))
        own = [digest(file.read_bytes()) for file in assignment.own_files.values()]
        self.exercises = key_of([assignment.secret, assignment.counts, exercises, own])
        self._conditions = {
            "exercises": self.exercises,
            "limits": key_of([float(each) for each in astuple(limits)]),
            "sirteach": __version__,
        }
        self.ran = self.reused = 0

    def entries(self, submissions: Sequence[Submission]) -> list[Entry]:
        """Mark what is new, or with `regrade` everything, and settle each student's entry."""
        self._mark_all(submissions)
        for each in submissions:
            each.refuse_borrowed_numbers(self._marks_of)
        self._mark_all(submissions)
        return [each.settle(self._marks_of, self._basis) for each in submissions]

    def _basis(self, work: Work) -> dict[str, str]:
        """All that the marks depend on. If they change, this says why."""
        beside = {path: each.digest for path, each in work.beside.items()}
        return {
            "file": work.upload.code_digest,
            "beside": key_of([beside, work.folder]),
            "numbers": key_of([work.student, work.is_fixed]),
            **self._conditions,
        }

    def _record_of(self, work: Work) -> Path:
        return self._memory / f"{key_of(self._basis(work))}.json"

    def _marks_of(self, work: Work) -> Marks:
        if work.upload.problem:
            return Marks(status="unreadable", problem=work.upload.problem)
        return self._marks[self._record_of(work)]

    def _mark_all(self, submissions: Sequence[Submission]) -> None:
        works = (work for each in submissions for work in each.works if not work.upload.problem)
        new = {
            record: work for work in works if (record := self._record_of(work)) not in self._marks
        }
        if self._regrade:
            # Drop the marks now, so that a regrade which is interrupted does not use them.
            for record in new:
                record.unlink(missing_ok=True)
        self._marks |= {record: found for record in new if (found := recall(record))}
        waiting = {record: work for record, work in new.items() if record not in self._marks}
        self.ran += len(waiting)
        self.reused += len(new) - len(waiting)
        bar = tqdm(
            desc="Grading",
            unit=" submissions",
            total=len(new),
            initial=len(new) - len(waiting),
            mininterval=0.1 if sys.stderr.isatty() else 10,
            disable=not waiting,
        )
        finished = _run_all(self._assignment, waiting, self._limits, self._workers)
        with bar, closing(finished):
            for record, marks in finished:
                self._marks[record] = marks
                write_whole(record, json.dumps(asdict(marks)).encode())
                bar.update()


def _run_all(
    assignment: Assignment, tasks: Mapping[Path, Work], limits: Limits, workers: int
) -> Generator[tuple[Path, Marks], None, None]:
    """Yield marks as they come. Few jobs are prepared ahead, to keep the use of memory low."""
    cancelled = threading.Event()
    waiting = iter(tasks.items())
    running: dict[Future[list[Transcript]], tuple[Path, Job]] = {}
    with ThreadPoolExecutor(workers) as pool:
        try:
            while True:
                for record, work in islice(waiting, 2 * workers - len(running)):
                    job = marking.prepare(assignment, work)
                    running[pool.submit(runs_of, job, limits, cancelled)] = record, job
                if not running:
                    return
                # Windows delivers Ctrl-C only between waits.
                done, _ = wait(running, timeout=0.2, return_when=FIRST_COMPLETED)
                for future in done:
                    record, job = running.pop(future)
                    yield record, marking.mark(assignment, tasks[record], job, future.result())
        finally:
            cancelled.set()
