"""Cut a submission into its top-level statements, so that the rest can run if one fails."""

import ast
import re
import warnings
from collections.abc import Iterator
from dataclasses import dataclass, replace

# These magics time or quieten a cell, and otherwise run it as it is.
_WRAPPER = re.compile(r"\A(\s*)%%(time\b.*|prun\b.*|capture *$)", re.MULTILINE)
_RUN_THEIR_TEXT = ("time", "prun", "capture")
_DEFINITION = re.compile(r"(?:def|class)\s+(\w+)")
_TARGETS = re.compile(r"^\s*(\w[\w, ]*?)\s*[-+*/]?=(?!=)", re.MULTILINE)
_FIRST_LINE = re.compile(r"(?!(else|elif|except|finally)\b)[^\s#)\]}]")
_IMPORT = re.compile(r"(import|from) [^;]*")
_MAX_PIECES_JOINED = 60
_MAX_ERRORS = 200  # a cell with more is pasted text, and would be slow to try
_UNPARSABLE = (SyntaxError, ValueError, RecursionError, MemoryError)


@dataclass(frozen=True)
class Statement:
    """Source text that starts at `line` of `place`, and the names that it sets.

    One with a syntax error is kept, to fail in its turn and be reported like any other.
    `is_shown` marks the last of a cell, whose value IPython keeps as `_`.
    """

    place: str
    line: int
    source: str
    binds: tuple[str, ...] = ()
    is_shown: bool = False
    typed: str = ""  # its first line as the student wrote it, with any magic

    @property
    def where(self) -> str:
        return f"{self.place}, line {self.line}"

    @property
    def is_import(self) -> bool:
        return bool(_IMPORT.fullmatch(self.source))


def split(place: str, source: str) -> list[Statement]:
    """The statements of one cell or script, with IPython's magics turned into Python."""
    typed = source.split("\n")
    is_captured = source.lstrip().startswith("%%capture")
    source = _WRAPPER.sub(r"\1", source)
    if parse(source) is None:
        source = _without_magics(source)
    statements = [
        replace(each, typed="".join(typed[each.line - 1 : each.line]).strip())
        for each in _statements(place, source.split("\n"))
    ]
    if statements and not is_captured:
        statements[-1] = replace(statements[-1], is_shown=True)
    return statements


def nodes_of(tree: ast.AST) -> Iterator[ast.AST]:
    """The nodes that run when the statement does, so not the bodies of what it defines."""
    waiting = [tree]
    while waiting:
        yield (node := waiting.pop())
        match node:
            case ast.FunctionDef() | ast.AsyncFunctionDef() | ast.ClassDef():
                continue
            case ast.comprehension(iter=source, ifs=conditions):  # its own names do not leak
                waiting += [source, *conditions]
                continue
            case ast.Call(args=[ast.Constant(magic), *_, ast.Constant(str(code))]):
                if magic in _RUN_THEIR_TEXT and (inner := parse(code)):  # such as %time x = 1
                    waiting.append(inner)
        waiting.extend(ast.iter_child_nodes(node))


def _without_magics(source: str) -> str:
    from IPython.core.inputtransformer2 import TransformerManager

    blank_lines = source[: len(source) - len(source.lstrip())].count("\n")
    try:
        return "\n" * blank_lines + str(TransformerManager().transform_cell(source))
    except (*_UNPARSABLE, RuntimeError):
        return source


def parse(source: str) -> ast.Module | None:
    try:
        with warnings.catch_warnings(action="ignore"):  # about "\beta" in a plot's label, say
            return ast.parse(source)
    except _UNPARSABLE:
        return None


def _statements(place: str, lines: list[str]) -> Iterator[Statement]:
    if tree := parse("\n".join(lines)):
        yield from _from_tree(place, lines, tree, 0)
        return
    # Cut at unindented lines, and join pieces until they parse, to save what is around an error.
    cuts = sorted(
        {0, len(lines), *(at for at, line in enumerate(lines) if _FIRST_LINE.match(line))}
    )
    piece = errors = 0
    while piece < len(cuts) - 1:
        start = cuts[piece]
        for last in range(piece + 1, min(piece + _MAX_PIECES_JOINED, len(cuts))):
            if tree := parse("\n".join(lines[start : cuts[last]])):
                yield from _from_tree(place, lines, tree, start)
                piece = last
                break
        else:
            errors += 1
            piece = piece + 1 if errors < _MAX_ERRORS else len(cuts) - 1
            source = "\n".join(lines[start : cuts[piece]])
            yield Statement(place, start + 1, source, _names_meant(source))


def _from_tree(place: str, lines: list[str], tree: ast.Module, offset: int) -> Iterator[Statement]:
    groups: list[list[ast.stmt]] = []
    for node in tree.body:
        if groups and groups[-1][-1].end_lineno == node.lineno:  # a = 1; b = 2
            groups[-1].append(node)
        else:
            groups.append([node])
    for nodes in groups:
        first = min(node.lineno for node in [nodes[0], *getattr(nodes[0], "decorator_list", [])])
        source = "\n".join(lines[offset + first - 1 : offset + (nodes[-1].end_lineno or first)])
        yield Statement(place, offset + first, source, _names_set(nodes))


def _names_set(nodes: list[ast.stmt]) -> tuple[str, ...]:
    names = set()
    for node in nodes_of(ast.Module(nodes, [])):
        match node:
            case ast.FunctionDef() | ast.AsyncFunctionDef() | ast.ClassDef():
                names.add(node.name)
            case ast.Name(name, ast.Store()):
                names.add(name)
            case ast.alias(module, alias):
                names.add(alias or module.partition(".")[0])
    return tuple(sorted(names))


def _names_meant(broken: str) -> tuple[str, ...]:
    """What a statement with a syntax error would have set."""
    if definition := _DEFINITION.match(broken):
        return (definition[1],)
    return tuple(sorted(set(re.findall(r"\w+", " ".join(_TARGETS.findall(broken))))))
