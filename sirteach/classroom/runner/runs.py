"""Run a notebook past its errors and, where that makes a difference, also as a kernel would.

Going on after an error saves an answer that stands below a slip. But a kernel gives up on the
cell, so the student never met what follows, and that code must not cost them anything.
"""

import threading
from dataclasses import replace
from itertools import groupby

from sirteach.classroom.doubts import may_be_ours
from sirteach.classroom.runner import supervisor
from sirteach.classroom.runner.job import Job, Limits, Transcript
from sirteach.classroom.runner.statements import parse


def runs_of(job: Job, limits: Limits, cancelled: threading.Event | None = None) -> list[Transcript]:
    """One transcript or two. The last is of the run that goes on after every error."""
    whole = supervisor.run(job, limits, cancelled)
    if whole.unfinished or not (as_a_kernel := _as_a_kernel(job, whole)):
        return [whole]
    as_seen = supervisor.run(as_a_kernel, limits, cancelled)
    return [whole] if as_seen.unfinished else [as_seen, whole]


def _as_a_kernel(job: Job, whole: Transcript) -> Job | None:
    """The job that gives up on a cell where a kernel would, or None if that changes nothing.

    After a failure that may be the grader's doing, no later error is surely the student's.
    """
    skipped: set[int] = set()
    differs, trusted_until = False, 0
    for _, group in groupby(range(job.end), lambda at: job.statements[at].place):
        cell = list(group)
        failed = [at for at in cell if at in whole.errors or (at, None) in whole.stopped]
        if unparsed := [at for at in failed if parse(job.statements[at].source) is None]:
            skipped |= set(cell) - set(unparsed)  # none of such a cell runs
        elif failed and (failed[0] not in whole.errors or may_be_ours(whole.errors[failed[0]])):
            break
        differs |= bool(failed) and failed[0] != cell[-1]
        trusted_until = cell[-1]
    if differs or skipped:
        return replace(job, skipped=frozenset(skipped), gives_up_before=trusted_until)
    return None
