"""IPython, for a notebook that nobody is watching, on a computer that is not the student's."""

import re
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path, PureWindowsPath
from typing import Any

from IPython.core.displayhook import DisplayHook
from IPython.core.interactiveshell import InteractiveShell
from IPython.utils.text import SList
from traitlets.config import Config

# These would change the instructor's computer. So would `!`, which goes through `system`.
_INSTALLERS = {"pip", "conda", "mamba", "micromamba", "uv"}
_SCRIPTS = {"script", "bash", "sh", "cmd", "perl", "ruby", "python", "python2", "python3", "pypy"}
# These need a person, a screen or a network, and set no name.
_IDLE = {
    "autosave", "clear", "cls", "connect_info", "debug", "ed", "edit", "less", "load", "loadpy",
    "man", "more", "pastebin", "pdb", "qtconsole",
}  # fmt: skip
_OPTIONS = re.compile(r"\A(\s*-[a-z]+\s*\d*\s)*")


class _Unseen(DisplayHook):
    """Keeps a cell's value as `_` and in `Out`, and prints nothing."""

    def write_output_prompt(self) -> None:
        pass

    def finish_displayhook(self) -> None:
        self._is_active = False


class Shell(InteractiveShell):
    """Runs statements as a kernel would, and tells of their errors and shell commands."""

    on_error: Callable[[BaseException], None]
    on_command: Callable[[], None]
    has_event_loop = False

    def run_statement(self, source: str, cell: tuple[int, str] | None) -> None:
        """Run one statement. A cell's last comes with the cell's number and whole source."""
        self.ast_node_interactivity = "last_expr" if cell else "none"
        self.execution_count, whole = cell or (self.execution_count, source)
        try:
            # As a kernel does. `run_cell` would keep all that is printed in memory.
            running = self.run_cell_async(
                whole, bool(cell), transformed_cell=self.transform_cell(source)
            )
            if self.has_event_loop:
                self.loop_runner(running)
            else:
                with suppress(StopIteration):
                    running.send(None)
        except BaseException as error:
            self.on_error(error)

    def end_cell(self) -> None:
        self.events.trigger("post_execute")

    def showtraceback(self, exc_tuple: Any = None, *_: Any, **__: Any) -> None:
        if error := (exc_tuple or sys.exc_info())[1]:
            self.on_error(error)

    def showsyntaxerror(self, *_: Any, **__: Any) -> None:
        self.showtraceback()

    showindentationerror = showsyntaxerror

    def getoutput(self, *_: Any, **__: Any) -> SList:
        self.on_command()
        return SList()

    def system(self, *_: Any, **__: Any) -> None:
        self.on_command()

    system_piped = system_raw = system

    def run_line_magic(self, magic_name: str, line: str, _stack_depth: int = 1) -> Any:
        if magic_name in _INSTALLERS:
            return self.on_command()
        if magic_name in _IDLE:
            return None
        return super().run_line_magic(magic_name, _tamed(magic_name, line), _stack_depth + 1)

    def run_cell_magic(self, magic_name: str, line: str, cell: str) -> Any:
        if magic_name in _SCRIPTS:
            return self.on_command()
        return super().run_cell_magic(magic_name, _tamed(magic_name, line), cell)

    def enable_matplotlib(self, gui: str | None = None) -> tuple[str, str]:
        return "inline", "agg"

    def enable_gui(self, gui: str | None = None) -> None:
        pass

    def ask_exit(self) -> None:
        raise SystemExit


def start(home: Path) -> Shell:
    """Make the shell. It keeps its own files in `home`, and not among the instructor's."""
    settings = Config(
        HistoryManager={"hist_file": ":memory:"},
        InteractiveShell={"xmode": "Minimal", "displayhook_class": _Unseen},
    )
    shell: Any = Shell.instance(config=settings, ipython_dir=str(home))
    shell.display_formatter.format = lambda *_, **__: ({}, {})  # drawing a figure takes long
    shell.set_hook("show_in_pager", lambda *_, **__: None)
    shell.magics_manager.register_lazy("store", "storemagic")
    # Where a kernel looks for the student's own modules: after Python's, before any installed.
    installed = (at for at, folder in enumerate(sys.path) if folder.endswith("-packages"))
    sys.path.insert(next(installed, 0), "")
    return shell  # type: ignore[no-any-return]


def _tamed(magic: str, line: str) -> str:
    """Time a statement only once, and write a file only inside the submission's folder."""
    if magic == "timeit":
        return _OPTIONS.sub(_once, f"{line} ")
    if magic in ("writefile", "file"):
        options, name = re.split(r"\A((?:-\S+\s+)*)", line.strip(), maxsplit=1)[1:]
        path = PureWindowsPath(name.strip("\"'"))  # it takes both kinds of slash
        if path.anchor or {"~", ".."}.intersection(path.parts):
            return f'{options}"{path.name}"'
    return line


def _once(options: re.Match[str]) -> str:
    return re.sub(r"-[nr]\s*\d+", "", options[0]) + " -n1 -r1 "
