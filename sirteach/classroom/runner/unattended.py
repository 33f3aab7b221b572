"""Replace the parts of Jupyter and sirteach that expect a person at the keyboard."""

import builtins
import random
import shlex
from pathlib import Path
from typing import Any

import sirteach
from sirteach import grading
from sirteach.grading import checking
from sirteach.grading.check_result import Result
from sirteach.grading.exercise import Case


def install(namespace: dict[str, Any], student: str, numbers: dict[str, Case]) -> None:
    """Prepare this process, and give `namespace` the names of the setup cell, in case it is gone.

    `numbers` has the student's own numbers, by exercise id.
    """
    from_bank = checking.my_numbers

    def my_numbers(exercise: Any, student: object = None) -> Case:
        return dict(numbers[exercise]) if exercise in numbers else from_bank(exercise, student)

    # A self-check earns nothing, and would only meet each endless loop once more.
    unchecked = Result("", "", 0, 1, "not checked")
    names = ["check", "hint", "progress", "unseal"]
    replacements = dict.fromkeys(names, lambda *_, **__: unchecked)
    for module in (grading, checking):
        vars(module).update(replacements, my_numbers=my_numbers)
    namespace.update(st=sirteach, my_numbers=my_numbers, unseal=replacements["unseal"])
    namespace[checking.STUDENT_VARIABLE] = student
    shell = Shell(namespace)
    vars(builtins).update(get_ipython=lambda: shell, display=lambda *_, **__: None)
    _seed_generators()


class Shell:
    """IPython's magics. Those that an answer can depend on work, and the rest do nothing."""

    def __init__(self, namespace: dict[str, Any]) -> None:
        self.user_ns = namespace

    def run_line_magic(self, name: str, line: str) -> Any:
        if name == "time":
            try:
                code = compile(line, "<%time>", "eval")
            except SyntaxError:
                code = compile(line, "<%time>", "exec")
            return eval(code, self.user_ns)
        if name == "run":
            exec(Path(shlex.split(line)[-1]).read_text(encoding="utf-8"), self.user_ns)
        return None

    def run_cell_magic(self, name: str, line: str, cell: str) -> None:
        if name in ("time", "capture", "prun"):
            exec(cell, self.user_ns)
        elif name in ("writefile", "file"):
            *options, path = shlex.split(line)
            with Path(Path(path).name).open("a" if options else "w", encoding="utf-8") as file:
                file.write(cell)

    def system(self, _command: str) -> None:
        """`!pip install` and its like must not change the instructor's computer."""

    def getoutput(self, _command: str) -> list[str]:
        return []


def _seed_generators() -> None:
    """Make unseeded generators repeat, so that a simulation earns the same marks every time.

    NumPy asks `SystemRandom` for its seeds, so this reaches NumPy without the cost of loading it.
    """
    seeds, seed = random.Random(0), random.Random.seed

    def seed_repeatably(self: random.Random, a: Any = None, version: int = 2) -> None:
        seed(self, seeds.getrandbits(64) if a is None else a, version)

    random.seed(1)
    random.Random.seed = seed_repeatably  # type: ignore[method-assign]
    random.SystemRandom.getrandbits = seeds.getrandbits  # type: ignore[method-assign, assignment]
