"""The results of the algebra, in forms that show themselves in Jupyter and in a terminal."""

import textwrap
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from sirteach.theory.algebra.notation import Expr, latex, markdown, plain, text


class Step(NamedTuple):
    """One sentence, and the sympy expression that it leads to."""

    sentence: str
    expression: Expr


@dataclass(frozen=True, repr=False)
class Derivation:
    """A result and the way to it.

    Each of the `steps` has a `.sentence` and an `.expression`. The `result` is a sympy expression.
    Put numbers into it by name: ``.result.subs({"beta": 0.7, "N": 1000})``. If it was derived
    for a scenario, `value` is what it comes to there.
    """

    title: str
    steps: tuple[Step, ...]
    result: Expr
    value: Any = None

    def __repr__(self) -> str:
        blocks = [
            textwrap.fill(f"{number}. {sentence}", 88, subsequent_indent="   ")
            + f"\n\n{textwrap.indent(_as_text(expression), '       ')}"
            for number, (sentence, expression) in enumerate(self.steps, start=1)
        ]
        return "\n\n".join([self.title, *blocks])

    def _repr_markdown_(self) -> str:
        blocks = [
            f"**{number}.** {markdown(sentence)}\n\n$${_as_latex(expression)}$$"
            for number, (sentence, expression) in enumerate(self.steps, start=1)
        ]
        return "\n\n".join([f"**{markdown(self.title)}**", *blocks])


class Equations(Mapping[str, Expr]):
    """An equation for each compartment. ``equations["I"]`` is the right-hand side of I's."""

    def __init__(self, equations: Mapping[str, Expr]) -> None:
        self._equations = {name: plain(equation) for name, equation in equations.items()}

    def __getitem__(self, compartment: str) -> Expr:
        return self._equations[compartment].rhs

    def __iter__(self) -> Iterator[str]:
        return iter(self._equations)

    def __len__(self) -> int:
        return len(self._equations)

    def __repr__(self) -> str:
        return "\n".join(map(text, self._equations.values()))

    def _repr_latex_(self) -> str:
        return rf"$\displaystyle {self._aligned()}$"

    def _aligned(self) -> str:
        lines = (f"{latex(each.lhs)} &= {latex(each.rhs)}" for each in self._equations.values())
        return r"\begin{aligned}" + r" \\[4pt] ".join(lines) + r"\end{aligned}"


class Working:
    """The steps of a derivation so far."""

    def __init__(self, steps: Iterable[Step] = ()) -> None:
        self._steps = list(steps)

    def note(self, sentence: str, expression: Expr) -> None:
        self._steps.append(Step(sentence, _tidy(expression)))

    def finish(self, title: str, result: Expr, value: Any = None) -> Derivation:
        return Derivation(title, tuple(self._steps), _tidy(result), value)


def _tidy(expression: Expr) -> Expr:
    return expression if isinstance(expression, Equations) else plain(expression)


def _as_text(expression: Expr) -> str:
    return repr(expression) if isinstance(expression, Equations) else text(expression)


def _as_latex(expression: Expr) -> str:
    return expression._aligned() if isinstance(expression, Equations) else latex(expression)
