"""Mark many submissions side by side, and remember each as soon as it is done."""

import json
import sys
import threading
from collections.abc import Generator, Mapping, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import closing, suppress
from dataclasses import asdict
from itertools import islice
from pathlib import Path

import psutil
from tqdm import tqdm

from sirteach import __version__
from sirteach.classroom import marking
from sirteach.classroom.assignment import Assignment
from sirteach.classroom.marking import Incident, Marks
from sirteach.classroom.reports.graded_folder import OutputFolder
from sirteach.classroom.runner import supervisor
from sirteach.classroom.runner.supervisor import Job, Limits, Transcript
from sirteach.classroom.safe_files import digest, write_whole
from sirteach.classroom.submissions.entry import Entry
from sirteach.classroom.submissions.inbox import Upload
from sirteach.grading.check_result import Result

Task = tuple[Upload, str]  # a file, and the id whose numbers apply to it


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
) -> tuple[int, int]:
    """Settle every entry. Return how many files were run, and how many `output` remembered."""
    conditions = _conditions(assignment, limits)

    def record_of(upload: Upload, student: str) -> Path:
        return output.memory / f"{_key([conditions, upload.cells, upload.is_script, student])}.json"

    files = [(upload, entry.numbers_for) for entry in entries for upload in entry.uploads]
    tasks = {record_of(upload, id): (upload, id) for upload, id in files if not upload.problem}
    if regrade:  # drop marks now, so that a regrade which is interrupted does not fall back on them
        for record in tasks:
            record.unlink(missing_ok=True)
    marks = {record: found for record in tasks if (found := _recall(record))}
    waiting = {record: task for record, task in tasks.items() if record not in marks}
    bar = tqdm(
        desc="Grading",
        unit=" submissions",
        total=len(tasks),
        initial=len(marks),
        mininterval=0.1 if sys.stderr.isatty() else 10,
        disable=not waiting,
    )
    with bar, closing(_run_all(assignment, waiting, limits, workers)) as finished:
        for record, result in finished:
            marks[record] = result
            write_whole(record, json.dumps(asdict(result)).encode())
            bar.update()
    for entry in entries:
        entry.settle(lambda upload, student: marks[record_of(upload, student)], assignment.points)
    return len(waiting), len(tasks) - len(waiting)


def _recall(record: Path) -> Marks | None:
    """The marks that an earlier run kept, if they are there and whole."""
    with suppress(OSError, ValueError, KeyError, TypeError):
        kept = json.loads(record.read_bytes())
        kept["results"] = [Result(**each) for each in kept["results"]]
        kept["incidents"] = [Incident(**each) for each in kept["incidents"]]
        return Marks(**kept)
    return None


def _run_all(
    assignment: Assignment, tasks: Mapping[Path, Task], limits: Limits, workers: int
) -> Generator[tuple[Path, Marks], None, None]:
    """Yield marks as they come. Few jobs are prepared ahead, to keep the use of memory low."""
    cancelled = threading.Event()
    waiting = iter(tasks.items())
    running: dict[Future[Transcript], tuple[Path, Job]] = {}
    with ThreadPoolExecutor(workers) as pool:
        try:
            while True:
                for record, (upload, student) in islice(waiting, 2 * workers - len(running)):
                    job = marking.prepare(assignment, upload, student)
                    running[pool.submit(supervisor.run, job, limits, cancelled)] = record, job
                if not running:
                    return
                # Windows delivers Ctrl-C only between waits.
                done, _ = wait(running, timeout=0.2, return_when=FIRST_COMPLETED)
                for future in done:
                    record, job = running.pop(future)
                    yield record, marking.mark(assignment, job, future.result())
        finally:
            cancelled.set()


def _conditions(assignment: Assignment, limits: Limits) -> str:
    """All that marks depend on, besides the code and whose it is."""
    exercises = list(map(assignment.describe, assignment.exercises))
    own = [file.read_bytes().hex() for file in assignment.own_files.values()]
    return _key([__version__, assignment.secret, exercises, own, asdict(limits)])


def _key(facts: object) -> str:
    return digest(json.dumps(facts).encode())[:32]
