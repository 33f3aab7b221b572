"""Mark many submissions side by side, and remember each as soon as it is done."""

import hashlib
import json
import sys
import threading
from collections.abc import Generator, Mapping, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import closing
from dataclasses import asdict, dataclass
from itertools import islice

import psutil
from tqdm import tqdm

from sirteach import __version__
from sirteach.classroom import marking
from sirteach.classroom.assignment import Assignment
from sirteach.classroom.marking import Marks
from sirteach.classroom.reports import gradebook
from sirteach.classroom.reports.graded_folder import OutputFolder
from sirteach.classroom.runner import supervisor
from sirteach.classroom.runner.supervisor import Job, Limits, Transcript
from sirteach.classroom.submissions.inbox import Upload
from sirteach.classroom.submissions.matching import Entry

Task = tuple[Upload, str]  # a file, and the id whose numbers apply to it


@dataclass(frozen=True)
class Batch:
    """A line for each student, and how many submissions were run or had their marks reused."""

    lines: list[gradebook.GradeLine]
    run: int
    recalled: int


def default_workers(limits: Limits) -> int:
    """One for each core, but no more than could all reach the memory limit at once."""
    fit = int(psutil.virtual_memory().available / (limits.megabytes * 1e6))
    return max(1, min(psutil.cpu_count(logical=False) or 2, fit))


def mark_class(
    assignment: Assignment,
    entries: Sequence[Entry],
    output: OutputFolder,
    limits: Limits,
    workers: int,
    regrade: bool = False,
) -> Batch:
    """Mark every readable file that `output` does not remember already."""
    conditions = _conditions(assignment, limits)
    files = [(upload, entry.numbers_for) for entry in entries for upload in entry.uploads]
    keys = {
        task: _digest([conditions, task[0].cells, task[0].is_script, task[1]]) for task in files
    }
    tasks = {key: task for task, key in keys.items() if not task[0].problem}
    if regrade:
        output.forget(tasks)
    marks = {key: found for key in tasks if (found := output.recall(key))}
    waiting = {key: task for key, task in tasks.items() if key not in marks}
    bar = tqdm(
        desc="Grading",
        unit=" submissions",
        total=len(tasks),
        initial=len(marks),
        mininterval=0.1 if sys.stderr.isatty() else 10,
        disable=not waiting,
    )
    with bar, closing(_run_all(assignment, waiting, limits, workers)) as finished:
        for key, result in finished:
            marks[key] = result
            output.remember(key, result)
            bar.update()

    def marks_of(upload: Upload, student: str) -> Marks:
        if upload.problem:
            return Marks(status="unreadable", problem=upload.problem)
        return marks[keys[upload, student]]

    lines = []
    for entry in entries:
        marked = [(upload, marks_of(upload, entry.numbers_for)) for upload in entry.uploads]
        lines.append(gradebook.settle(entry, marked, assignment.points))
    return Batch(lines, len(waiting), len(tasks) - len(waiting))


def _run_all(
    assignment: Assignment, tasks: Mapping[str, Task], limits: Limits, workers: int
) -> Generator[tuple[str, Marks], None, None]:
    """Yield marks as they come. Few jobs are prepared ahead, to keep the use of memory low."""
    cancelled = threading.Event()
    waiting = iter(tasks.items())
    running: dict[Future[Transcript], tuple[str, Job]] = {}
    with ThreadPoolExecutor(workers) as pool:
        try:
            while True:
                for key, (upload, student) in islice(waiting, 2 * workers - len(running)):
                    job = marking.prepare(assignment, upload, student)
                    running[pool.submit(supervisor.run, job, limits, cancelled)] = key, job
                if not running:
                    return
                # Windows delivers Ctrl-C only between waits.
                done, _ = wait(running, timeout=0.2, return_when=FIRST_COMPLETED)
                for future in done:
                    key, job = running.pop(future)
                    yield key, marking.mark(assignment, job, future.result())
        finally:
            cancelled.set()


def _conditions(assignment: Assignment, limits: Limits) -> str:
    """All that marks depend on, besides the code and whose it is."""
    exercises = list(map(assignment.describe, assignment.exercises))
    own = [file.read_bytes().hex() for file in assignment.own_files.values()]
    return _digest([__version__, assignment.secret, exercises, own, asdict(limits)])


def _digest(facts: object) -> str:
    return hashlib.sha256(json.dumps(facts).encode()).hexdigest()[:32]
