"""A process and all that it starts: what they use together, and how to end them."""

import os
import subprocess
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import psutil

_MARK = "SIRTEACH_SCRATCH"


class ProcessFamily:
    """Starts `command` in `folder`, which must be its own."""

    def __init__(self, command: list[str], folder: Path, environment: dict[str, str]) -> None:
        self._folder = folder.resolve()
        self._earlier = set(psutil.pids())
        # In a group of its own, Ctrl-C at the terminal cannot pass for an error in an answer.
        self._first = subprocess.Popen(
            command,
            cwd=folder,
            env={**environment, _MARK: str(self._folder)},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        self._seconds: dict[psutil.Process, float] = {}
        with suppress(psutil.Error):
            self._seconds[psutil.Process(self._first.pid)] = 0

    def has_ended(self) -> bool:
        """Whether the first process is over."""
        return self._first.poll() is not None

    def look_for_children(self) -> None:
        """Track new descendants. This reads the whole process table, so it is not done often."""
        for member in list(self._seconds):
            with suppress(psutil.Error):
                for child in member.children():
                    self._seconds.setdefault(child, 0)

    def usage(self) -> tuple[float, int]:
        """Processor seconds used so far, and bytes of memory in use now."""
        memory = 0
        for member in self._seconds:
            with suppress(psutil.Error):
                times = member.cpu_times()
                self._seconds[member] = times.user + times.system
                memory += member.memory_info().rss
        return sum(self._seconds.values()), memory

    def end_helpers(self, main: int) -> bool:
        """Kill what the process `main` started, and say whether any of it held memory.

        `main` need not be the first process: on Windows that is often a mere launcher.
        """
        any_ended = False
        for member in list(self._seconds):
            with suppress(psutil.Error):
                if member.pid not in (main, self._first.pid) and member.memory_info().rss:
                    member.kill()
                    any_ended = True
        return any_ended

    def end(self) -> None:
        """Kill every member, and those whose parent left them behind."""
        self.look_for_children()
        members = {*self._seconds, *self._strays()}
        for member in list(members):
            with suppress(psutil.Error):
                members.update(member.children(recursive=True))
        for member in members:
            with suppress(psutil.Error):
                member.kill()
        self._first.kill()
        self._first.wait()
        # Windows cannot delete the folder while a dying process is still in it.
        if psutil.WINDOWS:
            psutil.wait_procs(members, timeout=2)

    def _strays(self) -> Iterator[psutil.Process]:
        """Find orphans, which have lost their parent but keep our mark in their environment."""
        for pid in set(psutil.pids()) - self._earlier:
            with suppress(psutil.Error, OSError):
                process = psutil.Process(pid)
                if process.environ().get(_MARK) == str(self._folder):
                    yield process


def bytes_in(folder: Path) -> int:
    total = 0
    for parent, _, names in os.walk(folder):
        for name in names:
            with suppress(OSError):  # files come and go while they are counted
                total += Path(parent, name).lstat().st_size
    return total
