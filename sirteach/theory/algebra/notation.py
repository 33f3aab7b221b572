"""Write formulas as LaTeX and as text. A user's names stay text, whatever they hold."""

import re
from typing import Any

import sympy as sp
from sympy.core.alphabets import greeks
from sympy.printing.latex import LatexPrinter
from sympy.printing.str import StrPrinter

Expr = Any  # sympy has no type annotations

_GREEK = {*greeks} - {"omicron"} | {
    "Gamma", "Delta", "Theta", "Lambda", "Xi", "Pi", "Sigma", "Upsilon", "Phi", "Psi", "Omega",
}  # fmt: skip
# The curly R keeps the reproduction number apart from R(0), the removed on day 0.
_SPECIAL = {"R0": r"\mathcal{R}_0", "inf": r"\infty"}
# What a sentence sets as mathematics, so that "I is positive" is not read as being about oneself.
_PHRASES = {"e^(rt)": "e^{rt}", "w·e^w": "w e^w", "ln(2)/r": r"\ln(2)/r", "dI/dt": "dI/dt"}
_SYMBOL = r"(?:R0|[A-Zprw](?:_[A-Za-z0-9]+)?)"
_MATHEMATICS = re.compile(
    rf"(?<!\S)({'|'.join(map(re.escape, _PHRASES))}|(?:1/|-)?{_SYMBOL}(?:[/·]{_SYMBOL})*)"
    r"(?=[.,;:]?(?:\s|$))"
)


def plain(formula: Expr) -> Expr:
    """Drop the assumptions that the algebra needed, so that ``.subs({"beta": 0.7})`` works."""
    if isinstance(formula, sp.Eq):
        return equal(plain(formula.lhs), plain(formula.rhs))
    swaps = {symbol: sp.Symbol(symbol.name) for symbol in formula.free_symbols}
    formula = formula.xreplace(swaps)
    turned = {each: _turned(each) for each in formula.atoms(sp.Mul)}
    return formula.xreplace({old: new for old, new in turned.items() if new is not old})


def _turned(product: Expr) -> Expr:
    """sympy likes -(p - 1) mu and -(gamma - beta), but a reader expects no minus in front."""
    factors = [each.as_base_exp() for each in product.args]
    sums = [k for k, (base, power) in enumerate(factors) if base.is_Add and power.is_Integer]
    turn = {k for k in sums if -1 in factors[k][0].args}
    sign = (-1) ** sum(factors[k][1] for k in turn)
    if (product.as_coeff_Mul()[0] * sign).is_negative:
        is_mixed = (
            len({t.could_extract_minus_sign() for t in factors[k][0].args}) > 1 for k in sums
        )
        spare = [k for k, mixed in zip(sums, is_mixed, strict=True) if mixed and factors[k][1] % 2]
        if not (spare := sorted(spare, key=lambda k: k in turn)):
            return product
        turn, sign = turn ^ {spare[0]}, -sign
    if not turn:
        return product
    return sp.Mul(sign, *((-b if k in turn else b) ** p for k, (b, p) in enumerate(factors)))


def equal(left: Expr, right: Expr) -> Expr:
    """An equation to show, which sympy must not boil down to True or False."""
    return sp.Eq(left, right, evaluate=False)


def latex(formula: Expr) -> str:
    return str(_Latex({"ln_notation": True, "order": "none"}).doprint(_arranged(formula)))


def text(formula: Expr) -> str:
    return str(_Text({"order": "none"}).doprint(_arranged(formula)))


def markdown(sentence: str) -> str:
    """A sentence with its symbols set as mathematics, and all else escaped."""
    parts = _MATHEMATICS.split(" ".join(sentence.split()))  # words and symbols take turns
    return "".join(_inline(part) if k % 2 else _escaped(part) for k, part in enumerate(parts))


def _inline(symbols: str) -> str:
    source = _PHRASES.get(symbols) or re.sub(_SYMBOL, lambda name: latex_name(name[0]), symbols)
    return f"${source.replace('·', ' ')}$"


def _escaped(words: str) -> str:
    """Jupyter's mathematics needs a dollar sign escaped twice."""
    return re.sub(r"([\\`*_\[\]<>&#|~])", r"\\\1", words).replace("$", r"\\$")


