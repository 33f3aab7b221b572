"""Find out whether an answer rests on a statement that was left out.

After such a statement the rest of the code runs on values that the student never had. What comes
of them is not the student's answer, and must not be quoted as if it were.
"""

import ast
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass

from sirteach.classroom.runner.statements import Statement, nodes_of, parse

_DEFINITIONS = (ast.FunctionDef, ast.AsyncFunctionDef, ast.ClassDef, ast.Import, ast.ImportFrom)


@dataclass(frozen=True)
class _Uses:
    """The global names that code reads, and those whose values it may change in place."""

    reads: set[str]
    changes: set[str]
    is_definition: bool = False


class _Names:
    """What is known of a notebook's names, statement by statement."""

    def __init__(self, failed: Collection[int], foreign: Collection[int]) -> None:
        self._failed, self._foreign = failed, foreign
        self.spoiled_by: dict[str, int] = {}
        self._values = {"_", "__", "___", "Out"}
        self._functions: dict[str, _Uses] = {}  # these look their names up only when called

    def cause(self, names: Iterable[str]) -> int | None:
        """The first statement that spoiled any of the names, or what their functions use."""
        reads = self._with_calls(_Uses(set(names), set())).reads
        return min((self.spoiled_by[name] for name in reads & self.spoiled_by.keys()), default=None)

    def follow(self, at: int, statement: Statement) -> None:
        uses, failed, foreign = _uses(statement), at in self._failed, at in self._foreign
        cause = None if uses.is_definition else self.cause(uses.reads)
        if cause is None and (failed or foreign):
            cause = at
        for name in [*statement.binds, *["_"] * statement.is_shown]:
            self.spoiled_by.pop(name, None)
        if cause is not None:
            changed = self._with_calls(uses).changes & self._values | {"_"}
            # What ran for the student and not here may have changed any value, by any name.
            may_do_anything = "*" in statement.binds or not uses.is_definition
            if may_do_anything and (foreign or (failed and cause in self._foreign)):
                changed = self._values
            self.spoiled_by = dict.fromkeys([*statement.binds, *changed], cause) | self.spoiled_by
        for name in statement.binds:
            self._functions.pop(name, None)
            self._values.discard(name)
            if uses.is_definition:
                self._functions[name] = uses
            else:
                self._values.add(name)

    def _with_calls(self, uses: _Uses) -> _Uses:
        reads, changes = set(uses.reads), set(uses.changes)
        followed: set[str] = set()
        while waiting := (reads & self._functions.keys()) - followed:
            followed |= waiting
            for name in waiting:
                reads |= self._functions[name].reads
                changes |= self._functions[name].changes
        return _Uses(reads, changes)


def left_out_behind(
    statements: Sequence[Statement],
    failed: Collection[int],
    foreign: Collection[int],
    name: str,
    moment: int,
) -> int | None:
    """The statement, if any, that was left out and that the answer `name` may depend on.

    `foreign` statements were left out for a reason that the student may not have met.
    `moment` is the statement that checked the answer, or one past the last for the notebook's end.
    """
    if not (failed or foreign):
        return None
    names = _Names(failed, foreign)
    for at, statement in enumerate(statements[:moment]):
        names.follow(at, statement)
    checked = _uses(statements[moment]).reads if moment < len(statements) else set()
    return names.cause({name, *checked})


def _uses(statement: Statement) -> _Uses:
    tree = parse(statement.source)
    if tree is None:
        return _Uses(set(), set())
    is_definition = all(isinstance(node, _DEFINITIONS) for node in tree.body)
    reads, changes, local, declared = (set[str]() for _ in range(4))
    for node in ast.walk(tree) if is_definition else nodes_of(tree):
        match node:
            case ast.Name(name, ast.Load()) | ast.AugAssign(ast.Name(name)):
                reads.add(name)
            case ast.Name(name) | ast.arg(name) if is_definition:
                local.add(name)
            case ast.Global(names):
                declared.update(names)
            case (
                ast.Call(ast.Attribute(owner))
                | ast.Attribute(owner, ctx=ast.Store())
                | ast.Subscript(owner, ctx=ast.Store())
            ):
                changes.update(each.id for each in ast.walk(owner) if isinstance(each, ast.Name))
    local -= declared
    return _Uses(reads - local, (changes - local) | declared, is_definition)
