"""Checks on arguments. Each error says what was wrong, the value given and what to try."""

import difflib
import functools
import inspect
import math
from collections.abc import Callable, Iterable
from typing import Any, TypeVar, cast

Checked = TypeVar("Checked", bound=Callable[..., Any])
T = TypeVar("T")


def number(
    name: str, value: Any, low: float = 0, high: float = math.inf, advice: str = ""
) -> float:
    """Return `value` as a finite float from `low` to `high`. An error ends with `advice`."""
    result = _as_float(name, value)
    if not math.isfinite(result):
        raise ValueError(f"{name} is {result}, which is not a finite number. Pass an ordinary one.")
    if not low <= result <= high:
        bound = f"at least {low:,}" if result < low else f"at most {high:,}"
        advice = advice or f"Pass a {'larger' if result < low else 'smaller'} value."
        raise ValueError(f"{name} must be {bound}, but is {result:,.12g}. {advice}")
    return result


def positive(name: str, value: Any, advice: str = "Pass a larger value.") -> float:
    """Return `value` as a finite float above zero."""
    result = number(name, value, low=-math.inf)
    if result <= 0:
        raise ValueError(f"{name} must be more than 0, but is {result:g}. {advice}")
    return result


def whole(name: str, value: Any, low: int = 0, high: float = math.inf, advice: str = "") -> int:
    """Return `value` as an int from `low` to `high`. 1e5 is whole, and so is 0.007 * 100_000."""
    result = number(name, value, low, high, advice)
    if not math.isclose(result, round(result), rel_tol=1e-14):
        advice = advice or f"Try {name}={math.ceil(result)}."
        raise ValueError(f"{name} must be a whole number, but is {result:,.12g}. {advice}")
    return value if type(value) is int else round(result)


def share(name: str, value: Any) -> float:
    """Return `value` as a fraction from 0 to 1."""
    result = number(name, value, advice="It is a fraction from 0 to 1.")
    example = result if result <= 100 else 70
    advice = f"It is a fraction: for {example:g}%, pass {name}={example / 100:g}."
    return number(name, result, high=1, advice=advice)


def seed(value: Any) -> int | None:
    """Return a seed for random numbers: a whole number, or None for a fresh one each time."""
    if hasattr(value, "bit_generator"):  # a NumPy generator, which gives a new seed each time
        return int(value.integers(2**63, dtype="uint64"))
    if hasattr(value, "generate_state"):  # a NumPy SeedSequence
        return int(value.generate_state(1, "uint64")[0])
    return None if value is None else whole("seed", value, advice="Try seed=1.")


def choice(name: str, value: Any, options: Iterable[str]) -> str:
    """Return `value` if it is one of `options`."""
    known = list(options)
    if isinstance(value, str) and value in known:
        return value
    raise ValueError(
        f"{name} is {value!r}, which is not known.{did_you_mean(value, known)} "
        f"Choose from: {', '.join(known)}."
    )


def instance(name: str, value: Any, kind: type[T], example: str) -> T:
    """Return `value` if it is a `kind`; `example` shows the user how to make one."""
    if not isinstance(value, kind):
        raise TypeError(f"{name} must be a {kind.__name__}, but is {brief(value)}. Try {example}.")
    return value


def keywords(function: Checked) -> Checked:
    """Make a function or a class explain a misspelt or missing keyword, which Python does not."""
    if isinstance(function, type):
        function.__init__ = _explaining(function.__init__, function.__name__)  # type: ignore[misc]
        return function
    return cast(Checked, _explaining(function, function.__name__))


def _explaining(function: Callable[..., Any], name: str) -> Callable[..., Any]:
    in_order, any_values, any_names, _, by_name, *_ = inspect.getfullargspec(function)
    known = [word for word in (*in_order, *by_name) if word != "self"]
    takes = f"It takes: {', '.join(known)}." if known else "It takes no arguments."

    @functools.wraps(function)
    def checked(*values: Any, **named: Any) -> Any:
        for word in named:
            if word not in known and not any_names:
                guess = did_you_mean(word, known)
                raise TypeError(f"{name} has no argument {word!r}.{guess} {takes}")
        if (extra := values[len(in_order) :]) and not any_values:
            named_so = ", ".join(f"{w}={brief(v)}" for w, v in zip(by_name, extra, strict=False))
            advice = f"Give each value its name, as in {named_so}." if by_name else takes
            raise TypeError(f"{name} cannot tell what {brief(extra[0])} is for. {advice}")
        return function(*values, **named)

    return checked


def nearest(word: object, options: Iterable[str]) -> str | None:
    """The option that `word` is most likely a misspelling of, if there is one."""
    by_lower_case = {option.lower(): option for option in options}
    close = difflib.get_close_matches(str(word).lower(), by_lower_case, n=1)
    return by_lower_case[close[0]] if close else None


def did_you_mean(word: object, options: Iterable[str]) -> str:
    """A sentence, with its leading space, that offers the nearest option; or nothing."""
    close = nearest(word, options)
    return "" if close is None else f" Did you mean {close!r}?"


def brief(value: object) -> str:
    """`repr(value)`, cut short enough for a message."""
    text = repr(value)
    return text if len(text) <= 60 else f"{text[:57]}..."


def _as_float(name: str, value: Any) -> float:
    if isinstance(value, str | bytes):
        raise TypeError(
            f"{name} is the text {brief(value)}, not a number. Pass digits, without quotes."
        )
    try:
        if not isinstance(value, bool) and not getattr(value, "ndim", 0):
            return float(value)
    except OverflowError:
        return math.inf
    except (TypeError, ValueError):
        pass
    raise TypeError(f"{name} is {brief(value)}, not a number. Pass one number.")