def latex_name(name: str) -> str:
    """beta_1 and beta1 become a Greek letter with a subscript; words are set upright."""
    if name in _SPECIAL:
        return _SPECIAL[name]
    if name in _GREEK:
        return f"\\{name}"
    if re.fullmatch(r"[A-Za-z]|[0-9]+", name):
        return name
    if name.endswith("'") and len(name) > 1:
        return f"{{{latex_name(name[:-1])}}}'"
    if match := re.fullmatch(r"\[(.+)\]", name):
        return f"[{latex_name(match[1])}]"
    if match := re.fullmatch(r"(.+)_(\w+)|([A-Za-z]+)([0-9]+)", name):
        base, below = (part for part in match.groups() if part)
        return f"{{{latex_name(base)}}}_{{{latex_name(below)}}}"
    return r"\text{" + re.sub(r"[^\w .,+()/-]|_", " ", name) + "}"


def _arranged(formula: Expr) -> Expr:
    """The formula in a textbook's order: beta S I / N - gamma I, not -I gamma + I S beta / N."""
    if isinstance(formula, sp.MatrixBase):
        return formula.applyfunc(_arranged)
    if formula.is_Add:
        terms = sorted(formula.args, key=_term_order)
        return sp.Add(*map(_arranged, terms), evaluate=False)
    if formula.is_Mul:
        return sp.Mul(*map(_arranged, sorted(formula.args, key=_factor_order)), evaluate=False)
    if isinstance(formula, sp.Piecewise):
        return sp.Piecewise(*((_arranged(v), when) for v, when in formula.args), evaluate=False)
    if isinstance(formula, sp.Pow | sp.Function | sp.Max | sp.Rel | sp.And):
        return formula.func(*map(_arranged, formula.args), evaluate=False)
    return formula


def _term_order(term: Expr) -> tuple[bool, bool, bool, int, str]:
    """Gains before losses, and short before long; but a polynomial in r runs r^2, r, 1."""
    is_square = term.is_Pow and term.exp == 2
    has_r = any(symbol.name == "r" for symbol in term.free_symbols)
    return not is_square, not has_r, term.could_extract_minus_sign(), sp.count_ops(term), str(term)


def _factor_order(factor: Expr) -> tuple[int, str]:
    """Numbers, rates, S, other people, whatever has brackets, and last of all time."""
    base = factor.as_base_exp()[0]
    if not base.is_Symbol:
        return (0 if factor.is_Number else 5), str(factor)
    if base.name in ("t", "r"):
        return 6, base.name
    if base.name[0].islower() or base.name == "R0":
        return 1, base.name
    return (2 if base.name[0] == "S" else 3), base.name


class _Latex(LatexPrinter):
    def _print_Symbol(self, symbol: Expr, style: str = "plain") -> str:
        name = latex_name(symbol.name)
        return rf"\,{name}\," if name.startswith(r"\text") else name  # words must not run together

    def _print_Derivative(self, derivative: Expr) -> str:
        top, bottom = self._print(derivative.expr), self._print(derivative.variables[0])
        return rf"\frac{{d{top}}}{{d{bottom}}}"

    def _print_Mul(self, product: Expr) -> str:
        """(N / R0) ln(S), not N ln(S) / R0: a function inside a fraction is too small to read."""
        functions, rest = sp.sift(product.args, lambda factor: factor.is_Function, binary=True)
        if functions and sp.denom(product) != 1:
            parts = [_arranged(sp.Mul(*rest)), *functions]
            return r" \, ".join(map(self._print, parts))
        return str(super()._print_Mul(product))

    def _print_ExpBase(self, power: Expr, exp: str | None = None) -> str:
        exponent = self._print(power.exp)
        if r"\frac" in exponent and exp is None:
            return rf"\exp\left({exponent}\right)"
        return str(super()._print_ExpBase(power, exp))


class _Text(StrPrinter):
    def _print_Relational(self, relation: Expr) -> str:
        sign = "=" if relation.rel_op == "==" else relation.rel_op
        return f"{self._print(relation.lhs)} {sign} {self._print(relation.rhs)}"

    def _print_log(self, logarithm: Expr) -> str:
        return f"ln({self._print(logarithm.args[0])})"

    def _print_Derivative(self, derivative: Expr) -> str:
        return f"d{self._print(derivative.expr)}/d{self._print(derivative.variables[0])}"

    def _print_Piecewise(self, cases: Expr) -> str:
        (value, condition), (otherwise, _) = cases.args
        return f"{self._print(value)} if {self._print(condition)}, else {self._print(otherwise)}"

    def _print_MatrixBase(self, matrix: Expr) -> str:
        return str(self._print(matrix.tolist()))
